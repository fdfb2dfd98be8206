import { leafTypes } from '../column-type.js';
import { unsupported } from '../errors.js';
import type { Plan } from './plan.js';
import { toTrinoSql } from './query.js';
import { Reader } from './reader.js';
import { outline, unquote, type Token } from './tokens.js';

/** https://docs.aws.amazon.com/athena/latest/ug/considerations-limitations-views.html */
const BARRED_COLUMNS = ['$file_size', '$file_modified_time'];

export function planCreateView(tokens: Token[]): Plan {
  const reader = new Reader(tokens);
  if (!reader.accept('CREATE OR REPLACE VIEW')) reader.expect('CREATE VIEW');
  reader.separated('.', () => reader.take('word', 'quoted'));
  reader.expect('AS');
  const body = reader.rest();

  const barred = body.find((token) => token.kind === 'quoted' && BARRED_COLUMNS.includes(unquote(token)));
  if (barred) throw unsupported(`A view cannot use ${barred.text}`);

  const sql = toTrinoSql(tokens);
  return {
    type: 'DDL',
    unparsedSql: sql,
    async run(trino) {
      const types = (await trino.columnsOf(toTrinoSql(body))).flatMap((column) => leafTypes(column.type));
      // https://github.com/aws/aws-sdk-pandas/issues/86
      const zoned = types.find(({ name }) => name.endsWith('with time zone'));
      if (zoned) throw unsupported(`Unsupported Hive type: ${zoned.name}`);
      // A view may pass an Iceberg timestamp through, but not cast to one (https://github.com/fpiped/athena-lab, quirks/).
      const hasMicroseconds = types.some(({ name, parameters }) => name === 'timestamp' && parameters[0] === 6);
      if (hasMicroseconds && outline(body).includes('TIMESTAMP ( 6 )'))
        throw unsupported('Unsupported Hive type: timestamp(6)');
      return trino.run(sql);
    },
  };
}

import { leafTypes, type ColumnType } from '../column-type.js';
import { unsupported } from '../errors.js';
import type { TrinoSession } from '../trino-session.js';
import type { Plan } from './plan.js';
import { toTrinoSql } from './query.js';
import { Reader } from './reader.js';
import { is, quoteName, tokenize, unquote, type Token } from './tokens.js';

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
      // A view may pass an Iceberg timestamp through, but not make one (https://github.com/fpiped/athena-lab, quirks/).
      const own = types.some(hasMicroseconds) ? await typesOverMilliseconds(body, trino) : [];
      const made = own.find(hasMicroseconds);
      if (made) throw unsupported(`Unsupported Hive type: timestamp(${made.parameters[0]})`);
      return trino.run(sql);
    },
  };
}

const hasMicroseconds = ({ name, parameters }: ColumnType) => name === 'timestamp' && parameters[0] > 3;

/** Returns the types that a query would give if its tables had milliseconds only. Any microseconds are then its own. */
async function typesOverMilliseconds(body: Token[], trino: TrinoSession): Promise<ColumnType[]> {
  const [tokens, standIns]: [Token[], string[]] = [[], []];
  for (let at = 0; at < body.length; at++) {
    const path = body.slice(at, at + (is(body[at + 1], '.') ? 3 : 1));
    const isRead = (is(body[at - 1], 'FROM') || is(body[at - 1], 'JOIN')) && ['word', 'quoted'].includes(body[at].kind);
    const described = isRead && (await trino.run(`DESCRIBE ${path.map(({ text }) => text).join('')}`).catch(() => {}));
    if (!described) {
      tokens.push(body[at]);
      continue;
    }
    const name = quoteName(unquote(path.at(-1)));
    const items = described.rows.map(
      ([column, type]: string[]) =>
        `CAST(NULL AS ${type.replaceAll('timestamp(6)', 'timestamp(3)')}) AS ${quoteName(column)}`,
    );
    if (!standIns.some((each) => each.startsWith(`${name} `))) standIns.push(`${name} AS (SELECT ${items.join(', ')})`);
    tokens.push(...tokenize(` ${name}`));
    at += path.length - 1;
  }
  const query = `${standIns.length > 0 ? `WITH ${standIns.join(', ')} ` : ''}SELECT * FROM (${toTrinoSql(tokens)}\n)`;
  return (await trino.columnsOf(query)).flatMap((column) => leafTypes(column.type));
}

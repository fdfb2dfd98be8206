// The grammar follows the Iceberg form of https://docs.aws.amazon.com/athena/latest/ug/create-table-as.html.
import { leafTypes, type Column } from '../column-type.js';
import { notModelled, QueryFailure, unsupported } from '../errors.js';
import { withoutCatalog } from './hive-names.js';
import type { Plan } from './plan.js';
import { toTrinoSql } from './query.js';
import type { Reader } from './reader.js';
import { takeProperty, withClause, type TableProperties } from './table-properties.js';
import { outline, quotePath, unquote } from './tokens.js';

/** https://docs.aws.amazon.com/athena/latest/ug/querying-iceberg-supported-data-types.html */
const UNSUPPORTED_TYPE = /^(tinyint|smallint|char|json|interval .*)$/i;

export function planCreateTableAs(reader: Reader): Plan {
  const ifNotExists = reader.accept('IF NOT EXISTS') ? 'IF NOT EXISTS ' : '';
  const path = reader.separated('.', () => unquote(reader.take('word', 'quoted')).toLowerCase());
  const { properties, partitioning } = readWithClause(reader);
  reader.expect('AS');
  const body = reader.rest();
  const dataClause = /WITH (NO )?DATA$/.exec(outline(body.slice(-3)))?.[0] ?? '';
  const query = toTrinoSql(dataClause ? body.slice(0, -dataClause.split(' ').length) : body);

  if (takeProperty(properties, 'table_type')?.toUpperCase() !== 'ICEBERG') throw notModelled('CTAS of Hive tables');
  if (takeProperty(properties, 'is_external') !== 'false') throw unsupported('Iceberg CTAS needs is_external = false');
  const location = takeProperty(properties, 'location');
  if (!location) throw unsupported('Iceberg CTAS needs a location');
  const head = `CREATE TABLE ${ifNotExists}${quotePath(withoutCatalog(path))} ${withClause(location, partitioning, properties)}`;

  return {
    type: 'DDL',
    unparsedSql: query,
    async run(trino) {
      (await trino.columnsOf(query)).forEach(checkColumn);
      return trino.run(`${head} AS ${query} ${dataClause}`);
    },
  };
}

function readWithClause(reader: Reader): { properties: TableProperties; partitioning: string[] } {
  const properties: TableProperties = new Map();
  const partitioning: string[] = [];
  if (!reader.accept('WITH')) return { properties, partitioning };
  reader.list(() => {
    if (reader.accept('PARTITIONING = ARRAY [')) {
      if (reader.accept(']')) return;
      partitioning.push(...reader.separated(',', () => reader.string()));
      reader.expect(']');
    } else {
      const key = reader.take('word').text.toLowerCase();
      reader.expect('=');
      const value = reader.take('string', 'number', 'word');
      properties.set(key, value.kind === 'word' ? value.text.toLowerCase() : unquote(value));
    }
  });
  return { properties, partitioning };
}

/** Refuses unsupported column types. Trino would quietly widen several of them. */
function checkColumn(column: Column): void {
  for (const { name, parameters } of leafTypes(column.type)) {
    if (name === 'unknown') throw new QueryFailure('COLUMN_TYPE_UNKNOWN', `Column type is unknown: ${column.name}`);
    if (UNSUPPORTED_TYPE.test(name)) throw unsupported(`Type not supported for Iceberg: ${name}`);
    // https://github.com/dbt-labs/dbt-adapters (dbt-athena, timestamps.sql)
    if (name.startsWith('timestamp') && parameters[0] !== 6) {
      throw unsupported(
        `Timestamp precision (${parameters[0]}) not supported for Iceberg. Use "timestamp(6)" instead.`,
      );
    }
  }
}

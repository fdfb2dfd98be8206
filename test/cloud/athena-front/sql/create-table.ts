// The grammar follows https://docs.aws.amazon.com/athena/latest/ug/querying-iceberg-creating-tables.html,
// which has no EXTERNAL, NOT NULL, key, table comment, sort order or LIKE.
import { malformed, notModelled } from '../errors.js';
import { readTypeAndComment } from './hive-columns.js';
import { readHiveName, readHiveTable } from './hive-names.js';
import { ddl, type Plan } from './plan.js';
import type { Reader } from './reader.js';
import { readTableProperties, takeProperty, withClause } from './table-properties.js';
import { quoteName } from './tokens.js';

export function planCreateTable(reader: Reader): Plan {
  const ifNotExists = reader.accept('IF NOT EXISTS') ? 'IF NOT EXISTS ' : '';
  const table = readHiveTable(reader);
  const columns = reader.list(() => `${quoteName(readHiveName(reader))} ${readTypeAndComment(reader)}`);
  const partitioning = reader.accept('PARTITIONED BY') ? reader.list(() => readPartitionField(reader)) : [];
  const location = reader.accept('LOCATION') ? reader.string() : undefined;
  const properties = reader.accept('TBLPROPERTIES') ? readTableProperties(reader) : new Map<string, string>();
  reader.end();

  if (takeProperty(properties, 'table_type')?.toUpperCase() !== 'ICEBERG') {
    throw notModelled("CREATE TABLE without 'table_type'='ICEBERG'; make Hive tables through Glue");
  }
  if (!location) throw malformed('No location was specified for table. An S3 location must be specified');
  return ddl(
    `CREATE TABLE ${ifNotExists}${table} (${columns.join(', ')}) ${withClause(location, partitioning, properties)}`,
  );
}

function readPartitionField(reader: Reader): string {
  const column = () => quoteName(readHiveName(reader));
  for (const transform of ['year', 'month', 'day', 'hour']) {
    if (!reader.accept(`${transform.toUpperCase()} (`)) continue;
    const field = `${transform}(${column()})`;
    reader.expect(')');
    return field;
  }
  for (const transform of ['bucket', 'truncate']) {
    if (!reader.accept(`${transform.toUpperCase()} (`)) continue;
    // The number comes first here, and last in CTAS and Trino.
    const size = reader.take('number').text;
    reader.expect(',');
    const field = `${transform}(${column()}, ${size})`;
    reader.expect(')');
    return field;
  }
  return column();
}

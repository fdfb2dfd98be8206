import type { TableSpec } from '../../ports/catalog.js';
import { typeFromText } from '../../sql/parse/type.js';
import { literal } from '../../sql/quote.js';
import { sameType, typeName, type Column, type Field, type SqlType } from '../../sql/types.js';
import { backticked, bareIfPossible } from './hive-names.js';

// Athena's CREATE TABLE and ALTER TABLE are Hive's, so they take backticks and other names for the types.

const HIVE_NAMES: Partial<Record<SqlType['kind'], string>> = {
  varchar: 'string',
  integer: 'int',
  real: 'float',
  varbinary: 'binary',
  timestamp: 'timestamp',
};
const LONGEST_COMMENT = 255;

/** Field names are unquoted by default, because Glue's API takes them bare. */
export function hiveType(type: SqlType, quote: (name: string) => string = String): string {
  switch (type.kind) {
    case 'array':
      return `array<${hiveType(type.element, quote)}>`;
    case 'map':
      return `map<${hiveType(type.key, quote)},${hiveType(type.value, quote)}>`;
    case 'row':
      return `struct<${type.fields.map((field) => `${quote(field.name)}:${hiveType(field.type, quote)}`).join(',')}>`;
    default:
      return HIVE_NAMES[type.kind] ?? typeName(type);
  }
}

export function typeFromHive(text: string): SqlType {
  return typeFromText(text.replace(/([<,])\s*([^<>,:`]+):/g, '$1`$2`:'), 'declaration');
}

/** Glue takes one line of 255 characters, and sources disagree on how Athena escapes `'` and `\`, so neither is sent. */
export function columnComment(comment: string): string {
  return comment
    .replaceAll("'", '’')
    .replaceAll('\\', '∖')
    .replace(/\s+/g, ' ')
    .slice(0, LONGEST_COMMENT)
    .replace(/\p{Surrogate}$/u, '');
}

export function columnDdl({ name, type, comment }: Column, quote = backticked): string {
  return `${quote(name)} ${hiveType(type, backticked)}${comment === undefined ? '' : ` COMMENT ${literal(columnComment(comment))}`}`;
}

export function createTableDdl(table: string, { columns, partitionBy }: TableSpec, location: string): string {
  const partitions = partitionBy.map(({ column, transform }) =>
    transform ? `${transform}(${backticked(column)})` : backticked(column),
  );
  return [
    `CREATE TABLE IF NOT EXISTS ${table} (${columns.map((column) => columnDdl(column)).join(', ')})`,
    ...(partitions.length > 0 ? [`PARTITIONED BY (${partitions.join(', ')})`] : []),
    `LOCATION ${literal(`${location}/`)}`,
    // By default OPTIMIZE passes over a file with one file of deletes, which is just what a replace leaves.
    `TBLPROPERTIES ('table_type'='ICEBERG', 'optimize_rewrite_delete_file_threshold'='1', 'optimize_rewrite_data_file_threshold'='2')`,
  ].join('\n');
}

/** Returns the ALTER TABLE clauses for a table that `widensInPlace`. */
export function wideningDdl(existing: Field[], wanted: Column[]): string[] {
  const [added, changed]: [string[], string[]] = [[], []];
  const widenFields = (path: string, from: Field[], to: Column[]): void => {
    for (const field of to) {
      const stored = from.find(({ name }) => name === field.name);
      if (stored) widen(path, bareIfPossible(field.name), stored.type, field.type);
      else added.push(path + columnDdl(field, bareIfPossible));
    }
  };
  const widen = (path: string, name: string, from: SqlType, to: SqlType): void => {
    if (from.kind === 'row' && to.kind === 'row') widenFields(`${path}${name}.`, from.fields, to.fields);
    else if (from.kind === 'array' && to.kind === 'array')
      widen(`${path}${name}.`, 'element', from.element, to.element);
    else if (from.kind === 'map' && to.kind === 'map') widen(`${path}${name}.`, 'value', from.value, to.value);
    else if (!sameType(from, to)) changed.push(`CHANGE COLUMN ${path}${name} ${name} ${hiveType(to)}`);
  };
  widenFields('', existing, wanted);
  return [...changed, ...(added.length > 0 ? [`ADD COLUMNS (${added.join(', ')})`] : [])];
}

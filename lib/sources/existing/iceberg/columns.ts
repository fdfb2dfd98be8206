import { UserError } from '../../../common/errors.js';
import { typeFromText } from '../../../sql/parse/type.js';
import { identifier } from '../../../sql/quote.js';
import type { SelectedColumn } from '../../../sql/rewrite.js';
import { typedNull } from '../../../sql/storage.js';
import { arrayOf, TIMESTAMP_NTZ, typeName, type Field, type SqlType } from '../../../sql/types.js';
import type { IcebergField, IcebergMetadata, IcebergType, Snapshot } from './metadata.js';

// Glue's copy of the columns cannot tell a time zone or a UUID, so they are taken from the table's own schema.

const ATHENA_NAMES: Record<string, string> = {
  boolean: 'boolean',
  int: 'integer',
  long: 'bigint',
  float: 'real',
  double: 'double',
  date: 'date',
  time: 'time(6)',
  timestamptz: 'timestamp(6) with time zone',
  string: 'varchar',
  uuid: 'uuid',
  binary: 'varbinary',
  fixed: 'varbinary',
};

function athenaType(type: IcebergType): SqlType {
  if (type === 'timestamp') return TIMESTAMP_NTZ;
  if (typeof type === 'string') {
    const name = type.startsWith('decimal') ? type : ATHENA_NAMES[type.replace(/\[.*/, '')];
    if (!name) throw new UserError(`the table has a column of Iceberg's type ${type}, which Athena cannot read`);
    return typeFromText(name, 'declaration');
  }
  if (type.type === 'struct') return { kind: 'row', fields: type.fields.map(athenaField) };
  if (type.type === 'list') return arrayOf(athenaType(type.element));
  return { kind: 'map', key: athenaType(type.key), value: athenaType(type.value) };
}

function athenaField({ name, type }: IcebergField): Field {
  return { name: name.toLowerCase(), type: athenaType(type) };
}

function fieldsOf(metadata: IcebergMetadata, schemaId = metadata['current-schema-id']): IcebergField[] {
  return (metadata.schemas?.find((schema) => schema['schema-id'] === schemaId) ?? metadata.schema!).fields;
}

export function icebergColumns(metadata: IcebergMetadata): Field[] {
  return fieldsOf(metadata).map(athenaField);
}

/** Selects the current columns from a snapshot, which has the names and types of its own time. */
export function columnsAt(metadata: IcebergMetadata, snapshot: Snapshot): SelectedColumn[] {
  const earlier = fieldsOf(metadata, snapshot['schema-id']);
  return fieldsOf(metadata).map((field) => ({ name: field.name.toLowerCase(), sql: fieldSql(field, earlier, '', 0) }));
}

function fieldSql({ id, type }: IcebergField, earlier: IcebergField[], prefix: string, depth: number): string {
  const was = earlier.find((field) => field.id === id);
  if (!was) return typedNull(athenaType(type));
  const sql = prefix + identifier(was.name.toLowerCase());
  return JSON.stringify(was.type) === JSON.stringify(type)
    ? sql
    : `CAST(${evolved(sql, was.type, type, depth)} AS ${typeName(athenaType(type))})`;
}

// A cast matches a row's fields by position, but Iceberg matches them by id.
function evolved(sql: string, from: IcebergType, to: IcebergType, depth: number): string {
  if (typeof from === 'string' || typeof to === 'string') return sql;
  const item = `v${depth}`;
  if (from.type === 'list' && to.type === 'list')
    return `transform(${sql}, ${item} -> ${evolved(item, from.element, to.element, depth + 1)})`;
  if (from.type === 'map' && to.type === 'map')
    return `transform_values(${sql}, (k${depth}, ${item}) -> ${evolved(item, from.value, to.value, depth + 1)})`;
  if (from.type !== 'struct' || to.type !== 'struct') return sql;
  const fields = to.fields.map((field) => fieldSql(field, from.fields, `${sql}.`, depth));
  return `if(${sql} IS NOT NULL, ROW(${fields.join(', ')}))`;
}

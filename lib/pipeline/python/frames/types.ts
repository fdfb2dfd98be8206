// The client gives a type as a message, as the JSON of a StructType, or as text. All of them become text here.
import { UserError } from '../../../common/errors.js';
import { Cursor } from '../../../sql/parse/cursor.js';
import { parseFields, parseType } from '../../../sql/parse/type.js';
import { isNtz, type SqlType } from '../../../sql/types.js';
import { contentOf, type DataType, type TypeDetails } from './plan.js';
import { nameSql, textSql } from './spelling.js';

export interface JsonField {
  name: string;
  type: JsonType;
  nullable?: boolean;
  metadata?: Record<string, unknown>;
}

export type JsonType =
  | string
  | { type: 'struct'; fields: JsonField[] }
  | { type: 'array'; elementType: JsonType; containsNull?: boolean }
  | { type: 'map'; keyType: JsonType; valueType: JsonType; valueContainsNull?: boolean };

export function messageTypeSql(type: DataType): string {
  const [kind, details] = contentOf(type) as [string, TypeDetails];
  const { precision = 10, scale = 0, length, elementType, keyType, valueType, fields = [] } = details;
  if (kind === 'struct')
    return `STRUCT<${fields.map(({ name = '', dataType }) => `${nameSql(name)}: ${messageTypeSql(dataType)}`).join(', ')}>`;
  if (kind === 'array') return `ARRAY<${messageTypeSql(elementType!)}>`;
  if (kind === 'map') return `MAP<${messageTypeSql(keyType!)}, ${messageTypeSql(valueType!)}>`;
  if (kind === 'decimal') return `DECIMAL(${precision}, ${scale})`;
  if (length !== undefined) return `${kind.toUpperCase()}(${length})`;
  return details.dataTypeString ?? (kind === 'timestampNtz' ? 'TIMESTAMP_NTZ' : kind.toUpperCase());
}

export function jsonTypeSql(type: JsonType): string {
  if (typeof type === 'string') return type === 'void' ? 'STRING' : type.toUpperCase();
  if (type.type === 'array') return `ARRAY<${jsonTypeSql(type.elementType)}>`;
  if (type.type === 'map') return `MAP<${jsonTypeSql(type.keyType)}, ${jsonTypeSql(type.valueType)}>`;
  if (type.type !== 'struct') throw new UserError('a user-defined type is not supported; use a struct');
  return `STRUCT<${type.fields.map((field) => `${nameSql(field.name)}: ${jsonTypeSql(field.type)}`).join(', ')}>`;
}

/** Takes a schema as text or as JSON. */
export function schemaSql(schema: string): string {
  return /^\s*\{/.test(schema) ? jsonTypeSql(JSON.parse(schema) as JsonType) : schema;
}

/** Writes a field as a table's column is declared. */
export function columnSql({ name, type, nullable, metadata = {} }: JsonField): string {
  const { comment, 'delta.generationExpression': generated } = metadata;
  return [
    `${nameSql(name)} ${jsonTypeSql(type)}`,
    nullable === false && 'NOT NULL',
    typeof generated === 'string' && `GENERATED ALWAYS AS (${generated})`,
    typeof comment === 'string' && `COMMENT ${textSql(comment)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Returns a type's text without what follows it, such as a comment. `asLabel` spells it as Spark does in a name. */
export function checkedType(text: string, asLabel: boolean): string {
  const cursor = new Cursor(text, 'databricks');
  parseType(cursor, 'declaration');
  cursor.expectEnd();
  const sql = text.slice(0, cursor.spanFrom(0).end);
  return asLabel ? sql.replace(/^long$/i, 'BIGINT').replace(/^integer$/i, 'INT') : sql;
}

/** Reads one type, or a list of columns. */
export function typeOfText(text: string): SqlType {
  const cursor = new Cursor(text, 'databricks');
  const whole = (type: SqlType): SqlType => {
    cursor.expectEnd();
    return type;
  };
  return cursor.either(
    () => whole(parseType(cursor, 'declaration')),
    () => whole({ kind: 'row', fields: parseFields(cursor, 'declaration') }),
  );
}

const JSON_NAMES: Record<string, string> = {
  unknown: 'void',
  tinyint: 'byte',
  smallint: 'short',
  bigint: 'long',
  real: 'float',
  varchar: 'string',
  char: 'string',
  varbinary: 'binary',
};

export function jsonTypeOf(type: SqlType): JsonType {
  if (type.kind === 'array') return { type: 'array', elementType: jsonTypeOf(type.element), containsNull: true };
  if (type.kind === 'map')
    return { type: 'map', keyType: jsonTypeOf(type.key), valueType: jsonTypeOf(type.value), valueContainsNull: true };
  if (type.kind === 'decimal') return `decimal(${type.precision},${type.scale})`;
  if (type.kind !== 'row') return isNtz(type) ? 'timestamp_ntz' : (JSON_NAMES[type.kind] ?? type.kind);
  const fields = type.fields.map(({ name, written = name, type: inner }) => ({
    name: written,
    type: jsonTypeOf(inner),
    nullable: true,
    metadata: {},
  }));
  return { type: 'struct', fields };
}

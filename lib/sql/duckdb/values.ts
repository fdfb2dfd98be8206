import { identifier, literal } from '../quote.js';
import type { Field, SqlType } from '../types.js';

export { plainMessage } from './failures.js';

/** Holds the DuckDB SQL for an Athena expression. In DuckDB its value has exactly the type `duckType(type)`. */
export interface Typed {
  sql: string;
  type: SqlType;
  /** `constant` holds the text of a string literal or the digits of a number literal. */
  constant?: string;
  /** `parsedFrom` is json_parse's argument. Athena casts that straight to an array, map or row, and sorts no keys. */
  parsedFrom?: string;
}

export type TypeOf<Kind extends SqlType['kind']> = SqlType & { kind: Kind };

/** Returns the DuckDB type for an Athena type. A timestamp with a time zone is its instant, wall clock and zone. */
export function duckType(type: SqlType): string {
  switch (type.kind) {
    case 'unknown':
      return 'BOOLEAN';
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'varbinary':
      return 'BLOB';
    case 'json':
      return 'VARCHAR';
    case 'timestamp':
      return type.zoned ? 'STRUCT(utc TIMESTAMP, wall TIMESTAMP, tz VARCHAR)' : 'TIMESTAMP';
    case 'array':
      return `${duckType(type.element)}[]`;
    case 'map':
      return `MAP(${duckType(type.key)}, ${duckType(type.value)})`;
    case 'row':
      return `STRUCT(${type.fields.map((field, index) => `${identifier(fieldKey(field.name, index))} ${duckType(field.type)}`).join(', ')})`;
    default:
      return type.kind.toUpperCase();
  }
}

/** DuckDB cannot cast to or store a struct without field names, so an anonymous field is named by its position. */
export function fieldKey(name: string, index: number): string {
  return name || `#${index + 1}`;
}

/** Gives DuckDB SQL the type that Athena's result has. The cast must not change the value. */
export function typed(sql: string, type: SqlType): Typed {
  return { sql: `CAST(${sql} AS ${duckType(type)})`, type };
}

export function rowOf(fields: string[], type: SqlType & { kind: 'row' }): string {
  return `struct_pack(${type.fields.map(({ name }, index) => `${identifier(fieldKey(name, index))} := ${fields[index]}`).join(', ')})`;
}

export function fieldOf(row: Typed, index: number): Typed {
  const { name, type } = (row.type as SqlType & { kind: 'row' }).fields[index]!;
  return { sql: `(${row.sql}).${identifier(fieldKey(name, index))}`, type };
}

/** Writes the column list of a CREATE TABLE. */
export function duckColumns(columns: Field[]): string {
  return columns.map(({ name, type }) => `${identifier(name)} ${duckType(type)}`).join(', ');
}

/** Writes text as DuckDB SQL. DuckDB's parser stops at a NUL character, so that is spelled out. */
export function textLiteral(text: string): string {
  return text.includes('\0') ? `(${text.split('\0').map(literal).join(' || chr(0) || ')})` : literal(text);
}

/** On Athena a table's text has no length. This object's identity tells it from other text, through any subquery. */
export const TABLE_TEXT: SqlType = { kind: 'varchar' };

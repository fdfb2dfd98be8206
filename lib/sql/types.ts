import { identifier } from './quote.js';

export type IntegerKind = 'tinyint' | 'smallint' | 'integer' | 'bigint';

/** The types are Athena's. `unknown` is the type of a bare NULL. */
export type SqlType =
  | { kind: 'unknown' | 'boolean' | 'real' | 'double' | 'varbinary' | 'date' | 'json' | 'uuid' }
  // `widened` marks an integer that is narrower in its file.
  | { kind: IntegerKind; widened?: true }
  | { kind: 'decimal'; precision: number; scale: number }
  | { kind: 'varchar' | 'char'; length?: number }
  // `ntz` marks Databricks' TIMESTAMP_NTZ, which reads and writes text differently. To Athena it is the same type.
  | { kind: 'timestamp' | 'time'; precision: number; zoned?: true; ntz?: true }
  | { kind: 'interval'; unit: 'month' | 'second' }
  | { kind: 'array'; element: SqlType }
  | { kind: 'map'; key: SqlType; value: SqlType }
  | { kind: 'row'; fields: Field[] };

export interface Field {
  /** The name is empty for a field of an anonymous row. */
  name: string;
  type: SqlType;
  /** `written` is the name as Databricks SQL spelled it, which is its key in JSON. Tables and files do not keep it. */
  written?: string;
}

export interface Column extends Field {
  comment?: string;
}

export const UNKNOWN: SqlType = { kind: 'unknown' };
export const BOOLEAN: SqlType = { kind: 'boolean' };
export const INTEGER: SqlType = { kind: 'integer' };
export const BIGINT: SqlType = { kind: 'bigint' };
export const DOUBLE: SqlType = { kind: 'double' };
export const VARCHAR: SqlType = { kind: 'varchar' };
export const VARBINARY: SqlType = { kind: 'varbinary' };
export const DATE: SqlType = { kind: 'date' };
export const TIMESTAMP: SqlType = { kind: 'timestamp', precision: 6 };
export const TIMESTAMP_NTZ: SqlType = { kind: 'timestamp', precision: 6, ntz: true };
export const JSON_TYPE: SqlType = { kind: 'json' };

export const MAX_DECIMAL_DIGITS = 38;

export function decimal(precision: number, scale: number): SqlType & { kind: 'decimal' } {
  return { kind: 'decimal', precision: Math.min(precision, MAX_DECIMAL_DIGITS), scale };
}

export function arrayOf(element: SqlType): SqlType {
  return { kind: 'array', element };
}

/** Spells a type as Athena's queries do. */
export function typeName(type: SqlType): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'varchar':
    case 'char':
      return type.length === undefined ? type.kind : `${type.kind}(${type.length})`;
    case 'timestamp':
    case 'time':
      return `${type.kind}(${type.precision})${type.zoned ? ' with time zone' : ''}`;
    case 'interval':
      return type.unit === 'month' ? 'interval year to month' : 'interval day to second';
    case 'array':
      return `array(${typeName(type.element)})`;
    case 'map':
      return `map(${typeName(type.key)}, ${typeName(type.value)})`;
    case 'row':
      return `row(${type.fields.map((field) => `${field.name && `${identifier(field.name)} `}${typeName(field.type)}`).join(', ')})`;
    default:
      return type.kind;
  }
}

const LONGEST_SHOWN_TYPE = 300;

/** A struct may have thousands of fields, which would bury the rest of a message. */
export function shownType(type: SqlType): string {
  const name = typeName(type);
  return name.length > LONGEST_SHOWN_TYPE ? `${name.slice(0, name.lastIndexOf(',', LONGEST_SHOWN_TYPE))}, …` : name;
}

export function sameType(a: SqlType, b: SqlType): boolean {
  return typeName(a) === typeName(b);
}

export function sameColumns(a: readonly Field[], b: readonly Field[]): boolean {
  return sameType({ kind: 'row', fields: [...a] }, { kind: 'row', fields: [...b] });
}

export function isNested(type: SqlType): type is SqlType & { kind: 'array' | 'map' | 'row' } {
  return type.kind === 'array' || type.kind === 'map' || type.kind === 'row';
}

export function isNtz(type: SqlType): boolean {
  return type.kind === 'timestamp' && type.ntz === true;
}

/** Returns a type, and every type inside it. */
export function typesWithin(type: SqlType): SqlType[] {
  if (type.kind === 'row') return [type, ...type.fields.flatMap((field) => typesWithin(field.type))];
  if (type.kind === 'map') return [type, ...typesWithin(type.key), ...typesWithin(type.value)];
  return type.kind === 'array' ? [type, ...typesWithin(type.element)] : [type];
}

/** Rebuilds a type with `change` applied to each scalar inside it. */
export function mapScalars(type: SqlType, change: (scalar: SqlType) => SqlType): SqlType {
  switch (type.kind) {
    case 'array':
      return arrayOf(mapScalars(type.element, change));
    case 'map':
      return { kind: 'map', key: mapScalars(type.key, change), value: mapScalars(type.value, change) };
    case 'row':
      return { kind: 'row', fields: type.fields.map(({ name, type }) => ({ name, type: mapScalars(type, change) })) };
    default:
      return change(type);
  }
}

/** Renames columns, and the fields inside them at any depth. */
export function mapFieldNames(fields: Field[], rename: (name: string) => string): Field[] {
  const within = (type: SqlType): SqlType => {
    if (type.kind === 'array') return arrayOf(within(type.element));
    if (type.kind === 'map') return { ...type, value: within(type.value) };
    return type.kind === 'row' ? { ...type, fields: mapFieldNames(type.fields, rename) } : type;
  };
  return fields.map(({ name, type }) => ({ name: rename(name), type: within(type) }));
}

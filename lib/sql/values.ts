import type { Field, SqlType } from './types.js';

/**
 * A value of a query's result is the same from either engine. A scalar is its text, so that no digit is lost. An array
 * lists its elements, a row its fields and a map its [key, value] pairs.
 */
export type Value = string | null | Value[];

export interface QueryResult {
  columns: Field[];
  rows: Value[][];
}

/** Returns the shortest text that reads back as the same double or real, with `.0` on a whole number. */
export function floatText(value: number, kind: 'real' | 'double'): string {
  let shortest = value;
  if (kind === 'real' && Number.isFinite(value)) {
    const single = Math.fround(value);
    const candidates = Array.from({ length: 9 }, (_, index) => Number(single.toPrecision(index + 1)));
    shortest = candidates.find((candidate) => Math.fround(candidate) === single)!;
  }
  const text = Object.is(value, -0) ? '-0' : String(shortest);
  return /^-?\d+$/.test(text) ? `${text}.0` : text;
}

/** Pads a timestamp's fraction to six digits, and keeps any time zone after it. */
export function timestampText(text: string): string {
  return text.replace(
    /(:\d\d:\d\d)(?:\.(\d+))?/,
    (_, time: string, fraction: string = '') => `${time}.${fraction.padEnd(6, '0')}`,
  );
}

const BARE_IN_JSON = new Set([
  'boolean',
  'tinyint',
  'smallint',
  'integer',
  'bigint',
  'decimal',
  'real',
  'double',
  'json',
]);

function toJson(value: Value, type: SqlType): string {
  if (value === null) return 'null';
  if (typeof value === 'string') {
    return BARE_IN_JSON.has(type.kind) && !/^(NaN|-?Infinity)$/.test(value) ? value : JSON.stringify(value);
  }
  if (type.kind === 'array') return `[${value.map((element) => toJson(element, type.element)).join(',')}]`;
  if (type.kind === 'row') {
    if (type.fields.every(({ name }) => name !== '')) return recordJson(value, type.fields);
    return `[${type.fields.map((field, index) => toJson(value[index]!, field.type)).join(',')}]`;
  }
  if (type.kind !== 'map') throw new Error(`a list is not a value of type ${type.kind}`);
  // The entries are sorted, because the engines keep them in different orders.
  const entries = (value as Value[][]).map(
    ([key, item]) => `${JSON.stringify(toText(key!, type.key))}:${toJson(item!, type.value)}`,
  );
  return `{${entries.sort().join(',')}}`;
}

export function recordJson(row: Value[], fields: Field[]): string {
  return `{${fields.map(({ name, type }, index) => `${JSON.stringify(name)}:${toJson(row[index]!, type)}`).join(',')}}`;
}

/** Returns a scalar as its text, and a nested value as JSON. */
export function toText(value: Value, type: SqlType): string | null {
  return Array.isArray(value) ? toJson(value, type) : value;
}

import { isFloating, isInteger, isNumeric } from '../sql/coercion.js';
import type { Field, SqlType } from '../sql/types.js';
import { floatText, toText, type QueryResult, type Value } from '../sql/values.js';
import type { Row, Value as Plain } from './api.js';

export function plainRows({ columns, rows }: QueryResult): Row[] {
  return rows.map((row) => plainRecord(row, columns));
}

function plainRecord(values: Value[], fields: Field[]): Row {
  return Object.fromEntries(fields.map(({ name, type }, index) => [name, plainValue(values[index]!, type)]));
}

export function plainValue(value: Value, type: SqlType): Plain {
  if (value === null) return null;
  if (typeof value === 'string') return plainScalar(value, type);
  if (type.kind === 'array') return value.map((item) => plainValue(item, type.element));
  if (type.kind === 'map') {
    const entries = (value as Value[][]).toSorted(([a], [b]) => compareValues(a!, b!, type.key));
    const keyOf = (key: Value): string =>
      typeof key === 'string' && type.key.kind !== 'varbinary' ? shortText(key, type.key) : toText(key, type.key)!;
    return Object.fromEntries(entries.map(([key, item]) => [keyOf(key!), plainValue(item!, type.value)]));
  }
  const { fields } = type as SqlType & { kind: 'row' };
  return fields.every(({ name }) => name !== '')
    ? plainRecord(value, fields)
    : fields.map((field, index) => plainValue(value[index]!, field.type));
}

function plainScalar(given: string, type: SqlType): Plain {
  const text = shortText(given, type);
  if (type.kind === 'boolean') return text === 'true';
  if (type.kind === 'varbinary') return Buffer.from(text, 'hex');
  if (isFloating(type)) return Number(floatText(Number(text), type.kind as 'real' | 'double'));
  if (isInteger(type)) return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
  return type.kind === 'decimal' && readsBack(text) ? Number(text) : text;
}

/** Strips the zeros that say nothing. */
function shortText(text: string, { kind }: SqlType): string {
  if (kind === 'timestamp' || kind === 'time') return text.replace(/(\.\d*[1-9])0*|\.0*/, '$1');
  if (kind !== 'decimal') return text;
  const [, sign, whole, fraction] = /^([+-]?)0*(\d*)\.?(\d*?)0*$/.exec(text)!;
  return `${sign === '-' && (whole || fraction) ? '-' : ''}${whole || 0}${fraction && `.${fraction}`}`;
}

function readsBack(decimal: string): boolean {
  const digits = (text: string): string => text.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
  const number = Number(decimal);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && digits(String(number)) === digits(decimal);
}

/** Sorts by the columns that `first` names, and then by all from left to right. */
export function sorted({ columns, rows }: QueryResult, first: string[] = []): QueryResult {
  const leading = first.map((name) => columns.findIndex((column) => column.name === name));
  const order = [...leading.filter((index) => index >= 0), ...columns.keys()];
  const compare = (a: Value[], b: Value[]): number =>
    order.reduce((result, index) => result || compareValues(a[index]!, b[index]!, columns[index]!.type), 0);
  return { columns, rows: rows.toSorted(compare) };
}

/** Compares values as ORDER BY would, and compares maps too. */
function compareValues(a: Value, b: Value, type: SqlType): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (typeof a === 'string' && typeof b === 'string') {
    if (!isNumeric(type)) return order(a, b);
    // The values of a decimal column all have its scale.
    if (!isFloating(type)) return order(BigInt(a.replace('.', '')), BigInt(b.replace('.', '')));
    return Number(a === 'NaN') - Number(b === 'NaN') || order(Number(a), Number(b));
  }
  if (type.kind === 'map') return order(toText(a, type)!, toText(b, type)!);
  const typeAt = (index: number): SqlType =>
    type.kind === 'array' ? type.element : (type as SqlType & { kind: 'row' }).fields[index]!.type;
  for (let index = 0; index < Math.min(a.length, b.length); index++) {
    const result = compareValues(a[index]!, b[index]!, typeAt(index));
    if (result !== 0) return result;
  }
  return a.length - b.length;
}

function order<Key>(a: Key, b: Key): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

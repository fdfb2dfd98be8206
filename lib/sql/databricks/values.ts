import { OWN_FAILURE, SqlError } from '../../common/errors.js';
import type { SortKey } from '../ast.js';
import { identifier, literal } from '../quote.js';
import { typedNull } from '../storage.js';
import { INTEGER, TIMESTAMP, typeName, VARCHAR, type Field, type SqlType } from '../types.js';
import { withDistinctNames } from './repeated-fields.js';

/**
 * A value is the Athena SQL for a Databricks expression. It needs no brackets, and Athena gives it the type that
 * Databricks would.
 */
export interface Value {
  sql: string;
  type: SqlType;
  /** For a literal, `constant` holds its text, its digits, `true` or `false`. */
  constant?: string;
  /** For `raise_error`, which takes whatever type it is cast to, `raises` holds the message as SQL. */
  raises?: string;
  /** `notForDates` marks a make_interval() with units under a day, which Databricks would cut off from a date. */
  notForDates?: boolean;
  /** An interval has a unit, and its SQL is a count of that unit, because Athena's own intervals can do too little. */
  unit?: 'month' | 'day' | 'hour' | 'minute' | 'second' | 'millisecond' | 'microsecond';
}

/** A site says where an expression stands, and whether a bad value fails there (`ansi`) or gives NULL. */
export interface Site {
  offset: number;
  ansi: boolean;
  /** `keepsRepeats` is true where stored state may rest on the SQL, so that a long operand must still be repeated. */
  keepsRepeats?: boolean;
  /** Tells the user that a value may differ from Databricks', where nothing else could show it. */
  warn?: (message: string) => void;
}

export function unsupported(what: string, { offset }: Pick<Site, 'offset'>): never {
  throw new SqlError(`${what} is not supported in Databricks SQL on Lakeline`, offset);
}

/** Databricks has one type of text, and one precision of timestamp. */
export function plainType(type: SqlType): SqlType {
  return withScalars(type, (scalar) =>
    scalar.kind === 'varchar' || scalar.kind === 'char'
      ? VARCHAR
      : scalar.kind === 'timestamp' && !scalar.ntz
        ? TIMESTAMP
        : scalar,
  );
}

/** Unlike `mapScalars`, keeps the spelling of each field's name. */
function withScalars(type: SqlType, change: (scalar: SqlType) => SqlType): SqlType {
  const inner = (part: SqlType): SqlType => withScalars(part, change);
  if (type.kind === 'row')
    return { ...type, fields: type.fields.map((field) => ({ ...field, type: inner(field.type) })) };
  if (type.kind === 'array') return { ...type, element: inner(type.element) };
  if (type.kind === 'map') return { ...type, key: inner(type.key), value: inner(type.value) };
  return change(type);
}

/** Casts SQL to a type. CAST cannot name the type of a bare NULL, so text stands in for it. */
export function castTo(sql: string, type: SqlType): Value {
  const named = withScalars(type, (scalar) => (scalar.kind === 'unknown' ? VARCHAR : scalar));
  return { sql: `CAST(${sql} AS ${typeName(named)})`, type: named };
}

export function text(constant: string): Value {
  return { sql: literal(constant), type: VARCHAR, constant };
}

export function integer(constant: number): Value {
  return { sql: literal(constant), type: INTEGER, constant: String(constant) };
}

export function fieldOf({ sql }: Value, { name, type }: Field): Value {
  return { sql: withBareNulls(`${sql}.${identifier(name)}`, type), type };
}

/**
 * A member with no type yet, such as NULL or `array()`, is text in the struct's SQL, but takes the type that it is
 * combined with.
 */
export function structOf(members: (Value & Omit<Field, 'type'>)[]): Value {
  const fields = withDistinctNames(members.map(({ name, written, type }) => ({ name, written, type })));
  const type: SqlType = { kind: 'row', fields };
  return { sql: castTo(`ROW(${members.map(({ sql }) => sql).join(', ')})`, type).sql, type };
}

/** When a field is read, turns the text that `structOf` used for an untyped member back into a bare NULL. */
export function withBareNulls(sql: string, type: SqlType): string {
  if (type.kind === 'unknown') return 'NULL';
  if (type.kind !== 'array' && type.kind !== 'map') return sql;
  if (type.kind === 'map' && type.key.kind === 'unknown') return `if(${sql} IS NOT NULL, map())`;
  const item = withBareNulls('_x', type.kind === 'array' ? type.element : type.value);
  if (item === '_x') return sql;
  return type.kind === 'array' ? `transform(${sql}, _x -> ${item})` : `transform_values(${sql}, (_k, _x) -> ${item})`;
}

/** Fails with a message, unless the message is NULL. Athena documents no function for this, so a cast does it. */
export function failure(messageSql: string, type: SqlType): string {
  return `if(CAST(${marked(messageSql)} AS boolean), ${typedNull(type)})`;
}

export function marked(messageSql: string): string {
  return `${literal(OWN_FAILURE)} || (${messageSql})`;
}

/** Fails at a value that Databricks would take and Athena cannot treat alike. */
export function refusal(what: string, type: SqlType): string {
  return failure(literal(`Not supported on Lakeline: ${what}`), type);
}

export function isVolatile(sql: string): boolean {
  return /\b(?:random|uuid|shuffle)\(/.test(withoutText(sql));
}

function withoutText(sql: string): string {
  return sql.replace(/'[^']*'|"[^"]*"/g, "''");
}

/** Athena allows no aggregate, window or subquery in a lambda. */
const MANY_ROWS =
  /\bOVER \(|\bSELECT\b|\b(?:count|count_if|sum|avg|min|max|min_by|max_by|arbitrary|\w+_agg|bool_\w+|approx_\w+|(?:stddev|var|covar|regr)_\w+|corr|grouping)\(/;

export function readsManyRows(sql: string): boolean {
  return MANY_ROWS.test(withoutText(sql));
}

const LONGEST_REPEATED = 100;
const SLOT = /\uFDD2\d+\uFDD2/g;
let slots = 0;

/**
 * Builds SQL that may use each value several times, or inside a lambda. Where that would repeat long SQL, draw a
 * random value twice or put an aggregate in a lambda, the values are computed once and passed in.
 */
export function sharing(values: Value[], build: (...values: Value[]) => Value): Value {
  const held = new Map<string, Value>();
  const standIns = values.map((value) => {
    if (value.constant !== undefined || value.type.kind === 'unknown') return value;
    const slot = `\uFDD2${++slots}\uFDD2`;
    held.set(slot, value);
    return { ...value, sql: slot };
  });
  const result = build(...standIns);
  const filled = (sqlOf: (value: Value, index: number) => string): string =>
    result.sql.replace(SLOT, (slot) =>
      held.has(slot) ? sqlOf(held.get(slot)!, [...held.keys()].indexOf(slot)) : slot,
    );
  const hasLambda = /->|\btry\(/.test(withoutText(result.sql));
  const mustPass = [...held].some(([slot, { sql }]) => {
    const repeats = result.sql.split(slot).length > 2;
    return (
      (repeats && sql.length > LONGEST_REPEATED) ||
      ((repeats || hasLambda) && isVolatile(sql)) ||
      (hasLambda && readsManyRows(sql))
    );
  });
  if (!mustPass) return { ...result, sql: filled(({ sql }) => sql) };
  const passed = [...held.values()].map(({ sql }) => sql).join(', ');
  const body = filled((_, index) => (held.size > 1 ? `_a[${index + 1}]` : '_a'));
  return { ...result, sql: `transform(ARRAY[${held.size > 1 ? `ROW(${passed})` : passed}], _a -> ${body})[1]` };
}

export function sortSql(sql: string, { descending, nullsFirst }: Omit<SortKey, 'expression'>): string {
  return `${sql}${descending ? ' DESC' : ''}${nullsFirst ? ' NULLS FIRST' : ''}`;
}

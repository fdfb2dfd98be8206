// DuckDB takes NaN as equal to itself, NULLs inside arrays and rows as equal, and the order of a map's entries as
// significant. Athena does none of these.
import { SqlError } from '../../common/errors.js';
import type { ComparisonOperator } from '../ast.js';
import { isFloating } from '../coercion.js';
import { isNested, typeName, typesWithin, type SqlType } from '../types.js';
import { bind, each, hasSubquery, isConstant, isVolatile, keep, strict } from './binding.js';
import { instantOf, isZoned } from './dates/zones.js';
import { failIf, message } from './failures.js';
import { fieldOf, rowOf, type Typed } from './values.js';

export function containsType(type: SqlType, test: (part: SqlType) => boolean): boolean {
  return typesWithin(type).some(test);
}

/** Tells whether DuckDB could tell apart two values that Athena takes as the same. */
export function needsKey(type: SqlType): boolean {
  return containsType(type, (part) => part.kind === 'map' || isZoned(part));
}

/** Returns what to group, sort or match a value by. */
export function keyOf(value: Typed): string {
  const { sql, type } = value;
  if (!needsKey(type)) return sql;
  if (type.kind === 'array') return each(sql, (item) => keyOf({ sql: item, type: type.element }));
  if (type.kind === 'map') {
    const pair = (entry: string): string =>
      `struct_pack(key := ${keyOf({ sql: `${entry}.key`, type: type.key })}, value := ${keyOf({ sql: `${entry}.value`, type: type.value })})`;
    return `list_sort(${each(`map_entries(${sql})`, pair)})`;
  }
  if (type.kind !== 'row') return instantOf(value);
  return strict([sql], (row) =>
    rowOf(
      type.fields.map((_, index) => keyOf(fieldOf({ sql: row, type }, index))),
      type,
    ),
  );
}

/** Works like `keyOf`, for a value that must have an order. */
export function sortKeyOf(value: Typed, offset: number): string {
  if (!containsType(value.type, ({ kind }) => kind === 'map' || kind === 'json')) return keyOf(value);
  throw new SqlError(`values of type ${typeName(value.type)} have no order; sort or compare by a part of them`, offset);
}

/** Compares two values of one type. */
export function compare(operator: ComparisonOperator, left: Typed, right: Typed, offset: number): string {
  if (operator === '=') return equals(left, right);
  if (operator === '<>') return `(NOT ${equals(left, right)})`;
  if (operator.startsWith('IS')) return `(${keyOf(left)} ${operator} ${keyOf(right)})`;
  sortKeyOf(left, offset);
  return ordered(operator, left, right);
}

export function equals(left: Typed, right: Typed): string {
  const { type } = left;
  if (!isNested(type)) return scalarComparison('=', left, right);
  if (type.kind === 'row') {
    // The test stays a conjunction, so that a join on rows can still use a hash table.
    return bind([left.sql, right.sql], (a, b) =>
      type.fields
        .map((_, index) => equals(fieldOf({ sql: a, type }, index), fieldOf({ sql: b, type }, index)))
        .join(' AND '),
    );
  }
  return strict([left.sql, right.sql], (a, b) => {
    const same = (at: string, part: SqlType): string =>
      equals({ sql: `${a}[${at}]`, type: part }, { sql: `${b}[${at}]`, type: part });
    if (type.kind === 'array') {
      return `len(${a}) = len(${b}) AND ${allTrue(each(`range(1, len(${a}) + 1)`, (at) => same(at, type.element)))}`;
    }
    const entries = each(`map_keys(${a})`, (key) => `map_contains(${b}, ${key}) AND ${same(key, type.value)}`);
    return `cardinality(${a}) = cardinality(${b}) AND ${allTrue(entries)}`;
  });
}

/** Computes AND over a list of truth values, some of which may be unknown. */
export function allTrue(list: string): string {
  return bind(
    [list],
    (tests) =>
      `CASE WHEN list_contains(${tests}, FALSE) THEN FALSE WHEN list_count(${tests}) = len(${tests}) THEN TRUE END`,
  );
}

export function anyTrue(list: string): string {
  return bind(
    [list],
    (tests) =>
      `CASE WHEN list_contains(${tests}, TRUE) THEN TRUE WHEN list_count(${tests}) = len(${tests}) THEN FALSE END`,
  );
}

function scalarComparison(operator: string, left: Typed, right: Typed): string {
  if (!isFloating(left.type)) return `(${keyOf(left)} ${operator} ${keyOf(right)})`;
  // To DuckDB NaN is the greatest number, so only a NaN on the greater side can make a test true.
  const onLeft = operator.startsWith('>') || (operator === '=' && right.constant === undefined);
  if ((onLeft ? left : right).constant !== undefined) return `(${left.sql} ${operator} ${right.sql})`;
  const test = (a: string, b: string): string => {
    const [greater, other] = onLeft ? [a, b] : [b, a];
    return `${a} ${operator} ${b} AND (NOT isnan(${greater}) OR ${other} IS NULL)`;
  };
  const sides = [left.sql, right.sql];
  // A lambda would hide the equality from a join.
  const mayBeJoinKey =
    operator === '=' &&
    !sides.some((sql) => isConstant(sql) || isVolatile(sql) || hasSubquery(sql) || sql.includes('isnan('));
  return mayBeJoinKey ? `(${test(left.sql, right.sql)})` : bind(sides, test);
}

/** Arrays and rows are compared up to their first difference, and fail at a NULL before it. */
function ordered(operator: string, left: Typed, right: Typed): string {
  const { type } = left;
  if (type.kind !== 'array' && type.kind !== 'row') return scalarComparison(operator, left, right);
  const differ = (x: Typed, y: Typed): string => `${equals(x, y)} IS NOT TRUE`;
  const decide = (x: Typed, y: Typed): string =>
    failIf(
      `${x.sql} IS NULL OR ${y.sql} IS NULL`,
      message`Arrays and rows with NULLs in them cannot be ordered`,
      ordered(operator, x, y),
    );
  return strict([left.sql, right.sql], (a, b) => {
    if (type.kind === 'row') {
      const pairs = type.fields.map(
        (_, index) => [fieldOf({ sql: a, type }, index), fieldOf({ sql: b, type }, index)] as const,
      );
      return `CASE ${pairs.map((pair) => `WHEN ${differ(...pair)} THEN ${decide(...pair)}`).join(' ')} ELSE ${operator.endsWith('=')} END`;
    }
    const pair = (at: string): [Typed, Typed] => [
      { sql: `${a}[${at}]`, type: type.element },
      { sql: `${b}[${at}]`, type: type.element },
    ];
    const first = `${keep(`range(1, least(len(${a}), len(${b})) + 1)`, (at) => differ(...pair(at)))}[1]`;
    return bind(
      [first],
      (at) => `CASE WHEN ${at} IS NULL THEN len(${a}) ${operator} len(${b}) ELSE ${decide(...pair(at))} END`,
    );
  });
}

export function isIn(value: Typed, items: Typed[]): string {
  const numbersOnly = items.every(({ constant }) => constant !== undefined);
  if (!isNested(value.type) && (!isFloating(value.type) || numbersOnly)) {
    return `(${keyOf(value)} IN (${items.map(keyOf).join(', ')}))`;
  }
  return bind(
    [value, ...items].map(({ sql }) => sql),
    (sql, ...names) => names.map((name) => equals({ ...value, sql }, { sql: name, type: value.type })).join(' OR '),
  );
}

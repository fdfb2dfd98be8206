import { commonType, isFloating, isInteger } from '../../coercion.js';
import { arrayOf, BIGINT, INTEGER, isNested, VARCHAR, type SqlType } from '../../types.js';
import { bind, each, strict } from '../binding.js';
import { cast, coerce, coerceAll } from '../casts.js';
import { monthsOf } from '../casts/temporal.js';
import { sortKeyOf } from '../comparison.js';
import { isZoned } from '../dates/zones.js';
import { failIf, message } from '../failures.js';
import { joined, positionsOfLongest } from '../lists.js';
import { fallibleInNode } from '../node/call.js';
import { mapAndKey } from '../subscript.js';
import { rowOf, typed, type Typed } from '../values.js';
import { argumentAs, argumentOf, expectCount, type CallSite, type Rule } from './rule.js';

const LONGEST_SEQUENCE = 10_000;

/** Joins arrays end to end, or adds one element at either end of an array. */
export function concatArrays(call: CallSite): Typed {
  const args = call.args();
  const [first, second] = args;
  const isElement = (value: Typed, other: Typed): boolean =>
    args.length === 2 &&
    value.type.kind !== 'unknown' &&
    other.type.kind === 'array' &&
    !commonType(value.type, other.type) &&
    commonType(value.type, other.type.element) !== undefined;
  const lists = args.map((value, index) =>
    isElement(value, index === 0 ? second : first)
      ? { sql: strict([value.sql], (item) => `[${item}]`), type: arrayOf(value.type) }
      : value,
  );
  const alike = coerceAll(lists, 'concat() or ||', call.offset);
  return typed(
    strict(
      alike.map(({ sql }) => sql),
      (...names) => `flatten([${names.join(', ')}])`,
    ),
    alike[0]!.type,
  );
}

/** Defines a function of an array and whole numbers that gives an array of the same type. */
function reshaping(numbers: number, build: (list: string, ...numbers: string[]) => string): Rule {
  return (call) => {
    const [, ...rest] = call.args(numbers + 1);
    const { sql, type } = argumentOf(call, 0, 'array');
    return typed(strict([sql, ...rest.map((_, index) => argumentAs(call, index + 1, BIGINT).sql)], build), type);
  };
}

const extreme: Rule = (call) => {
  expectCount(call, 1);
  const { sql, type } = argumentOf(call, 0, 'array');
  sortKeyOf({ sql, type }, call.offset);
  const pick = (list: string): string => {
    if (call.name === 'array_min') return `list_min(${list})`;
    // On Athena NaN loses in both array_min and array_max, but to DuckDB it is the greatest number.
    return isFloating(type.element) ? `-list_min(${each(list, (x) => `-${x}`)})` : `list_max(${list})`;
  };
  return typed(
    bind([sql], (list) => `CASE WHEN list_count(${list}) = len(${list}) THEN ${pick(list)} END`),
    type.element,
  );
};

function stepsBetween(
  start: string,
  stop: string,
  sign: string,
  count: string,
  element: (index: string) => string,
): string {
  return failIf(
    `${sign} = 0 OR (${sign} > 0 AND ${stop} < ${start}) OR (${sign} < 0 AND ${stop} > ${start})`,
    message`The step of sequence must lead from its start to its stop`,
    bind([count], (steps) =>
      failIf(
        `${steps} >= ${LONGEST_SEQUENCE}`,
        message`A sequence must not have more than ${String(LONGEST_SEQUENCE)} entries`,
        each(`range(CAST(${steps} AS BIGINT) + 1)`, element),
      ),
    ),
  );
}

function numberSequence(start: string, stop: string, given?: string): string {
  const step = given ?? `(CASE WHEN ${stop} < ${start} THEN -1 ELSE 1 END)`;
  return stepsBetween(
    start,
    stop,
    step,
    `(CAST(${stop} AS HUGEINT) - ${start}) // ${step}`,
    (index) => `${start} + ${index} * ${step}`,
  );
}

function timeSequence(call: CallSite): Typed {
  const [first, last] = coerceAll(call.args().slice(0, 2), 'sequence()', call.offset) as [Typed, Typed];
  const { type } = first;
  if (isZoned(type) || (type.kind !== 'date' && (type.kind !== 'timestamp' || call.count === 2))) call.mismatch();
  const given = call.count === 3 ? argumentOf(call, 2, 'interval') : undefined;
  const list = strict([first.sql, last.sql, ...(given ? [given.sql] : [])], (start, stop, written?: string) => {
    const step = written ?? `to_hours(CASE WHEN ${stop} < ${start} THEN -24 ELSE 24 END)`;
    const [size, span] =
      given?.type.unit === 'month'
        ? [monthsOf(step), `date_sub('month', ${start}, ${stop})`]
        : [`epoch_us(${step})`, `(epoch_us(${stop}) - epoch_us(${start}))`];
    const steps = stepsBetween(start, stop, size, `${span} // ${size}`, (index) => `${start} + ${step} * ${index}`);
    if (type.kind !== 'date' || given?.type.unit !== 'second') return steps;
    return failIf(`epoch_ms(${step}) % 86400000 <> 0`, message`A sequence of dates needs a step of whole days`, steps);
  });
  return typed(list, arrayOf(type));
}

export const arrays: Record<string, Rule> = {
  cardinality(call) {
    expectCount(call, 1);
    const { sql, type } = argumentOf(call, 0, 'array', 'map');
    return typed(`${type.kind === 'map' ? 'cardinality' : 'len'}(${sql})`, BIGINT);
  },
  element_at(call) {
    expectCount(call, 2);
    const { sql, type } = argumentOf(call, 0, 'array', 'map');
    if (type.kind === 'map')
      return typed(`map_extract_value(${mapAndKey(sql, type, call.arg(1), call.offset).join(', ')})`, type.value);
    const element = (list: string, at: string): string =>
      failIf(`${at} = 0`, message`SQL array indices start at 1`, `${list}[${at}]`);
    return typed(strict([sql, argumentAs(call, 1, BIGINT).sql], element), type.element);
  },
  array_max: extreme,
  array_min: extreme,
  array_join(call) {
    const [, ...texts] = call.args(2, 3);
    const { sql, type } = argumentOf(call, 0, 'array');
    if (isNested(type.element)) call.mismatch();
    const join = (list: string, separator: string, forNull: string = 'NULL'): string => {
      const text = (item: string): string => cast({ sql: item, type: type.element }, VARCHAR, false, call.offset).sql;
      return joined(
        each(list, (item) => `coalesce(${text(item)}, ${forNull})`),
        separator,
      );
    };
    return typed(strict([sql, ...texts.map((_, index) => argumentAs(call, index + 1, VARCHAR).sql)], join), VARCHAR);
  },
  slice: reshaping(2, (list, start, count) =>
    failIf(
      `${start} = 0 OR ${count} < 0`,
      message`slice needs a start other than 0 and a length of 0 or more`,
      bind(
        [`CASE WHEN ${start} < 0 THEN len(${list}) + ${start} + 1 ELSE ${start} END`],
        (from) => `CASE WHEN ${from} < 1 THEN [] ELSE ${list}[${from}:${from} + least(${count}, len(${list})) - 1] END`,
      ),
    ),
  ),
  trim_array: reshaping(1, (list, count) =>
    failIf(
      `${count} NOT BETWEEN 0 AND len(${list})`,
      message`Cannot trim ${count} elements from ${`len(${list})`}`,
      `${list}[:len(${list}) - ${count}]`,
    ),
  ),
  shuffle: reshaping(0, (list) => `list_select(${list}, list_grade_up(${each(list, () => 'random()')}))`),
  flatten(call) {
    expectCount(call, 1);
    const { sql, type } = argumentOf(call, 0, 'array');
    return type.element.kind === 'array' ? typed(`flatten(${sql})`, type.element) : call.mismatch();
  },
  repeat(call) {
    const [element] = call.args(2);
    const copies = (item: string, count: string): string =>
      failIf(
        `${count} NOT BETWEEN 0 AND 100000`,
        message`repeat needs a count from 0 to 100000`,
        each(`range(${count})`, () => item),
      );
    return typed(bind([element.sql, argumentAs(call, 1, INTEGER).sql], copies), arrayOf(element.type));
  },
  combinations(call) {
    expectCount(call, 2);
    const { sql, type } = argumentOf(call, 0, 'array');
    const chosen = (list: string, size: string): string =>
      each(
        `CAST(${fallibleInNode('combinations', `len(${list})`, size)} AS BIGINT[][])`,
        (places) => `list_select(${list}, ${places})`,
      );
    return typed(strict([sql, argumentAs(call, 1, INTEGER).sql], chosen), arrayOf(type));
  },
  ngrams(call) {
    expectCount(call, 2);
    const { sql, type } = argumentOf(call, 0, 'array');
    const grams = (list: string, size: string): string =>
      failIf(
        `${size} <= 0`,
        message`N must be positive`,
        each(`range(1, greatest(len(${list}) - ${size}, 0) + 2)`, (at) => `${list}[${at}:${at} + ${size} - 1]`),
      );
    return typed(strict([sql, argumentAs(call, 1, INTEGER).sql], grams), arrayOf(type));
  },
  sequence(call) {
    const args = call.args(2, 3);
    if (!args.every(({ type }) => isInteger(type) || type.kind === 'unknown')) return timeSequence(call);
    return typed(
      strict(
        args.map((arg) => coerce(arg, BIGINT).sql),
        numberSequence,
      ),
      arrayOf(BIGINT),
    );
  },
  zip(call) {
    const lists = call.args(2, 5).map((_, index) => argumentOf(call, index, 'array'));
    const row: SqlType = { kind: 'row', fields: lists.map(({ type }) => ({ name: '', type: type.element })) };
    const zipped = (...names: string[]): string =>
      each(positionsOfLongest(names), (at) =>
        rowOf(
          names.map((name) => `${name}[${at}]`),
          row,
        ),
      );
    return typed(
      strict(
        lists.map(({ sql }) => sql),
        zipped,
      ),
      arrayOf(row),
    );
  },
};

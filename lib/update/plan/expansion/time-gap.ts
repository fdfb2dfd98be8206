import type { Expression } from '../../../sql/ast.js';
import { isInteger } from '../../../sql/coercion.js';
import { identifier } from '../../../sql/quote.js';
import type { Field, SqlType } from '../../../sql/types.js';

// The conditions of a join are read as sums of the two sides' times. Wherever a function rounds, the sum gets a margin,
// so the gap that is found may be wider than the true one but is never narrower.

export interface JoinSide {
  name: string;
  columns: Field[];
}

/** A time is a timestamp, a date or a whole number. `path` names it within its side. */
export interface Time {
  side: number;
  path: string;
  type: SqlType;
}

/** In every pair, the right time less the left one lies from `low` to `high`. Timestamps and dates count in milliseconds. */
export interface TimeGap {
  times: [left: Time, right: Time];
  low: number;
  high: number;
}

/** A sum stands for its terms plus something from `low` to `high`. */
interface Sum {
  terms: { time: Time; factor: number }[];
  low: number;
  high: number;
}

export const DAY = 86_400_000;
const LENGTHS = new Map(
  Object.entries({ millisecond: 1, second: 1000, minute: 60_000, hour: 3_600_000, day: DAY, week: 7 * DAY }),
);
const MONTHS = new Map(Object.entries({ month: 1, quarter: 3, year: 12 }));
/** Up to here, JavaScript's numbers are exact to well within the margins. */
const LARGEST = 1e14;

/** Finds a gap that the conditions, which must all hold, bound at both ends. */
export function timeGap(conditions: Expression[], sides: JoinSide[]): TimeGap | undefined {
  const gaps = new Map<string, TimeGap>();
  for (const [lesser, greater] of conditions.flatMap(orderings)) {
    for (const sum of atMost(lesser, sides)) {
      const bound = gapOf(plus(sum, scaled(sumOf(greater, sides), -1)));
      if (!bound) continue;
      const key = JSON.stringify(bound.times);
      const { low, high } = gaps.get(key) ?? bound;
      gaps.set(key, { ...bound, low: Math.max(low, bound.low), high: Math.min(high, bound.high) });
    }
  }
  const usable = [...gaps.values()].filter(({ low, high }) => Math.abs(low) < LARGEST && Math.abs(high) < LARGEST);
  // A whole number need not be a time at all, so a true time is more likely to tell rows apart.
  const rank = ({ times }: TimeGap): number => Number(isInteger(times[0].type));
  return usable.sort((a, b) => rank(a) - rank(b) || a.high - a.low - (b.high - b.low))[0];
}

/** Returns the pairs of which a condition says that the first is no greater than the second. */
function orderings(condition: Expression): [Expression, Expression][] {
  if (condition.kind === 'between')
    return [
      [condition.low, condition.operand],
      [condition.operand, condition.high],
    ];
  if (condition.kind !== 'comparison') return [];
  const { operator, left, right } = condition;
  if (operator === '<' || operator === '<=') return [[left, right]];
  return operator === '>' || operator === '>=' ? [[right, left]] : [];
}

/** Returns sums that are no greater than an expression. */
function atMost(node: Expression, sides: JoinSide[]): (Sum | undefined)[] {
  if (node.kind !== 'call' || node.name !== 'abs' || !node.args[0]) return [sumOf(node, sides)];
  const inner = sumOf(node.args[0], sides);
  return [inner, scaled(inner, -1)];
}

/** Reads a sum that is at most zero as one end of a gap. */
function gapOf(sum: Sum | undefined): TimeGap | undefined {
  if (sum?.terms.length !== 2) return undefined;
  const [left, right] = [0, 1].map((side) => sum.terms.find(({ time }) => time.side === side));
  if (!left || !right || right.factor === 0 || left.factor !== -right.factor) return undefined;
  if (isInteger(left.time.type) !== isInteger(right.time.type)) return undefined;
  const end = -sum.low / right.factor;
  const [low, high] = right.factor > 0 ? [-Infinity, end] : [end, Infinity];
  return { times: [left.time, right.time], low, high };
}

function between(low: number, high = low): Sum | undefined {
  return Math.abs(low) < LARGEST && Math.abs(high) < LARGEST ? { terms: [], low, high } : undefined;
}

function plus(a: Sum | undefined, b: Sum | undefined): Sum | undefined {
  const rest = a && b && between(a.low + b.low, a.high + b.high);
  return rest && { ...rest, terms: [...a.terms, ...b.terms] };
}

function scaled(sum: Sum | undefined, by: number | undefined): Sum | undefined {
  if (!sum || by === undefined) return undefined;
  const rest = between(Math.min(sum.low * by, sum.high * by), Math.max(sum.low * by, sum.high * by));
  return rest && { ...rest, terms: sum.terms.map(({ time, factor }) => ({ time, factor: factor * by })) };
}

function constantOf(sum: Sum | undefined): number | undefined {
  return sum?.terms.length === 0 && sum.low === sum.high ? sum.low : undefined;
}

function duration(count: number | undefined, unit: string): Sum | undefined {
  const months = MONTHS.get(unit);
  return scaled(months ? between(28 * DAY * months, 31 * DAY * months) : between(LENGTHS.get(unit) ?? NaN), count);
}

function sumOf(node: Expression | undefined, sides: JoinSide[]): Sum | undefined {
  const of = (child: Expression | undefined): Sum | undefined => sumOf(child, sides);
  switch (node?.kind) {
    case 'column':
    case 'field': {
      const time = valueNamed(node, sides);
      const isTime = time && (isInteger(time.type) || time.type.kind === 'date' || time.type.kind === 'timestamp');
      return isTime ? { terms: [{ time, factor: 1 }], low: 0, high: 0 } : undefined;
    }
    case 'number':
      // Any other number would make the comparison one of doubles, which round large values.
      return /^-?\d+$/.test(node.value) ? between(Number(node.value)) : undefined;
    case 'typedLiteral':
      // Seconds since 1970 are spelled as a difference from this time.
      return /^1970-01-01( 00:00:00(\.0+)?)?$/.test(node.value) ? between(0) : undefined;
    case 'interval':
      return node.toUnit || !/^-?\d+(\.\d{1,3})?$/.test(node.value)
        ? undefined
        : duration(Number(node.value) * (node.negative ? -1 : 1), node.unit.toLowerCase());
    case 'negate':
      return scaled(of(node.operand), -1);
    case 'arithmetic':
      return arithmetic(node.operator, of(node.left), of(node.right));
    case 'cast':
      return isInteger(node.type) && isLastSix(node.operand) ? between(-1e6, 1e6) : cast(of(node.operand), node.type);
    case 'call':
      return call(node.name, node.args, of);
    default:
      return undefined;
  }
}

function arithmetic(operator: string, left: Sum | undefined, right: Sum | undefined): Sum | undefined {
  if (operator === '+') return plus(left, right);
  if (operator === '*') return scaled(left, constantOf(right)) ?? scaled(right, constantOf(left));
  if (operator !== '-') return divided(operator, left, constantOf(right));
  // The interval between two timestamps is in whole milliseconds.
  return plus(plus(left, scaled(right, -1)), right?.terms.length ? between(-1, 1) : between(0));
}

function divided(operator: string, sum: Sum | undefined, divisor: number | undefined): Sum | undefined {
  if (!divisor || !Number.isInteger(divisor)) return undefined;
  const dividend = constantOf(sum);
  if (dividend !== undefined && Number.isInteger(dividend))
    return between(operator === '/' ? Math.trunc(dividend / divisor) : dividend % divisor);
  return operator === '/' ? plus(scaled(sum, 1 / divisor), between(-1, 1)) : undefined;
}

/** Databricks SQL is translated to read a time's microseconds from the last six characters of its text. */
function isLastSix(node: Expression): boolean {
  if (node.kind !== 'call' || node.name !== 'substr') return false;
  return constantOf(sumOf(node.args[1], [])) === -6;
}

function cast(sum: Sum | undefined, type: SqlType): Sum | undefined {
  if (type.kind === 'date') return plus(sum, between(-DAY, 0));
  if (isInteger(type)) return Number.isInteger(constantOf(sum)) ? sum : plus(sum, between(-1, 1));
  if (type.kind !== 'timestamp' || type.zoned) return undefined;
  const step = 1000 / 10 ** type.precision;
  return plus(sum, between(-step, step));
}

function call(
  name: string,
  [first, second, third]: Expression[],
  of: (node: Expression | undefined) => Sum | undefined,
): Sum | undefined {
  const unit = first?.kind === 'string' ? first.value.toLowerCase() : '';
  const length = LENGTHS.get(unit) ?? NaN;
  switch (name) {
    case 'date_add':
      return plus(of(third), duration(constantOf(of(second)), unit));
    case 'date_diff':
      return plus(scaled(arithmetic('-', of(third), of(second)), 1 / length), between(-1, 1));
    case 'date_trunc':
      return plus(of(second), between(-length, 0));
    case 'date':
      return plus(of(first), between(-DAY, 0));
    case 'to_unixtime':
      return scaled(plus(of(first), between(-1, 1)), 1 / 1000);
    default:
      return undefined;
  }
}

/** Looks up a column of one side, or a field within one. */
function valueNamed(node: Expression, sides: JoinSide[]): Time | undefined {
  if (node.kind !== 'column' && node.kind !== 'field') return undefined;
  const among = (fields: Field[], side: number, prefix = ''): Time[] =>
    fields
      .filter(({ name }) => name === node.name.value)
      .map(({ name, type }) => ({ side, path: prefix + identifier(name), type }));
  if (node.kind === 'column') {
    const found = sides.flatMap(({ columns }, side) => among(columns, side));
    return found.length === 1 ? found[0] : undefined;
  }
  const { base } = node;
  // A lone name before the dot is never taken for a struct, because it may be a third relation of the query.
  if (base.kind === 'column')
    return sides.flatMap(({ name, columns }, side) => (name === base.name.value ? among(columns, side) : []))[0];
  const row = valueNamed(base, sides);
  return row?.type.kind === 'row' ? among(row.type.fields, row.side, `${row.path}.`)[0] : undefined;
}

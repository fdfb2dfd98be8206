import { literal } from '../quote.js';
import { DATE, TIMESTAMP } from '../types.js';
import { epochMicros, fromEpochMicros, later } from './instants.js';
import { castTo, sharing, unsupported, type Site, type Value } from './values.js';

export type Unit = NonNullable<Value['unit']>;

/** The longest unit comes first. */
const MICROSECONDS = { day: 864e8, hour: 36e8, minute: 6e7, second: 1e6, millisecond: 1e3, microsecond: 1 };
const MULTIPLES: Record<string, [Unit, number]> = {
  year: ['month', 12],
  quarter: ['month', 3],
  month: ['month', 1],
  week: ['day', 7],
  dayofyear: ['day', 1],
};

export function intervalOf(sql: string, unit: Unit): Value {
  return { sql, unit, type: { kind: 'interval', unit: unit === 'month' ? 'month' : 'second' } };
}

/** Reads a unit's name as a multiple of one of the units that intervals are counted in. */
export function unitNamed(name: string, site: Site): [Unit, number] {
  const singular = name.toLowerCase().replace(/s$/, '');
  if (Object.hasOwn(MICROSECONDS, singular)) return [singular as Unit, 1];
  return Object.hasOwn(MULTIPLES, singular) ? MULTIPLES[singular]! : unsupported(`the unit ${name}`, site);
}

/** Reads amounts and units, as in `1 day 2 hours`. */
export function intervalLiteral(written: string, site: Site): Value {
  const text = written.replace(
    /([+-]?)(\d+)\.(\d{1,6})\s+seconds?/i,
    (_, sign: string, whole: string, fraction: string) => `${sign}${whole}${fraction.padEnd(6, '0')} microsecond`,
  );
  if (!/^\s*(?:[+-]?\d+\s+[a-z]+\s*)+$/i.test(text)) unsupported(`the interval '${text}'`, site);
  const parts = [...text.matchAll(/([+-]?\d+)\s+([a-z]+)/gi)].map(([, amount, name]) => {
    const [unit, times] = unitNamed(name!, site);
    return intervalOf(literal(Number(amount) * times), unit);
  });
  const unit = finestUnit(parts, site);
  return intervalOf(
    parts.length > 1 ? `(${parts.map((part) => inUnit(part, unit)).join(' + ')})` : parts[0]!.sql,
    unit,
  );
}

export function finestUnit(intervals: Value[], site: Site): Unit {
  const units = new Set(intervals.map(({ unit }) => unit));
  if (units.has(undefined) || (units.has('month') && units.size > 1))
    unsupported('an interval beside a number, or months beside days', site);
  return (Object.keys(MICROSECONDS) as Unit[]).findLast((unit) => units.has(unit)) ?? 'month';
}

/** Converts an interval to a count of a unit that is no longer than its own. */
export function inUnit({ sql, unit }: Value, finer: Unit): string {
  if (unit === finer || unit === 'month' || finer === 'month') return sql;
  return `(CAST(${sql} AS bigint) * ${MICROSECONDS[unit!] / MICROSECONDS[finer]})`;
}

/** A date stays a date when whole days or months are added. */
export function shifted(time: Value, { sql: count, unit }: Value): Value {
  if (time.type.kind === 'date' && (unit === 'month' || unit === 'day'))
    return { sql: `date_add('${unit}', ${count}, ${time.sql})`, type: DATE };
  const start = time.type.kind === 'date' ? castTo(time.sql, TIMESTAMP) : time;
  if ((unit === 'second' || unit === 'millisecond') && !/^\(?-?\d{1,9}\)?$/.test(count))
    return sharing([start, intervalOf(count, unit)], (from, by) => ({
      sql: later(from.sql, by.sql, unit),
      type: start.type,
    }));
  if (unit !== 'microsecond') return { sql: `date_add('${unit}', ${count}, ${start.sql})`, type: start.type };
  return sharing([start, intervalOf(count, unit)], (from, by) => ({
    sql: fromEpochMicros(`(${epochMicros(from.sql)} + ${by.sql})`),
    type: start.type,
  }));
}

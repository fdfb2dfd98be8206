import { SqlError } from '../../../common/errors.js';
import { suggest } from '../../../common/suggest.js';
import { literal } from '../../quote.js';
import { BIGINT, DATE, DOUBLE, VARCHAR } from '../../types.js';
import { bind, strictTyped } from '../binding.js';
import { cast, coerceAll } from '../casts.js';
import { isTemporal, monthsOf } from '../casts/temporal.js';
import { DAY_TO_SECOND } from '../dates/arithmetic.js';
import { MAX_PRECISION, roundedTo, truncatedTo, withInstant, withWallClock } from '../dates/clock.js';
import { atInstant, clockIn, instantOf, isZoned, UTC, wallClockOf, zoneOf } from '../dates/zones.js';
import { failure, message } from '../failures.js';
import { fallibleInNode } from '../node/call.js';
import { typed, type Typed } from '../values.js';
import { argumentAs, argumentOf, expectCount, signatures, type CallSite, type Rule } from './rule.js';

const MILLISECONDS: Record<string, number> = { millisecond: 1, second: 1000, minute: 60_000, hour: 3_600_000 };
const DAYS: Record<string, number> = { day: 1, week: 7 };
const MONTHS: Record<string, number> = { month: 1, quarter: 3, year: 12 };
/** The time is the same throughout a statement, and is in whole milliseconds as on Athena. */
const NOW = "date_trunc('millisecond', timezone('UTC', now()))";

/** Builds a result from the values for the unit in the first argument. A computed unit is looked up at each row. */
function byUnit(call: CallSite, values: Typed[], build: (unit: string, ...values: Typed[]) => Typed): Typed {
  const { kind } = values.at(-1)!.type;
  const units = Object.keys({ ...(kind !== 'date' && MILLISECONDS), ...(kind !== 'time' && { ...DAYS, ...MONTHS }) });
  const given = argumentAs(call, 0, VARCHAR);
  const unit = given.constant?.toLowerCase();
  if (unit !== undefined) {
    if (units.includes(unit)) return strictTyped(values, (...names) => build(unit, ...names));
    throw new SqlError(`'${unit}' is not a unit of a ${kind}${suggest(unit, units)}`, call.offset);
  }
  return strictTyped([given, ...values], ({ sql: name }, ...names) => {
    const results = units.map((each) => build(each, ...names));
    const branches = results.map(({ sql }, index) => `WHEN '${units[index]}' THEN ${sql}`);
    const unknown = failure(message`'${name}' is not a unit of a ${literal(kind)}`);
    return { sql: `CASE lower(${name}) ${branches.join(' ')} ELSE ${unknown} END`, type: results[0]!.type };
  });
}

/** Reads a field of a date or timestamp, or also of a time. `ofInterval` reads it from a count of months or milliseconds. */
function field(read: (clock: string) => string, ofInterval?: ['month' | 'second', (count: string) => string]): Rule {
  return (call) => {
    const [value] = call.args(1);
    const { sql, type } = value;
    if (type.kind === 'interval' && type.unit === ofInterval?.[0]) {
      return typed(ofInterval[1](type.unit === 'month' ? monthsOf(sql) : `epoch_ms(${sql})`), BIGINT);
    }
    return isTemporal(type) && (type.kind !== 'time' || call.name in MILLISECONDS)
      ? typed(read(wallClockOf(value)), BIGINT)
      : call.mismatch();
  };
}

const using =
  (name: string) =>
  (clock: string): string =>
    `${name}(${clock})`;
const day = field(using('day'), ['second', (millis) => `${millis} // 86400000`]);
const dayOfWeek = field(using('isodow'));
const dayOfYear = field(using('dayofyear'));
const week = field(using('week'));
const yearOfWeek = field(using('isoyear'));

function current(kind: 'timestamp' | 'time', zoned?: true): Rule {
  return (call) => {
    expectCount(call, 0, call.name === 'now' ? 0 : 1);
    const precision = call.count === 0 ? 3 : Number(call.arg(0).constant ?? call.mismatch());
    const now = roundedTo(precision, NOW);
    return zoned ? { sql: atInstant(now, UTC), type: { kind, precision, zoned } } : typed(now, { kind, precision });
  };
}

function difference(unit: string, from: Typed, to: Typed): string {
  if (unit in MILLISECONDS) {
    const [a, b] = [from, to].map(
      (value) => `epoch_us(${truncatedTo(3, isZoned(value.type) ? instantOf(value) : wallClockOf(value))})`,
    );
    return `(${b} - ${a}) // ${MILLISECONDS[unit]! * 1000}`;
  }
  // Both values are read on the clocks of the first value's zone.
  const [a, b] = [wallClockOf(from), clockIn(instantOf(to), zoneOf(from))].map((clock) =>
    from.type.kind === 'date' ? clock : truncatedTo(3, clock),
  );
  return unit in DAYS
    ? `date_sub('day', ${a}, ${b}) // ${DAYS[unit]}`
    : `date_sub('month', ${a}, ${b}) // ${MONTHS[unit]}`;
}

export const dates: Record<string, Rule> = {
  current_date: signatures([[], DATE, () => NOW]),
  current_timestamp: current('timestamp', true),
  now: current('timestamp', true),
  localtimestamp: current('timestamp'),
  localtime: current('time'),
  date(call) {
    expectCount(call, 1);
    return cast(argumentOf(call, 0, 'varchar', 'date', 'timestamp', 'unknown'), DATE, false, call.offset);
  },
  year: field(using('year'), ['month', (months) => `${months} // 12`]),
  quarter: field(using('quarter')),
  month: field(using('month'), ['month', (months) => `${months} % 12`]),
  week,
  week_of_year: week,
  year_of_week: yearOfWeek,
  yow: yearOfWeek,
  day,
  day_of_month: day,
  day_of_week: dayOfWeek,
  dow: dayOfWeek,
  day_of_year: dayOfYear,
  doy: dayOfYear,
  hour: field(using('hour'), ['second', (millis) => `${millis} // 3600000 % 24`]),
  minute: field(using('minute'), ['second', (millis) => `${millis} // 60000 % 60`]),
  second: field(using('second'), ['second', (millis) => `${millis} // 1000 % 60`]),
  millisecond: field((clock) => `millisecond(${clock}) % 1000`, ['second', (millis) => `${millis} % 1000`]),
  last_day_of_month(call) {
    expectCount(call, 1);
    return typed(`last_day(${wallClockOf(argumentOf(call, 0, 'date', 'timestamp'))})`, DATE);
  },
  date_trunc(call) {
    expectCount(call, 2);
    return byUnit(call, [argumentOf(call, 1, 'date', 'timestamp', 'time')], (unit, value) => {
      const truncate = (clock: string): string => `date_trunc('${unit}', ${clock})`;
      if (!isZoned(value.type) || !(unit in MILLISECONDS)) return withWallClock(value, truncate);
      // Within a day the offset is kept, even in an hour that the clocks show twice.
      return withInstant(value, (utc) => `${utc} - (${wallClockOf(value)} - ${truncate(wallClockOf(value))})`);
    });
  },
  date_add(call) {
    expectCount(call, 3);
    const start = argumentOf(call, 2, 'date', 'timestamp', 'time');
    return byUnit(call, [argumentAs(call, 1, BIGINT), start], (unit, { sql: count }, value) => {
      if (unit in DAYS)
        return withWallClock(value, (clock) => `${clock} + to_days(CAST(${count} * ${DAYS[unit]} AS INTEGER))`);
      if (unit in MONTHS)
        return withWallClock(value, (clock) => `${clock} + to_months(CAST(${count} * ${MONTHS[unit]} AS INTEGER))`);
      const precision = unit === 'millisecond' && 'precision' in start.type ? start.type.precision : MAX_PRECISION;
      // Athena fails on a count beyond 32 bits.
      const steps = start.type.kind === 'timestamp' ? `CAST(CAST(${count} AS INTEGER) AS BIGINT)` : count;
      const moved = (clock: string): string => `${clock} + to_microseconds(${steps} * ${MILLISECONDS[unit]! * 1000})`;
      return withInstant(value, (clock) => (precision < 3 ? roundedTo(precision, moved(clock)) : moved(clock)));
    });
  },
  date_diff(call) {
    const ends = coerceAll(call.args(3).slice(1), 'date_diff()', call.offset);
    if (!isTemporal(ends[0]!.type)) call.mismatch();
    return byUnit(call, ends, (unit, from, to) => typed(difference(unit, from, to), BIGINT));
  },
  to_unixtime(call) {
    expectCount(call, 1);
    // Athena adds the microseconds separately, which can show in the last digit.
    const seconds = (instant: string): string =>
      `epoch_ms(${truncatedTo(3, instant)}) / 1e3 + microsecond(${instant}) % 1000 / 1e6`;
    return typed(bind([instantOf(argumentOf(call, 0, 'timestamp', 'date'))], seconds), DOUBLE);
  },
  parse_duration: signatures([
    [VARCHAR],
    DAY_TO_SECOND,
    (text) => `to_microseconds(CAST(${fallibleInNode('parseDuration', text)} AS BIGINT) * 1000)`,
  ]),
  human_readable_seconds: signatures([[DOUBLE], VARCHAR, (seconds) => fallibleInNode('humanReadableSeconds', seconds)]),
  to_milliseconds: signatures([[DAY_TO_SECOND], BIGINT, (interval) => `epoch_ms(${interval})`]),
};

import type { SqlType } from '../../types.js';
import { bind, strict } from '../binding.js';
import { clockText, MAX_PRECISION, roundedTo, truncatedTo, withInstant } from '../dates/clock.js';
import { atInstant, atWallClock, isZoned, UTC, wallClockOf, zoneNamed } from '../dates/zones.js';
import { refuseIf } from '../failures.js';
import type { Typed, TypeOf } from '../values.js';
import { PADDING } from './numbers.js';

const TIMESTAMP_PARTS =
  '^\\s*\\+?(\\d{4,}-\\d\\d?-\\d\\d?)(?: (\\d\\d?):(\\d\\d?)(?::(\\d\\d?)(?:\\.(\\d+))?)?)?\\s*(.*?)\\s*$';
const PLAIN_TIMESTAMP = '\\d{4}-\\d\\d-\\d\\d [01]\\d:\\d\\d:\\d\\d|\\d{4}-\\d\\d-\\d\\d 2[0-3]:\\d\\d:\\d\\d';

export function isTemporal(type: SqlType): boolean {
  return type.kind === 'date' || type.kind === 'timestamp' || type.kind === 'time';
}

/** Casts among dates, times and timestamps, if Athena has that cast. */
export function convertedTemporal(value: Typed, to: SqlType): string | undefined {
  const from = value.type;
  if (to.kind === 'date') return from.kind === 'time' ? undefined : wallClockOf(value);
  if (to.kind !== 'timestamp' && to.kind !== 'time') return undefined;
  if (from.kind === (to.kind === 'time' ? 'date' : 'time')) return undefined;
  // Athena truncates, where Trino rounds.
  const narrows = 'precision' in from && from.precision > to.precision;
  const narrowed = (timestamp: string): string => (narrows ? truncatedTo(to.precision, timestamp) : timestamp);
  if (to.kind === 'time' && from.kind === 'timestamp' && !isZoned(from)) {
    // Trino takes a second off a time before 1970 that has a fraction of a second.
    return bind([value.sql], (timestamp) =>
      refuseIf(
        `epoch_us(${timestamp}) % 1000000 < 0`,
        'a cast to time of a timestamp before 1970 with a fraction of a second',
        narrowed(timestamp),
      ),
    );
  }
  if (!isZoned(to)) return narrowed(wallClockOf(value));
  if (!isZoned(from)) return atInstant(narrowed(wallClockOf(value)), UTC);
  return narrows ? withInstant(value, narrowed).sql : value.sql;
}

/** A 9 in the shape stands for any digit. This is quicker than a regular expression. */
function hasShape(text: string, shape: string): string {
  return `${text} GLOB '${shape.replaceAll('9', '[0-9]')}'`;
}

function unlessBeforeYearZero(text: string, result: string): string {
  return refuseIf(`regexp_matches(${text}, '^\\s*-\\d+-\\d\\d?-\\d')`, 'a date with a negative year', result);
}

export function dateFromText(text: string): string {
  const parts = `'^${PADDING}\\+?(\\d+)-(\\d\\d?)-(\\d\\d?)${PADDING}$'`;
  return `CASE WHEN ${hasShape(text, '9999-99-99')} THEN TRY_CAST(${text} AS DATE)
    WHEN regexp_matches(${text}, ${parts}) THEN TRY_CAST(regexp_replace(${text}, ${parts}, '000\\1-\\2-\\3') AS DATE)
    ELSE ${unlessBeforeYearZero(text, 'NULL')} END`;
}

/** Builds a timestamp from its fields as text, or gives NULL if there is no such time. An empty field is zero. */
export function timestampOf(date: string, hour: string, minute: string, second: string, fraction: string): string {
  const time = [hour, minute, second].map((field) => `lpad(${field}, 2, '0')`).join(" || ':' || ");
  // DuckDB reads 24:00:00 as the next midnight.
  return `CASE WHEN ${hour} <> '24' THEN TRY_CAST(${date} || ' ' || ${time} || '.' || rpad(${fraction}, 6, '0') AS TIMESTAMP) END`;
}

export function roundedFraction(timestamp: string, fraction: string, precision: number): string {
  if (precision < MAX_PRECISION) return roundedTo(precision, timestamp);
  if (precision > MAX_PRECISION) {
    return refuseIf(`regexp_matches(${fraction}, '^\\d{6,}[1-9]')`, 'a time finer than a microsecond', timestamp);
  }
  return `${timestamp} + to_microseconds(CAST(${fraction}[7] >= '5' AS INTEGER))`;
}

export function timestampFromText(text: string, to: TypeOf<'timestamp' | 'time'>): string {
  const general = bind([`regexp_extract(${text}, '${TIMESTAMP_PARTS}', ['d', 'h', 'm', 's', 'f', 'z'])`], (part) => {
    const written = timestampOf(`${part}.d`, `${part}.h`, `${part}.m`, `${part}.s`, `${part}.f`);
    const wall = roundedFraction(written, `${part}.f`, to.precision);
    const zone = `CASE WHEN ${part}.z = '' THEN ${UTC} ELSE ${zoneNamed(`${part}.z`)} END`;
    if (to.zoned) return atWallClock(wall, zone);
    // The zone is dropped, but first it moves a time that its clocks skip.
    return bind(
      [wall],
      (clock) => `CASE WHEN ${part}.z = '' THEN ${clock} ELSE (${atWallClock(clock, zone)}).wall END`,
    );
  });
  if (to.zoned) return unlessBeforeYearZero(text, general);
  const fraction = to.precision > 0 ? `(?:\\.\\d{1,${Math.min(to.precision, MAX_PRECISION)}})?` : '';
  return `CASE WHEN (${hasShape(text, '9999-99-99 99:99:99')} AND NOT contains(${text}, ' 24')) OR ${hasShape(text, '9999-99-99')}
    OR regexp_full_match(${text}, '(?:${PLAIN_TIMESTAMP})${fraction}')
    THEN TRY_CAST(${text} AS TIMESTAMP) ELSE ${unlessBeforeYearZero(text, general)} END`;
}

export function timeFromText(text: string, precision: number): string {
  const parts = `regexp_extract(${text}, '^\\s*(\\d\\d?):(\\d\\d?)(?::(\\d\\d?)(?:\\.(\\d+))?)?\\s*$', ['h', 'm', 's', 'f'])`;
  return bind([parts], (part) => {
    const written = timestampOf("'1970-01-01'", `${part}.h`, `${part}.m`, `${part}.s`, `${part}.f`);
    return `CASE WHEN ${part}.h <> '' THEN CAST(${roundedFraction(written, `${part}.f`, precision)} AS TIME) END`;
  });
}

export function temporalText(value: Typed): string {
  const { sql, type } = value;
  if (type.kind === 'time') return clockText(wallClockOf(value), '%H:%M:%S', type.precision);
  return bind([sql], (name) => {
    const wall = wallClockOf({ sql: name, type });
    const text =
      type.kind === 'timestamp' ? clockText(wall, '%Y-%m-%d %H:%M:%S', type.precision) : `CAST(${name} AS VARCHAR)`;
    const zoned = isZoned(type) ? `${text} || ' ' || ${name}.tz` : text;
    return refuseIf(
      `${wall} < TIMESTAMP '0001-01-01' OR ${wall} >= TIMESTAMP '10000-01-01'`,
      'the text of a year outside 1 to 9999',
      zoned,
    );
  });
}

export function intervalText(sql: string, { unit }: TypeOf<'interval'>): string {
  return strict([unit === 'month' ? monthsOf(sql) : `epoch_ms(${sql})`], (count) => {
    const [sign, size] = [`CASE WHEN ${count} < 0 THEN '-' ELSE '' END`, `abs(${count})`];
    if (unit === 'month') return `printf('%s%d-%d', ${sign}, ${size} // 12, ${size} % 12)`;
    return `${sign} || (${size} // 86400000) || strftime(epoch_ms(${size} % 86400000), ' %H:%M:%S.%g')`;
  });
}

export function monthsOf(interval: string): string {
  return bind([interval], (value) => `year(${value}) * 12 + month(${value})`);
}

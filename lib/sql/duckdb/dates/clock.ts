// Dates, times and timestamps share this arithmetic.
import { bind } from '../binding.js';
import { typed, type Typed } from '../values.js';
import { atInstant, atWallClock, instantOf, isZoned, wallClockOf, zoneOf } from './zones.js';

/** DuckDB keeps microseconds. A finer type is held as long as its further digits are zero. */
export const MAX_PRECISION = 6;

export function truncatedTo(precision: number, timestamp: string): string {
  if (precision >= MAX_PRECISION) return timestamp;
  const unit = 10 ** (MAX_PRECISION - precision);
  return bind(
    [`epoch_us(${timestamp})`],
    (micros) => `make_timestamp(${micros} - (${micros} % ${unit} + ${unit}) % ${unit})`,
  );
}

export function roundedTo(precision: number, timestamp: string): string {
  if (precision >= MAX_PRECISION) return timestamp;
  return truncatedTo(precision, `${timestamp} + to_microseconds(${10 ** (MAX_PRECISION - precision) / 2})`);
}

/** Moves a value along the time line. A zoned one keeps its zone. */
export function withInstant(value: Typed, change: (timestamp: string) => string): Typed {
  if (!isZoned(value.type)) return typed(change(wallClockOf(value)), value.type);
  const moved = (sql: string): string => atInstant(change(instantOf({ ...value, sql })), zoneOf({ ...value, sql }));
  return { sql: bind([value.sql], moved), type: value.type };
}

/** Moves a value on the calendar, on which a day can have 23 or 25 hours. */
export function withWallClock(value: Typed, change: (timestamp: string) => string): Typed {
  if (!isZoned(value.type)) return withInstant(value, change);
  const moved = (sql: string): string =>
    atWallClock(change(wallClockOf({ ...value, sql })), zoneOf({ ...value, sql }), () => instantOf({ ...value, sql }));
  return { sql: bind([value.sql], moved), type: value.type };
}

/** Formats with `strftime`, followed by a fraction of the second with `precision` digits. */
export function clockText(timestamp: string, format: string, precision: number): string {
  if (precision === 0) return `strftime(${timestamp}, '${format}')`;
  if (precision === 3) return `strftime(${timestamp}, '${format}.%g')`;
  if (precision >= MAX_PRECISION)
    return `strftime(${timestamp}, '${format}.%f${'0'.repeat(precision - MAX_PRECISION)}')`;
  return `strftime(${timestamp}, '${format}.%f')[:${precision - MAX_PRECISION - 1}]`;
}

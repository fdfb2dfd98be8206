// Timestamps are held as UTC, without a zone. Athena's date functions stop at milliseconds, so microseconds go by text.

const EPOCH = "TIMESTAMP '1970-01-01 00:00:00.000000'";

export function epochSeconds(timestamp: string): string {
  return `date_diff('second', ${EPOCH}, date_trunc('second', ${timestamp}))`;
}

/** Returns the six digits after the seconds. */
export function fractionText(timestamp: string): string {
  return `substr(CAST(${timestamp} AS varchar), -6)`;
}

export function epochMicros(timestamp: string): string {
  return `(${epochSeconds(timestamp)} * 1000000 + CAST(${fractionText(timestamp)} AS bigint))`;
}

/** Athena's date_add takes a count of 32 bits, so whole days are added separately. */
export function later(start: string, count: string, unit: 'second' | 'millisecond'): string {
  const perDay = unit === 'second' ? 86_400 : 86_400_000;
  return `date_add('${unit}', ${count} % ${perDay}, date_add('day', ${count} / ${perDay}, ${start}))`;
}

export function fromEpoch(count: string, unit: 'second' | 'millisecond'): string {
  return later(EPOCH, count, unit);
}

export function fromEpochSeconds(seconds: string): string {
  return fromEpoch(`(${seconds})`, 'second');
}

export function fromEpochMicros(micros: string): string {
  const fraction = `(${micros} % 1000000 + 1000000) % 1000000`;
  const whole = `substr(CAST(${fromEpochSeconds(`(${micros} - ${fraction}) / 1000000`)} AS varchar), 1, 20)`;
  return `CAST(${whole} || lpad(CAST(${fraction} AS varchar), 6, '0') AS timestamp(6))`;
}

export function inZone(zoned: string, zone = "'UTC'"): string {
  return `CAST(at_timezone(${zoned}, ${zone}) AS timestamp(6))`;
}

// DuckDB divides decimals as doubles, so exact work is done on the digits as a 128-bit integer.
import { decimal, MAX_DECIMAL_DIGITS } from '../types.js';
import { bind } from './binding.js';
import { duckType, type TypeOf } from './values.js';

/** Both engines hold a decimal of up to this many digits in 64 bits. */
export const SHORT_DECIMAL_DIGITS = 18;

export function powerOfTen(exponent: number): string {
  return `CAST('1${'0'.repeat(exponent)}' AS HUGEINT)`;
}

/** Returns the digits of a decimal without its point. */
export function unscaled(sql: string, { precision, scale }: TypeOf<'decimal'>): string {
  if (scale === 0) return `CAST(${sql} AS HUGEINT)`;
  if (precision + scale > MAX_DECIMAL_DIGITS) return `CAST(replace(CAST(${sql} AS VARCHAR), '.', '') AS HUGEINT)`;
  const factor = `CAST('1${'0'.repeat(scale)}' AS DECIMAL(${scale + 1},0))`;
  return `CAST(CAST(${sql} AS ${duckType(decimal(precision + scale, scale))}) * ${factor} AS HUGEINT)`;
}

/** Puts the point back into digits. */
export function scaled(digits: string, type: TypeOf<'decimal'>): string {
  const unit = `CAST('${type.scale > 0 ? `0.${'1'.padStart(type.scale, '0')}` : 1}' AS DECIMAL(${Math.max(type.scale, 1)},${type.scale}))`;
  return `CAST(CAST(${digits} AS DECIMAL(38,0)) * ${unit} AS ${duckType(type)})`;
}

/** Divides whole numbers, and rounds a half away from zero. */
export function roundedQuotient(dividend: string, divisor: string): string {
  return bind(
    [dividend, divisor],
    (a, b) =>
      `${a} // ${b} + CASE WHEN abs(${a} % ${b}) >= abs(${b}) - abs(${a} % ${b}) THEN sign(${a}) * sign(${b}) ELSE 0 END`,
  );
}

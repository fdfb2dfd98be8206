import { fitsWithin, isFloating, isInteger } from '../../coercion.js';
import type { SqlType } from '../../types.js';
import { bind } from '../binding.js';
import { SHORT_DECIMAL_DIGITS, unscaled } from '../decimals.js';
import { inNode } from '../node/call.js';
import { duckType, type Typed, type TypeOf } from '../values.js';

const DIGITS = '(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+-]?\\d+)?';
const HEXADECIMAL = '[+-]?0[xX](?:[\\da-fA-F]+\\.?[\\da-fA-F]*|\\.[\\da-fA-F]+)[pP][+-]?\\d+[dDfF]?';
/** Java's `trim` removes these characters. */
export const PADDING = '[\\x00-\\x20]*';
/** A double holds any whole number of this many digits. */
const EXACT_DOUBLE_DIGITS = 15;

/** A greater power of ten makes any decimal overflow or vanish just the same. */
const WIDEST_POWER = 100;

/** Returns a cast between numbers that cannot fail, if there is one. */
export function widenedNumber({ sql, type: from }: Typed, to: SqlType): string | undefined {
  if (from.kind === 'decimal' && isFloating(to)) return decimalToFloat(sql, from, to);
  if (from.kind === 'double' && to.kind === 'real') return toReal(sql);
  return isFloating(to) || fitsWithin(from, to) ? sql : undefined;
}

/** Java overflows to infinity, where DuckDB would fail. */
function toReal(double: string): string {
  return bind([double], (x) => `coalesce(TRY_CAST(${x} AS REAL), CAST(${x} * CAST('inf' AS DOUBLE) AS REAL))`);
}

function decimalToFloat(sql: string, from: TypeOf<'decimal'>, to: SqlType): string {
  const target = duckType(to);
  if (from.scale === 0 && from.precision <= SHORT_DECIMAL_DIGITS) return sql;
  if (to.kind === 'double' && from.precision <= EXACT_DOUBLE_DIGITS) return sql;
  if (from.precision <= SHORT_DECIMAL_DIGITS) {
    return `CAST(CAST(${unscaled(sql, from)} AS BIGINT) AS ${target}) / CAST(1e${from.scale} AS ${target})`;
  }
  return `CAST(${sql} AS VARCHAR)`;
}

/** Returns a cast between numbers that gives NULL where the value does not fit. */
export function narrowedNumber({ sql, type: from }: Typed, to: SqlType): string {
  if (!isFloating(from)) return `TRY_CAST(${sql} AS ${duckType(to)})`;
  if (from.kind === 'real' && to.kind === 'bigint') {
    // Unlike a double, a real that is too large gives the nearest bigint.
    return `CASE WHEN NOT isnan(${sql}) THEN coalesce(TRY_CAST(round(CAST(${sql} AS DOUBLE)) AS BIGINT),
      CASE WHEN ${sql} > 0 THEN ${2n ** 63n - 1n} ELSE ${-(2n ** 63n)} END) END`;
  }
  // DuckDB's own cast rounds a half to even.
  if (isInteger(to)) return `TRY_CAST(round(CAST(${sql} AS DOUBLE)) AS ${duckType(to)})`;
  const plain = bind(
    [bind([sql], shortestText)],
    (text) => `CASE WHEN contains(${text}, 'e') THEN ${withoutExponent(text)} ELSE ${text} END`,
  );
  const exact = `TRY_CAST(${plain} AS ${duckType(to)})`;
  if (from.kind === 'real' || to.kind !== 'decimal') return exact;
  // Athena rounds the shortest digits of the double, which matters only close to a half.
  const digits = `(${sql} * 1e${to.scale})`;
  return `CASE WHEN abs(${digits}) < 1e12 AND abs(${digits} - round(${digits})) < 0.499e0
    THEN TRY_CAST(round(${digits}) / 1e${to.scale} AS ${duckType(to)}) ELSE ${exact} END`;
}

/**
 * Writes the fewest digits that read back as a double or real. DuckDB miswrites a few large doubles, such as 2 ** 81,
 * and where two short texts are as near to a real, it writes every digit.
 */
function shortestText(x: string): string {
  const own = `CAST(${x} AS VARCHAR)`;
  // Java writes at least two digits, and for the very smallest numbers the nearest second one is not 0.
  return `CASE WHEN abs(${x}) < 1e-37 AND NOT contains(${own}, '.') THEN printf('%.1e', CAST(${x} AS DOUBLE))
    WHEN typeof(${x}) = 'DOUBLE' THEN
      CASE WHEN abs(${x}) >= 1e24 AND isfinite(${x}) THEN ${inNode('shortestDouble', allDigits(x))} ELSE ${own} END
    WHEN length(${own}) > 8 AND CAST(${own} AS DOUBLE) = CAST(${x} AS DOUBLE) THEN ${inNode('shortestReal', own)}
    ELSE ${own} END`;
}

/** Athena rounds the double that a real's shortest text gives. If that is a whole number, a half goes away from zero. */
function sevenDigits(real: string): string {
  return bind([`CAST(${shortestText(real)} AS DOUBLE)`], (x) => {
    const isHalf = `abs(${x}) BETWEEN 1e7 AND ${2 ** 63} AND regexp_matches(printf('%.17e', ${x}), '\\.\\d{6}50*e')`;
    return `printf('%.6e', CASE WHEN ${isHalf} THEN ${x} * (1 + 1e-12) ELSE ${x} END)`;
  });
}

function allDigits(double: string): string {
  return `printf('%.16e', ${double})`;
}

function partsOf(number: string): string {
  return `regexp_extract(${number}, '(-?)(\\d*)\\.?(\\d*)[eE]?(.*)', ['sign', 'whole', 'part', 'power'])`;
}

/** DuckDB's cast to a decimal misreads exponents: 9.5e-07 becomes 0.01, and 12345e-4 overflows three digits. */
function withoutExponent(text: string): string {
  return bind([partsOf(`ltrim(${text}, '+')`)], (number) => {
    const power = `CAST(least(greatest(TRY_CAST(${number}.power AS DOUBLE), -${WIDEST_POWER}), ${WIDEST_POWER}) AS INTEGER)`;
    const digits = `repeat('0', ${WIDEST_POWER + 1}) || ${number}.whole || ${number}.part || repeat('0', ${WIDEST_POWER})`;
    return bind(
      [digits, `${WIDEST_POWER + 1} + length(${number}.whole) + ${power}`],
      (padded, point) => `${number}.sign || '0' || ltrim(${padded}[:${point}], '0') || '.' || ${padded}[${point} + 1:]`,
    );
  });
}

/** Gives NULL unless Athena reads the text as a number. DuckDB alone would also take 1_000, 0x1F or 1.5 as integers. */
export function numberFromText(text: string, to: SqlType): string {
  const when = (pattern: string, result: string): string =>
    `WHEN regexp_full_match(${text}, '${pattern}') THEN ${result}`;
  const read = (sql: string): string => `TRY_CAST(${sql} AS ${duckType(to)})`;
  const inOtherScripts = (pattern: string): string =>
    when(
      pattern.replaceAll('\\d', '\\p{Nd}'),
      read(inNode('asciiDigits', `regexp_replace(${text}, '[\\x00-\\x20]', '', 'g')`)),
    );
  if (to.kind === 'decimal') {
    const plain = '[+-]?(?:\\d+\\.?\\d*|\\.\\d+)';
    return `CASE ${when(plain, read(text))}
      ${when(`[+-]?${DIGITS}`, read(withoutExponent(text)))} ${inOtherScripts(plain)} END`;
  }
  const trimmed = (pattern: string): string => read(`regexp_extract(${text}, '${pattern}')`);
  if (isInteger(to)) {
    const padded = `${PADDING}[+-]?\\d+${PADDING}`;
    return `CASE WHEN ${readsBack(text, read(text))} THEN ${read(text)} ${when('[+-]?\\d+', read(text))}
      ${when(padded, trimmed('[+-]?\\d+'))} ${inOtherScripts(padded)} END`;
  }
  const plain = `[+-]?(?:${DIGITS}|NaN|Infinity)`;
  // If text starts with a digit or a point, DuckDB accepts no more than Athena does, except for underscores.
  const startsPlainly = `(${text} BETWEEN '.' AND ':' OR ${text} BETWEEN '-.' AND '-:') AND NOT contains(${text}, '_')`;
  return `coalesce(CASE WHEN ${startsPlainly} THEN ${read(text)} END,
    CASE ${when(`${PADDING}(?:[+-]?${DIGITS}[dDfF]?|${plain})${PADDING}`, trimmed(plain))}
      ${when(`${PADDING}${HEXADECIMAL}${PADDING}`, read(inNode('hexadecimalDouble', text)))} END)`;
}

/** Tests whether text is just what DuckDB writes for the value that it reads there. This is quicker than a pattern. */
function readsBack(text: string, value: string): string {
  return `CAST(${value} AS VARCHAR) = ${text}`;
}

export function decimalText(sql: string, { precision, scale }: TypeOf<'decimal'>): string {
  const text = `CAST(${sql} AS VARCHAR)`;
  return precision > scale ? text : `replace(${text}, '.', '0.')`;
}

/** Makes 1.25E2 from the 125.0 or 1.25e+02 that DuckDB writes for a finite number other than zero. */
function scientific(written: string): string {
  return bind([partsOf(written)], (number) =>
    bind([`ltrim(${number}.whole || ${number}.part, '0')`], (digits) => {
      const exponent = `coalesce(TRY_CAST(${number}.power AS INTEGER), 0) + length(${digits}) - length(${number}.part) - 1`;
      return `${number}.sign || ${digits}[1] || '.' || coalesce(nullif(rtrim(${digits}[2:], '0'), ''), '0') || 'E' || (${exponent})`;
    }),
  );
}

function unlessSpecial(x: string, text: string): string {
  return `CASE WHEN isnan(${x}) THEN 'NaN' WHEN isinf(${x}) THEN replace(CAST(${x} AS VARCHAR), 'inf', 'Infinity') ELSE ${text} END`;
}

/** Writes a double or real as CAST does: always with an exponent, and a real to seven digits. */
export function floatCastText({ sql, type }: Typed): string {
  return bind([sql], (x) => {
    const written = type.kind === 'real' ? sevenDigits(x) : `CAST(${x} AS VARCHAR)`;
    const extreme =
      type.kind === 'double'
        ? `WHEN abs(${x}) < 1e-7 OR abs(${x}) >= ${2 ** 53} THEN ${inNode('extremeDoubleText', allDigits(x))}`
        : '';
    return unlessSpecial(
      x,
      `CASE WHEN ${x} = 0 THEN replace(CAST(${x} AS VARCHAR), '.', 'E') ${extreme} ELSE ${scientific(written)} END`,
    );
  });
}

/** Writes a double or real as Java does, which is how it appears in JSON and in `format`. */
export function javaFloatText(sql: string): string {
  return bind([sql], (x) => {
    const isPlain = `${x} = 0 OR (abs(${x}) >= 1e-3 AND abs(${x}) < 1e7)`;
    const text = bind(
      [shortestText(x)],
      (written) => `CASE WHEN ${isPlain} THEN ${written} ELSE ${scientific(written)} END`,
    );
    return unlessSpecial(x, text);
  });
}

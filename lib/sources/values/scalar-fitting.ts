import { LosslessNumber } from 'lossless-json';
import { isNumeric } from '../../sql/coercion.js';
import type { SqlType } from '../../sql/types.js';
import { isRepresentable, NOT_FINITE, wholeMatch, type Json } from './json-values.js';
import { patternFor } from './scalars.js';
import { epochText, respeller, type Conventions } from './spellings.js';

/** Returns text that DuckDB converts exactly, or undefined if the value does not fit. */
type TextFitter = (text: string) => string | undefined;

const BASE64 = '([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?';

/** Fits a JSON value to a scalar type other than text. */
export function scalarFitter(
  type: SqlType,
  declared: boolean,
  conventions: Conventions,
): (value: Json) => { value: string } | undefined {
  const fitPlain = plainFitter(type, declared);
  const fitText = type.kind === 'boolean' ? fitPlain : textFitter(type, declared, conventions);
  // A JSON number has a point for its separator, whatever the strings beside it have.
  const fitDigits = type.kind === 'timestamp' || type.kind === 'date' ? fitText : fitPlain;
  const fitNumber: TextFitter =
    conventions.hasExactIntegers && type.kind === 'double'
      ? (digits) => (isRoundedAsDouble(digits) ? undefined : fitDigits(digits))
      : fitDigits;
  // JSON has no such numbers, so most programs put them in quotes.
  const fitString = declared ? fitText : (text: string) => (NOT_FINITE.test(text) ? fitPlain(text) : undefined);
  return (given) => {
    const value =
      given instanceof LosslessNumber
        ? fitNumber(given.value)
        : typeof given === 'string'
          ? fitString(given)
          : typeof given === 'boolean'
            ? fitPlain(String(given))
            : undefined;
    return value === undefined ? undefined : { value };
  };
}

/** A large double may be written as a whole number too, and then it prints as it was written. */
function isRoundedAsDouble(digits: string): boolean {
  if (!/^-?\d{16,19}$/.test(digits)) return false;
  return String(Number(digits)) !== digits && BigInt(Number(digits)) !== BigInt(digits);
}

/** Fits text in any spelling that leaves no doubt: a CSV cell, or a JSON string in a declared column. */
export function textFitter(type: SqlType, declared: boolean, conventions: Conventions): TextFitter {
  const fit = plainFitter(type, declared);
  const respell = respeller(type, conventions);
  if (!respell) return fit;
  const { dateFormat, timestampFormat, decimalSeparator, timestampUnit, onCutFraction } = conventions;
  const fitOrCut: TextFitter = (text) => {
    const exact = fit(text);
    if (exact !== undefined || type.kind !== 'timestamp' || !onCutFraction) return exact;
    const cut = fit(text.replace(/(:\d\d\.\d{6})\d+/, '$1'));
    if (cut !== undefined) onCutFraction();
    return cut;
  };
  const counts = type.kind === 'timestamp' && (declared || timestampUnit !== undefined);
  const count: TextFitter = (text) => (counts ? epochText(text.trim(), conventions) : undefined);
  // Eight digits are a date, unless an option says that numbers are counts.
  const standard: TextFitter =
    timestampUnit && !timestampFormat
      ? (text) => count(text) ?? respell(text)
      : (text) => respell(text) ?? (timestampFormat && !timestampUnit ? undefined : count(text));
  const overridden = isNumeric(type) ? decimalSeparator === ',' : Boolean(dateFormat ?? timestampFormat);
  const fitRespelled: TextFitter = (text) => fitOrCut(standard(text) ?? text.trim());
  return overridden ? fitRespelled : (text) => fit(text) ?? fitRespelled(text);
}

function plainFitter(type: SqlType, declared: boolean): TextFitter {
  const pattern = wholeMatch(patternFor(type, declared) ?? BASE64);
  const fit: TextFitter = (text) => (pattern.test(text) ? exactText(text, type) : undefined);
  const expands = declared && ['integer', 'bigint', 'decimal'].includes(type.kind);
  return expands ? (text) => fit(text) ?? fit(withoutExponent(text)) : fit;
}

/** Writes `1.5e3` as `1500`. */
function withoutExponent(number: string): string {
  const [, sign, whole, fraction = '', exponent] = /^([+-]?)(\d+)(?:\.(\d*))?[eE]([+-]?0?\d{1,2})$/.exec(number) ?? [];
  if (whole === undefined) return number;
  const point = whole.length + Number(exponent);
  const digits = ('0'.repeat(Math.max(1 - point, 0)) + whole + fraction).padEnd(point, '0');
  const [before, after] = [digits.slice(0, Math.max(point, 1)), digits.slice(Math.max(point, 1))];
  return /[1-9]/.test(after) ? `${sign}${before}.${after}` : `${sign}${before}`;
}

const SMALL_INTEGER = /^-?[1-9]\d{0,8}$/;

/** Returns undefined for text that has the right form but lies outside the type's range. */
function exactText(text: string, type: SqlType): string | undefined {
  switch (type.kind) {
    case 'integer':
    case 'bigint': {
      if (SMALL_INTEGER.test(text)) return text;
      const number = BigInt(text.split('.')[0]!);
      return number === BigInt.asIntN(type.kind === 'integer' ? 32 : 64, number) ? String(number) : undefined;
    }
    case 'decimal':
      return /^[+-]?0*(\d*)/.exec(text)![1]!.length <= type.precision - type.scale ? text : undefined;
    case 'real':
    case 'double':
      return isRepresentable(text, type.kind === 'real' ? Math.fround : Number) ? text : undefined;
    case 'date':
      return isDay(text) ? text.slice(0, 10) : undefined;
    case 'timestamp':
      return isDay(text) ? utcTimestamp(text) : undefined;
    case 'varbinary':
      return Buffer.from(text, 'base64').toString('hex').replace(/../g, '\\x$&');
    default:
      return text;
  }
}

/** Returns true if the date that the text starts with exists. Date would roll 30 February over into March. */
function isDay(text: string): boolean {
  const [month, day] = [Number(text.slice(5, 7)), Number(text.slice(8, 10))];
  if (month < 1 || month > 12 || day < 1 || day > 31) return false;
  return day <= 28 || new Date(`${text.slice(0, 10)}T00:00Z`).getUTCDate() === day;
}

function utcTimestamp(text: string): string | undefined {
  const [, day, time = '00:00', seconds = ':00', fraction = '', hours, minutes = '00'] =
    /^(.{10})(?:.(.{5})(:\d\d)?(\.\d{1,6})?0* ?(?:([+-]\d\d):?(\d\d)?)?)?/.exec(text)!;
  if (hours === undefined) return `${day} ${time}${seconds}${fraction}`;
  const instant = new Date(`${day}T${time}${seconds}${hours}:${minutes}`);
  if (Number.isNaN(instant.getTime())) return undefined;
  const utc = instant.toISOString();
  // An offset can carry a time out of the years that have four digits.
  return /^\d/.test(utc) ? `${utc.slice(0, 19).replace('T', ' ')}${fraction}` : undefined;
}

import { NotLocalError, SqlError } from '../../common/errors.js';
import type { ExpressionOf } from '../ast.js';
import { TYPES_ONLY_ON_ATHENA } from '../parse/primary.js';
import { typeFromText } from '../parse/type.js';
import { literal } from '../quote.js';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  INTEGER,
  MAX_DECIMAL_DIGITS,
  UNKNOWN,
  VARBINARY,
  VARCHAR,
  type SqlType,
} from '../types.js';
import { cast } from './casts.js';
import { parsedJson } from './functions/json.js';
import { textLiteral, typed, type Typed } from './values.js';

const MILLISECONDS = { DAY: 86_400_000, HOUR: 3_600_000, MINUTE: 60_000, SECOND: 1000 };
const MONTHS = { YEAR: 12, MONTH: 1 };

type Literal = ExpressionOf<'null' | 'boolean' | 'number' | 'string' | 'binary' | 'typedLiteral' | 'interval'>;

export function translateLiteral(node: Literal): Typed {
  switch (node.kind) {
    case 'null':
      return typed('NULL', UNKNOWN);
    case 'boolean':
      return typed(literal(node.value), BOOLEAN);
    case 'string':
      return { ...typed(textLiteral(node.value), VARCHAR), constant: node.value };
    case 'binary':
      return binaryLiteral(node.value.replaceAll(' ', ''), node.start);
    case 'number':
      return { ...numberLiteral(node.value, node.start), constant: node.value };
    case 'typedLiteral':
      return typedLiteral(node);
    case 'interval':
      return interval(node);
  }
}

function numberLiteral(digits: string, offset: number): Typed {
  // On Athena, unlike Trino, 1.5 is a double.
  if (/[.e]/i.test(digits)) return typed(literal(digits), DOUBLE);
  const value = BigInt(digits);
  if (value === BigInt.asIntN(32, value)) return typed(digits, INTEGER);
  if (value === BigInt.asIntN(64, value)) return typed(digits, BIGINT);
  throw new SqlError(`${digits} is too large for a bigint; write DECIMAL '${digits}'`, offset);
}

function binaryLiteral(digits: string, offset: number): Typed {
  if (/^([0-9a-f]{2})*$/i.test(digits)) return typed(`unhex(${literal(digits)})`, VARBINARY);
  throw new SqlError(`X'${digits}' needs two hexadecimal digits for each byte`, offset);
}

function typedLiteral({ type, value, start }: ExpressionOf<'typedLiteral'>): Typed {
  const text = typed(textLiteral(value), VARCHAR);
  const fraction = /\.(\d*)/.exec(value)?.[1]?.length ?? 0;
  switch (type) {
    case 'decimal': {
      const whole = /^[+-]?(?=\.?\d)0*(\d*)(\.\d*)?$/.exec(value)?.[1];
      if (whole === undefined || whole.length + fraction > MAX_DECIMAL_DIGITS) {
        throw new SqlError(`'${value}' is not a decimal number of up to ${MAX_DECIMAL_DIGITS} digits`, start);
      }
      return typed(literal(value), decimal(Math.max(1, whole.length + fraction), fraction));
    }
    case 'date':
      return isPlainMoment(`${value} 00:00:00`, start) ? typed(literal(value), DATE) : cast(text, DATE, false, start);
    case 'time':
    case 'timestamp': {
      if (/\dT\d/.test(value)) throw new SqlError(`write a space in place of the T in '${value}'`, start);
      const zoned = /[A-Za-z]|[: ].*[+-]/.test(value);
      const target: SqlType = { kind: type, precision: fraction, ...(zoned && { zoned }) };
      return type === 'timestamp' && isPlainMoment(value, start)
        ? typed(literal(value), target)
        : cast(text, target, false, start);
    }
    case 'json':
      return parsedJson(text.sql);
    default:
      return cast(text, literalType(type, value, start), false, start);
  }
}

/** Tells whether DuckDB's own cast is sure to read the text as Athena does. */
function isPlainMoment(text: string, offset: number): boolean {
  if (!/^[1-9]\d{3}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{1,6})?$/.test(text)) return false;
  const moment = new Date(`${text.replace(' ', 'T')}Z`);
  if (!Number.isNaN(moment.getTime()) && moment.toISOString().startsWith(text.slice(0, 10))) return true;
  throw new SqlError(`there is no such date or time as ${text}`, offset);
}

function literalType(name: string, value: string, offset: number): SqlType {
  if (TYPES_ONLY_ON_ATHENA.includes(name.toUpperCase())) throw new NotLocalError(`the type ${name}`, offset);
  try {
    return typeFromText(name, 'query');
  } catch {
    throw new SqlError(`${name} '${value}' is not a literal of any type; is an operator or a comma missing?`, offset);
  }
}

function interval({ value, negative, unit, toUnit = unit, start }: ExpressionOf<'interval'>): Typed {
  const sizes = Object.entries(unit in MONTHS ? MONTHS : MILLISECONDS);
  const place = (name: string): number => sizes.findIndex(([candidate]) => candidate === name);
  const spanned = sizes.slice(place(unit), place(toUnit) + 1);
  const fields = value.replace(/^[+-]/, '').split(/[ :-]/);
  const fits = (field: string, index: number): boolean =>
    index < spanned.length && (spanned[index]![0] === 'SECOND' ? /^\d+(\.\d+)?$/ : /^\d+$/).test(field);
  if (!fields.every(fits)) {
    throw new SqlError(
      `'${value}' is not an interval of ${spanned.map(([name]) => `${name.toLowerCase()}s`).join(', ')}`,
      start,
    );
  }
  const size = fields.reduce(
    (sum, field, index) => sum + Math.round(Number(field.replace(/(\.\d{3}).*/, '$1')) * spanned[index]![1]),
    0,
  );
  const count = negative === value.startsWith('-') ? size : -size;
  if (unit in MONTHS) return typed(`'${count} months'`, { kind: 'interval', unit: 'month' });
  return typed(`'${count} milliseconds'`, { kind: 'interval', unit: 'second' });
}

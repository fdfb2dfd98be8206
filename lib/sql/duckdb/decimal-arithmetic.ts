// Each operation takes the quickest way that is exact for the size of its operands: 64 bits, 128 bits, or Node.
import { decimal, MAX_DECIMAL_DIGITS } from '../types.js';
import { isRepeatable } from './binding.js';
import { powerOfTen, scaled, SHORT_DECIMAL_DIGITS, unscaled } from './decimals.js';
import { failure, message } from './failures.js';
import { fallibleInNode, inNode } from './node/call.js';
import { typed, type TypeOf } from './values.js';

type Decimal = TypeOf<'decimal'>;
type Operand = [sql: string, type: Decimal];

/** Whole numbers of this many digits survive scaling as doubles, and their quotient is rounded the right way. */
const DOUBLE_DIGITS = 14;
/** This many digits leave room in 128 bits to double a number and add another. */
const WIDE_DIGITS = 37;

function asDouble([sql]: Operand): string {
  return `CAST(${sql} AS DOUBLE)`;
}

/** Tests whether each operand has at most `digits` digits once its point has moved right by so many places. */
function fit(digits: number, ...moved: [Operand, places: number][]): string {
  const tests = moved
    .filter(([[, { precision, scale }], places]) => precision - scale + places > digits)
    .map(([operand, places]) => `abs(${asDouble(operand)}) < 1e${digits - places}`);
  return tests.join(' AND ') || 'TRUE';
}

function digitsAt([sql, type]: Operand, places: number): string {
  if (places === type.scale) return unscaled(sql, type);
  return `(${unscaled(sql, type)} * ${powerOfTen(places - type.scale)})`;
}

export function decimalProduct(left: Operand, right: Operand, type: Decimal): string {
  const [[x, a], [y, b]] = [left, right];
  const wide = `${typed(x, decimal(type.precision, a.scale)).sql} * ${y}`;
  const areShort = Math.max(a.precision, b.precision, type.scale + 1) <= SHORT_DECIMAL_DIGITS;
  if (!areShort || type.precision <= SHORT_DECIMAL_DIGITS || ![x, y].every(isRepeatable)) return wide;
  // DuckDB multiplies two short decimals in 64 bits, and fails if that overflows.
  const isShort = `abs(${asDouble(left)} * ${asDouble(right)}) < 1e${SHORT_DECIMAL_DIGITS - 1 - type.scale}`;
  return `CASE WHEN ${isShort} THEN ${typed(`${x} * ${y}`, type).sql} ELSE ${typed(wide, type).sql} END`;
}

/** Rounds a half away from zero. The SQL repeats the operands. */
export function decimalQuotient(left: Operand, right: Operand, type: Decimal): string {
  const [[x, a], [y, b]] = [left, right];
  const places = type.scale + b.scale;
  // Athena overflows when it has to move the point this far, whatever the values.
  if (places - a.scale >= MAX_DECIMAL_DIGITS) return failure(message`Decimal overflow in ${x} / ${y}`);
  const whole = (operand: Operand): string => `round(${asDouble(operand)} * 1e${operand[1].scale})`;
  const short = `round(${whole(left)} * 1e${places - a.scale} / ${whole(right)}) / 1e${type.scale}`;
  const divisor = digitsAt(right, b.scale);
  const wide = `(${digitsAt(left, places)} * 2 + CASE WHEN (${x} < 0) = (${y} < 0) THEN ${divisor} ELSE -${divisor} END) // (${divisor} * 2)`;
  return `CASE WHEN ${fit(DOUBLE_DIGITS, [left, places], [right, b.scale])} THEN ${typed(short, type).sql}
    WHEN ${fit(WIDE_DIGITS, [left, places], [right, b.scale])} THEN ${scaled(wide, type)}
    ELSE ${typed(fallibleInNode('decimalQuotient', x, y), type).sql} END`;
}

/** The SQL repeats the operands. */
export function decimalRemainder(left: Operand, right: Operand, type: Decimal): string {
  const wide = scaled(`${digitsAt(left, type.scale)} % ${digitsAt(right, type.scale)}`, type);
  return `CASE WHEN ${fit(WIDE_DIGITS, [left, type.scale], [right, type.scale])} THEN ${wide}
    ELSE ${typed(inNode('decimalRemainder', left[0], right[0]), type).sql} END`;
}

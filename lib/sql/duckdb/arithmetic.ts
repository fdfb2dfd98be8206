import { SqlError } from '../../common/errors.js';
import type { ArithmeticOperator } from '../ast.js';
import { asDecimal, commonType, isFloating, isInteger, isNumeric } from '../coercion.js';
import { decimal, MAX_DECIMAL_DIGITS, typeName } from '../types.js';
import { bind, strict } from './binding.js';
import { coerce } from './casts.js';
import { temporalArithmetic } from './dates/arithmetic.js';
import { decimalProduct, decimalQuotient, decimalRemainder } from './decimal-arithmetic.js';
import { failIf, message } from './failures.js';
import { typed, type Typed } from './values.js';

export function negate(value: Typed, offset: number): Typed {
  if (isNumeric(value.type) || value.type.kind === 'interval') return typed(`-(${value.sql})`, value.type);
  throw new SqlError(`${typeName(value.type)} cannot be negated`, offset);
}

export function arithmetic(operator: ArithmeticOperator, left: Typed, right: Typed, offset: number): Typed {
  const type = commonType(left.type, right.type);
  if (!type || !isNumeric(type))
    return temporalArithmetic(operator, left, right) ?? mismatch(operator, left, right, offset);
  if (!isInteger(type) && !isFloating(type)) {
    const [a, b] = [left, right].map((side) => (side.type.kind === 'unknown' ? coerce(side, type) : side));
    return decimalArithmetic(operator, a!, b!, offset);
  }
  const [a, b] = [coerce(left, type), coerce(right, type)];
  if (isFloating(type) || !['/', '%'].includes(operator)) return typed(`${a.sql} ${operator} ${b.sql}`, type);
  // DuckDB takes the remainder of the least integer by -1 as an overflow.
  const remainder = (x: string, y: string): string =>
    Number(b.constant) > 0 ? `${x} % ${y}` : `${x} % CASE WHEN ${y} = -1 THEN 1 ELSE ${y} END`;
  return typed(division(a, b, operator === '/' ? (x, y) => `${x} // ${y}` : remainder), type);
}

function mismatch(operator: ArithmeticOperator, left: Typed, right: Typed, offset: number): never {
  const kinds = [left.type.kind, right.type.kind];
  let fix = 'add a CAST';
  if (kinds.includes('date') || kinds.includes('timestamp'))
    fix = "use date_add, date_diff or an INTERVAL such as INTERVAL '1' DAY";
  else if (operator === '+' && kinds.every((kind) => kind === 'varchar')) fix = 'join text with ||';
  throw new SqlError(
    `${operator} does not apply to ${typeName(left.type)} and ${typeName(right.type)}; ${fix}`,
    offset,
  );
}

function division(dividend: Typed, divisor: Typed, divide: (a: string, b: string) => string): string {
  if (Number(divisor.constant)) {
    // A division of decimals repeats its operands.
    const isPlain = [dividend, divisor].every(({ type }) => isInteger(type));
    return isPlain ? divide(dividend.sql, divisor.sql) : bind([dividend.sql], (a) => divide(a, divisor.sql));
  }
  return strict([dividend.sql, divisor.sql], (a, b) => failIf(`${b} = 0`, message`Division by zero`, divide(a, b)));
}

function decimalArithmetic(operator: ArithmeticOperator, left: Typed, right: Typed, offset: number): Typed {
  const [a, b] = [asDecimal(left.type), asDecimal(right.type)];
  const scale = Math.max(a.scale, b.scale);
  const wholeDigits = [a.precision - a.scale, b.precision - b.scale];
  switch (operator) {
    case '+':
    case '-': {
      const type = decimal(Math.max(...wholeDigits) + scale + 1, scale);
      return typed(`${coerce(left, type).sql} ${operator} ${coerce(right, type).sql}`, type);
    }
    case '*': {
      const type = decimal(a.precision + b.precision, a.scale + b.scale);
      if (type.scale > MAX_DECIMAL_DIGITS) {
        throw new SqlError(
          `this product would have ${type.scale} digits after the point; cast a factor to fewer`,
          offset,
        );
      }
      return typed(decimalProduct([coerce(left, a).sql, a], [coerce(right, b).sql, b], type), type);
    }
    case '/': {
      const type = decimal(a.precision + scale - a.scale + b.scale, scale);
      return typed(
        division(left, right, (x, y) => decimalQuotient([x, a], [y, b], type)),
        type,
      );
    }
    case '%': {
      const type = decimal(Math.max(1, Math.min(...wholeDigits) + scale), scale);
      return typed(
        division(left, right, (x, y) => decimalRemainder([x, a], [y, b], type)),
        type,
      );
    }
  }
}

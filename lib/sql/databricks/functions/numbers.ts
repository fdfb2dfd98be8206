import type { ArithmeticOperator } from '../../ast.js';
import { isInteger } from '../../coercion.js';
import { BIGINT, DOUBLE, VARCHAR } from '../../types.js';
import { arithmetic, asNumber, divisor, negated } from '../arithmetic.js';
import { unified } from '../coercion.js';
import { intervalOf } from '../intervals.js';
import { castTo, failure, sharing, type Value } from '../values.js';
import { roundings } from './rounding.js';
import { byCount, define, spelled, sqlList, type Rule, type Rules } from './rule.js';

const ofDouble = (template: string): Rule => define('double -> double', template);
/** Athena gives NaN or -Infinity where Databricks gives NULL. */
const logarithm = (name: string): Rule => ofDouble(`if(NOT (#1 <= 0), ${name}(#1))`);

const factorial = (n: bigint): bigint => (n === 0n ? 1n : n * factorial(n - 1n));
const FACTORIALS = Array.from({ length: 21 }, (_, n) => factorial(BigInt(n)));

/**
 * Databricks' numbers here are unsigned and have 64 bits, one more than a bigint has room for, so the last digit is
 * handled separately. A sign is made to fail like any other bad digit.
 */
const conv = define('string, int, int -> string', () => {
  const digits = "'0' || translate(trim(#1), '+-', '??')";
  const [leading, last] = ['substr(_n, 1, length(_n) - 1)', 'substr(_n, -1)'].map((part) => `from_base(${part}, #2)`);
  const number = `transform(ARRAY[${digits}], _n -> CAST(${leading} AS decimal(20,0)) * #2 + ${last})`;
  const upper = 'CAST((_u - _u % #3) / #3 AS bigint)';
  const written = `if(_u >= #3, to_base(${upper}, #3), '') || to_base(CAST(_u % #3 AS bigint), #3)`;
  const overflow = failure("'Overflow in conv()'", VARCHAR);
  return `if(#? AND trim(#1) <> '', transform(${number}, _u -> if(_u >= DECIMAL '${2n ** 64n}', ${overflow}, upper(${written})))[1])`;
});

function operator(symbol: ArithmeticOperator): Rule {
  return (call) => arithmetic(symbol, call.args(2)[0], call.args(2)[1], call);
}

function attempted(symbol: ArithmeticOperator): Rule {
  return (call) =>
    sharing(call.written.args.length === 2 ? [call.operand(0), call.operand(1)] : call.mismatch(), (a, b) => {
      if (symbol === '/' || symbol === '%') {
        const [x, y] = [a, b].map((value) => asNumber(value, call));
        return arithmetic(symbol, x!, y!, { ...call, ansi: false });
      }
      const { sql, type, unit } = arithmetic(symbol, a, b, call);
      return { sql: `try(${sql})`, type, unit };
    });
}

function bitwise(name: string, count = 2): Rule {
  return (call) => {
    const all = unified(call.args(count), call);
    if (!isInteger(all[0]!.type)) call.mismatch();
    return castTo(`${name}(${sqlList(all)})`, all[0]!.type);
  };
}

function shift(name: string): Rule {
  return (call) => {
    const isLong = call.args(2)[0].type.kind === 'bigint';
    return define(
      `${isLong ? 'bigint' : 'int'}, int -> same`,
      `${name}(#1, CAST(bitwise_and(#2, ${isLong ? 63 : 31}) AS integer))`,
    )(call);
  };
}

export const operators: Rules = {
  '&': bitwise('bitwise_and'),
  '|': bitwise('bitwise_or'),
  '^': bitwise('bitwise_xor'),
  '~': bitwise('bitwise_not', 1),
};

export const numbers: Rules = {
  ...Object.fromEntries(
    'acos asin atan cbrt cos cosh degrees exp radians sin sinh sqrt tan tanh'
      .split(' ')
      .map((name) => [name, ofDouble(`${name}(#1)`)]),
  ),
  acosh: ofDouble('if(#1 > 1e8, ln(#1) + ln(2), if(#1 < 1, nan(), ln(#1 + sqrt(#1 * #1 - 1))))'),
  asinh: ofDouble(
    'CASE WHEN abs(#1) < 1e-4 THEN #1 - #1 * #1 * #1 / 6 WHEN abs(#1) > 1e8 THEN sign(#1) * (ln(abs(#1)) + ln(2)) ELSE sign(#1) * ln(abs(#1) + sqrt(#1 * #1 + 1)) END',
  ),
  atanh: ofDouble('if(abs(#1) < 1e-4, #1 + #1 * #1 * #1 / 3, (ln(1 + #1) - ln(1 - #1)) / 2)'),
  cot: ofDouble('1 / tan(#1)'),
  sec: ofDouble('1 / cos(#1)'),
  csc: ofDouble('1 / sin(#1)'),
  ...spelled('sign signum', ofDouble('sign(#1)')),
  ln: logarithm('ln'),
  log10: logarithm('log10'),
  log2: logarithm('log2'),
  log: byCount({
    1: logarithm('ln'),
    2: define('double, double -> double', 'if(NOT (#1 <= 0 OR #2 <= 0), ln(#2) / ln(#1))'),
  }),
  // log1p and expm1 both make up for the digits that are lost in adding or subtracting 1.
  log1p: ofDouble('if(NOT (#1 <= -1), if(1 + #1 = 1 OR is_infinite(#1), #1, ln(1 + #1) * (#1 / (1 + #1 - 1))))'),
  expm1: ofDouble(
    'CASE WHEN exp(#1) = 1 THEN #1 WHEN abs(#1) < 1 THEN (exp(#1) - 1) * #1 / ln(exp(#1)) ELSE exp(#1) - 1 END',
  ),
  factorial: define('int -> bigint', `if(#1 BETWEEN 0 AND 20, ARRAY[${FACTORIALS.join(', ')}][#1 + 1])`),
  bit_count: define('bigint -> int', 'bit_count(#1, 64)'),
  atan2: define('double, double -> double', 'atan2(#1, #2)'),
  hypot: define('double, double -> double', 'sqrt(#1 * #1 + #2 * #2)'),
  ...spelled('pow power', define('double, double -> double', 'power(#1, #2)')),
  e: define('-> double', 'e()'),
  pi: define('-> double', 'pi()'),
  ...spelled('rand random', (call) =>
    call.written.args.length > 0 ? call.refuse('with a seed') : { sql: 'random()', type: DOUBLE },
  ),
  abs(call) {
    const { unit } = call.operand(0);
    if (unit) return intervalOf(`abs(${call.operand(0).sql})`, unit);
    const { sql, type } = asNumber(call.args(1)[0], call);
    return { sql: `abs(${sql})`, type };
  },
  positive: (call) => asNumber(call.args(1)[0], call),
  negative: (call) => negated(call.args(1)[0], call),
  ...roundings,
  mod: operator('%'),
  pmod(call) {
    const given = call.args(2).map((value) => asNumber(value, call));
    // The type of a decimal remainder comes from those of both operands.
    const pair = unified(given, call);
    return sharing(pair[0]!.type.kind === 'decimal' ? given : pair, (a, b) => {
      const rest = arithmetic('%', a, b, call);
      return castTo(`if(${rest.sql} < 0, (${rest.sql} + ${b.sql}) % ${b.sql}, ${rest.sql})`, rest.type);
    });
  },
  div(call) {
    const pair = unified(call.args(2), call) as [Value, Value];
    if (isInteger(pair[0].type))
      return { sql: `(${castTo(pair[0].sql, BIGINT).sql} / ${divisor(pair[1], call)})`, type: BIGINT };
    if (pair[0].type.kind !== 'decimal') call.mismatch();
    return sharing(pair, (a, b) => castTo(`(${a.sql} - ${a.sql} % ${divisor(b, call)}) / ${b.sql}`, BIGINT));
  },
  try_add: attempted('+'),
  try_subtract: attempted('-'),
  try_multiply: attempted('*'),
  try_divide: attempted('/'),
  try_mod: attempted('%'),
  rint: ofDouble('if(abs(#1 % 2) = 5e-1, truncate(#1), round(#1))'),
  bin: define(
    'bigint -> string',
    "if(#1 < 0, '1' || lpad(to_base(bitwise_and(#1, 9223372036854775807), 2), 63, '0'), to_base(#1, 2))",
  ),
  conv,
  shiftleft: shift('bitwise_left_shift'),
  shiftright: shift('bitwise_right_shift_arithmetic'),
  shiftrightunsigned: shift('bitwise_right_shift'),
  ...spelled('getbit bit_get', (call) => {
    const [value, position] = call.args(2);
    if (!isInteger(value.type) || !isInteger(position.type)) call.mismatch();
    return castTo(`bitwise_and(bitwise_right_shift(${value.sql}, CAST(${position.sql} AS integer)), 1)`, {
      kind: 'tinyint',
    });
  }),
  width_bucket: define(
    'double, double, double, bigint -> bigint',
    'if(#4 > 0 AND #2 <> #3, width_bucket(#1, #2, #3, #4))',
  ),
};

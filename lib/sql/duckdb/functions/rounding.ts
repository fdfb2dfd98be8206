import { SqlError } from '../../../common/errors.js';
import { asDecimal, isFloating, isInteger, isNumeric } from '../../coercion.js';
import { decimal, DOUBLE, INTEGER, type SqlType } from '../../types.js';
import { bind, strict } from '../binding.js';
import { coerce } from '../casts.js';
import { roundedQuotient, scaled, unscaled } from '../decimals.js';
import { typed, type Typed, type TypeOf } from '../values.js';
import { argumentAs, expectCount, type CallSite, type Rule } from './rule.js';

function numberOf(call: CallSite): Typed {
  const value = call.arg(0);
  return isNumeric(value.type) ? value : call.mismatch();
}

/** Returns the type of a decimal that has lost its fraction, and may have gained a digit by a carry. */
function wholeType({ precision, scale }: TypeOf<'decimal'>, carries: boolean): SqlType {
  return decimal(Math.max(1, precision - scale + (carries ? Math.min(scale, 1) : 0)), 0);
}

function withoutNegativeZero(float: string): string {
  return `(${float} + CAST(0 AS REAL))`;
}

function toWhole(name: 'ceil' | 'floor' | 'round' | 'trunc'): Rule {
  return (call) => {
    expectCount(call, 1);
    const { sql, type } = numberOf(call);
    if (isInteger(type)) return name === 'trunc' ? coerce({ sql, type }, asDecimal(type)) : { sql, type };
    if (isFloating(type) && name === 'round') return typed(`round(${withoutNegativeZero(sql)})`, type);
    return typed(`${name}(${sql})`, type.kind === 'decimal' ? wholeType(type, name !== 'trunc') : type);
  };
}

/** Clears the last `count` of a whole number's digits. */
function withoutLastDigits(digits: string, count: string, divide: (a: string, b: string) => string): string {
  return strict(
    [digits, count],
    (number, cleared) => `CASE WHEN ${cleared} <= 0 THEN ${number} WHEN ${cleared} > 38 THEN 0
      ELSE ${bind([`CAST('1' || repeat('0', ${cleared}) AS HUGEINT)`], (unit) => `(${divide(number, unit)}) * ${unit}`)} END`,
  );
}

function roundedDouble(x: string, places: string): string {
  return bind(
    [`pow(10, ${places})`],
    (factor) =>
      `CASE WHEN isfinite(${x} * ${factor}) THEN round(${withoutNegativeZero(x)} * ${factor}) / ${factor} ELSE ${x} END`,
  );
}

export const rounding: Record<string, Rule> = {
  ceil: toWhole('ceil'),
  ceiling: toWhole('ceil'),
  floor: toWhole('floor'),
  round(call) {
    if (call.count !== 2) return toWhole('round')(call);
    const value = numberOf(call);
    const { sql, type } = value;
    const places = argumentAs(call, 1, INTEGER);
    if (isFloating(type)) return typed(strict([coerce(value, DOUBLE).sql, places.sql], roundedDouble), type);
    if (type.kind !== 'decimal')
      return typed(withoutLastDigits(`CAST(${sql} AS HUGEINT)`, `-${places.sql}`, roundedQuotient), type);
    const wider = decimal(type.precision + 1, type.scale);
    if (Number(places.constant) >= 0) return typed(`round(${coerce(value, wider).sql}, ${places.constant})`, wider);
    return {
      sql: scaled(withoutLastDigits(unscaled(sql, type), `${type.scale} - ${places.sql}`, roundedQuotient), wider),
      type: wider,
    };
  },
  truncate(call) {
    if (call.count !== 2) return toWhole('trunc')(call);
    const value = numberOf(call);
    if (isFloating(value.type)) throw new SqlError('truncate(x, places) needs a decimal; cast x to one', call.offset);
    const type = asDecimal(value.type);
    const count = `${type.scale} - ${argumentAs(call, 1, INTEGER).sql}`;
    return {
      sql: scaled(
        withoutLastDigits(unscaled(value.sql, type), count, (a, b) => `${a} // ${b}`),
        type,
      ),
      type,
    };
  },
};

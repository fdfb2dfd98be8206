import { isFloating, isInteger } from '../../coercion.js';
import { BIGINT, decimal, DOUBLE, MAX_DECIMAL_DIGITS, typeName, VARCHAR } from '../../types.js';
import { asNumber } from '../arithmetic.js';
import { cast } from '../casts.js';
import { decimalOf } from '../coercion.js';
import { castTo, integer, sharing, type Value } from '../values.js';
import { constantOf, spelled, type CallSite, type Rule, type Rules } from './rule.js';

/** Translates `ceil` or `floor` with a number of places, for which Databricks first makes a decimal of any number. */
function toPlaces(call: CallSite, value: Value, places: number, up: boolean): Value {
  if (value.type.kind === 'real' || Math.abs(places) > 15) call.refuse('of a float, or to more than 15 places');
  const given = value.type.kind === 'double' ? decimal(30, 15) : decimalOf({ type: value.type });
  const scale = Math.min(given.scale, Math.max(places, 0));
  const type = decimal(Math.max(given.precision - given.scale + 1, 1 - places) + scale, scale);
  const unit = `DECIMAL '${(10 ** -places).toFixed(Math.max(places, 0))}'`;
  return sharing([cast(value, given, call)], ({ sql }) => {
    const cut = castTo(`truncate(${sql}, ${places})`, type).sql;
    return castTo(`if(${cut} ${up ? '<' : '>'} ${sql}, ${cut} ${up ? '+' : '-'} ${unit}, ${cut})`, type);
  });
}

function toWhole(name: string): Rule {
  return (call) => {
    const [value, places] = call.args(1, 2);
    if (places)
      return toPlaces(
        call,
        asNumber(value, call),
        Number(constantOf(call, places, 'number of places')),
        name === 'ceil',
      );
    const { sql, type } = asNumber(value, call);
    if (type.kind !== 'decimal') return castTo(`${name}(${sql})`, BIGINT);
    return castTo(`${name}(${sql})`, type.scale === 0 ? type : decimal(type.precision - type.scale + 1, 0));
  };
}

function roundedExact({ sql, type }: Value, places: number, toEven: boolean): Value {
  const rounded = `round(${sql}, ${places})`;
  const [twiceUnit, half] = [2, 0.5].map(
    (times) => `DECIMAL '${(times * 10 ** -places).toFixed(Math.max(places + 1, 0))}'`,
  );
  // A tie that would round up to an odd digit is cut off instead.
  const result = toEven ? `if(abs(${sql}) % ${twiceUnit} = ${half}, truncate(${sql}, ${places}), ${rounded})` : rounded;
  if (type.kind !== 'decimal') return castTo(result, type);
  const whole = type.precision - type.scale + 1;
  const scale = Math.min(type.scale, Math.max(places, 0));
  return castTo(result, decimal(places < 0 ? Math.max(whole, 1 - places) : whole + scale, scale));
}

const PLACES_OF_A_DOUBLE = 18;

/** Databricks rounds a double's shortest decimal text, so that 1.005 gives 1.01. */
function rounded(call: CallSite, value: Value, places: number, toEven: boolean): Value {
  if (Math.abs(places) >= PLACES_OF_A_DOUBLE) call.refuse(`to ${places} places`);
  return sharing([value], (shared) => {
    if (!isFloating(value.type)) return roundedExact(shared, places, toEven);
    const isPlain = places >= 0 && !toEven;
    const type = decimal(MAX_DECIMAL_DIGITS, isPlain ? places : PLACES_OF_A_DOUBLE);
    const exact = { sql: `TRY_CAST(${cast(shared, DOUBLE, call).sql} AS ${typeName(type)})`, type };
    return {
      sql: `coalesce(${castTo((isPlain ? exact : roundedExact(exact, places, toEven)).sql, value.type).sql}, ${shared.sql})`,
      type: value.type,
    };
  });
}

/** Rounds a double by its exact binary value. Split into halves (Veltkamp), the double can be scaled without error. */
function nearestEven(x: string, places: number): string {
  const scale = `1e${places}`;
  const high = `(${x} * 134217729e0 - (${x} * 134217729e0 - ${x}))`;
  const below = `floor(${x} * ${scale})`;
  const pastHalf = `sign((${high} * ${scale} - (${below} + 5e-1)) + (${x} - ${high}) * ${scale})`;
  const whole = `${below} + CASE ${pastHalf} WHEN 1 THEN 1 WHEN -1 THEN 0 ELSE abs(${below} % 2) END`;
  return `if(abs(${x} * ${scale}) < 1e15, (${whole}) / ${scale}, ${x})`;
}

function rounding(toEven: boolean): Rule {
  return (call) => {
    const [value, places = integer(0)] = call.args(1, 2);
    return rounded(call, asNumber(value, call), Number(constantOf(call, places, 'number of places')), toEven);
  };
}

export const roundings: Rules = {
  ...spelled('ceil ceiling', toWhole('ceil')),
  floor: toWhole('floor'),
  round: rounding(false),
  bround: rounding(true),
  format_number(call) {
    const [value, given] = call.args(2);
    const written = constantOf(call, given, 'number of places');
    const pattern = /^[#,]*,##0(?:\.(0+))?$/.exec(written);
    const places = isInteger(given.type) ? Number(written) : pattern ? (pattern[1]?.length ?? 0) : -1;
    if (places < 0 || places > 10) call.refuse("with a pattern unlike '#,##0.00', or more than 10 places");
    const number = asNumber(value, call);
    return sharing([number], (shared) => {
      const isNegative = `${shared.sql} < 0${isFloating(shared.type) ? ` OR 1 / ${shared.sql} < 0` : ''}`;
      const exact = isFloating(shared.type)
        ? nearestEven(cast(shared, DOUBLE, call).sql, places)
        : castTo(roundedExact(shared, places, true).sql, decimal(MAX_DECIMAL_DIGITS, places)).sql;
      const grouped = (sql: string): string => `format('%,.${places}f', abs(${sql}))`;
      // The last digits of a large double are those of its cast to text.
      const double = cast(shared, DOUBLE, call).sql;
      const large = castTo(castTo(double, VARCHAR).sql, decimal(MAX_DECIMAL_DIGITS, 0)).sql;
      const digits = isFloating(shared.type)
        ? `if(abs(${double}) BETWEEN 9e15 AND 9e37, ${grouped(large)}, ${grouped(exact)})`
        : grouped(exact);
      return {
        sql: `if(${shared.sql} IS NOT NULL, if(${isNegative}, '-', '') || ${digits})`,
        type: VARCHAR,
      };
    });
  },
};

import { SqlError } from '../../common/errors.js';
import type { ArithmeticOperator } from '../ast.js';
import { isFloating, isInteger, isNumeric } from '../coercion.js';
import { BIGINT, decimal, DOUBLE, MAX_DECIMAL_DIGITS, TIMESTAMP, typeName, type SqlType } from '../types.js';
import { cast } from './casts.js';
import { decimalOf, unified } from './coercion.js';
import { epochMicros } from './instants.js';
import { finestUnit, intervalOf, inUnit, shifted } from './intervals.js';
import { castTo, failure, sharing, unsupported, type Site, type Value } from './values.js';

const FEWEST_PLACES_KEPT = 6;

/** Text counts as a double where a number is wanted. */
export function asNumber(value: Value, site: Site): Value {
  if (isNumeric(value.type)) return value;
  if (value.type.kind === 'varchar' || value.type.kind === 'unknown') return cast(value, DOUBLE, site);
  throw new SqlError(`a number is needed here, not ${typeName(value.type)}`, site.offset);
}

export function negated(value: Value, site: Site): Value {
  const { sql, type, unit } = value.unit ? value : asNumber(value, site);
  return { sql: `(- ${sql})`, type, unit };
}

export function arithmetic(operator: ArithmeticOperator, left: Value, right: Value, site: Site): Value {
  if ([left, right].some(({ type }) => ['date', 'timestamp', 'interval'].includes(type.kind))) {
    const result = temporal(operator, left, right, site);
    if (result) return result;
    throw new SqlError(`${operator} does not apply to ${typeName(left.type)} and ${typeName(right.type)}`, site.offset);
  }
  const operand = (value: Value, other: Value): Value => {
    if (value.type.kind === 'unknown' && isNumeric(other.type)) return cast(value, other.type, site);
    const staysWhole = site.ansi && value.type.kind === 'varchar' && isInteger(other.type);
    return staysWhole ? cast(value, BIGINT, site) : asNumber(value, site);
  };
  const pair = [operand(left, right), operand(right, left)] as [Value, Value];
  if (pair.some(({ type }) => type.kind === 'decimal') && !pair.some(({ type }) => isFloating(type)))
    return decimalArithmetic(operator, ...pair, site);
  const [a, b] = (operator === '/' ? pair.map((value) => cast(value, DOUBLE, site)) : unified(pair, site)) as [
    Value,
    Value,
  ];
  if (operator !== '/' && operator !== '%') return { sql: `(${a.sql} ${operator} ${b.sql})`, type: a.type };
  if (Number(right.constant)) return { sql: `(${a.sql} ${operator} ${b.sql})`, type: a.type };
  if (!site.ansi || !isFloating(a.type)) return { sql: `(${a.sql} ${operator} ${divisor(b, site)})`, type: a.type };
  // Athena divides a double by zero without complaint.
  return sharing([a, b], (x, y) => {
    const message = `if(${x.sql} IS NOT NULL AND ${y.sql} = 0, 'Division by zero; use try_divide, or set spark.sql.ansi.enabled to false')`;
    return { sql: `coalesce(${x.sql} ${operator} nullif(${y.sql}, 0), ${failure(message, a.type)})`, type: a.type };
  });
}

export function divisor({ sql, constant }: Value, { ansi }: Site): string {
  return ansi || Number(constant) ? sql : `nullif(${sql}, 0)`;
}

/** Past 38 digits, Databricks gives up decimal places, down to six. */
function fitted(whole: number, scale: number): SqlType & { kind: 'decimal' } {
  const room = Math.max(MAX_DECIMAL_DIGITS - whole, FEWEST_PLACES_KEPT);
  return decimal(whole + scale, Math.min(scale, room));
}

function decimalArithmetic(operator: ArithmeticOperator, left: Value, right: Value, site: Site): Value {
  const [a, b] = [decimalOf(left), decimalOf(right)];
  const [wholeA, wholeB, scale] = [a.precision - a.scale, b.precision - b.scale, Math.max(a.scale, b.scale)];
  const [x, y] = [cast(left, a, site).sql, { ...cast(right, b, site), constant: right.constant }];
  if (operator === '*') return castTo(`${x} * ${y.sql}`, fitted(wholeA + wholeB + 1, a.scale + b.scale));
  if (operator === '%') return castTo(`${x} % ${divisor(y, site)}`, fitted(Math.min(wholeA, wholeB), scale));
  if (operator !== '/') return castTo(`${x} ${operator} ${y.sql}`, fitted(Math.max(wholeA, wholeB) + 1, scale));
  const type = fitted(wholeA + b.scale, Math.max(FEWEST_PLACES_KEPT, a.scale + b.precision + 1));
  if (wholeA + b.scale + type.scale <= MAX_DECIMAL_DIGITS) return quotientOf(left, y, type, site);
  // If a quotient is more than twice too large, Trino can wrap it round into a value that seems to fit.
  return sharing([cast(left, a, site), y], (dividend, by) => {
    const [top, bottom] = [dividend, by].map(({ sql }) => `abs(${castTo(sql, DOUBLE).sql})`);
    const overflows = `${top} > 2e${MAX_DECIMAL_DIGITS - type.scale} * ${bottom} AND ${by.sql} <> 0`;
    const overflow = site.ansi ? failure("'Decimal overflow in a division'", type) : 'NULL';
    return { sql: `if(${overflows}, ${overflow}, ${quotientOf(dividend, by, type, site).sql})`, type };
  });
}

function quotientOf(left: Value, y: Value, type: SqlType & { kind: 'decimal' }, site: Site): Value {
  const [a, b] = [decimalOf(left), decimalOf(y)];
  // Athena's quotient has as many places as its operands.
  const places = Math.max(type.scale, a.scale);
  const dividend = castTo(left.sql, decimal(a.precision - a.scale + places, places)).sql;
  if (places === type.scale && b.scale <= places) return castTo(`${dividend} / ${divisor(y, site)}`, type);
  // Rounding to Athena's places and then to fewer could round up twice, so a larger divisor takes up the spare places.
  const spare = Math.max(places, b.scale) - type.scale;
  const larger = { ...timesPowerOfTen(y, b, spare), constant: y.constant };
  const quotientType = decimal(MAX_DECIMAL_DIGITS, type.scale + spare);
  const quotient = castTo(`${castTo(dividend, quotientType).sql} / ${divisor(larger, site)}`, quotientType);
  return castTo(timesPowerOfTen(quotient, quotientType, spare).sql, type);
}

/** Moves the point. The whole part and the fraction are multiplied apart, as the plain product could pass 38 digits. */
function timesPowerOfTen(value: Value, { precision, scale }: SqlType & { kind: 'decimal' }, power: number): Value {
  const type = decimal(Math.max(precision, precision - scale + power), Math.max(scale - power, 0));
  const factor = `DECIMAL '1${'0'.repeat(power)}'`;
  return sharing([value], ({ sql }) => {
    const whole = castTo(`truncate(${sql})`, decimal(Math.max(precision - scale, 1), 0));
    const fraction = castTo(`${sql} % 1`, decimal(Math.max(scale, 1), scale));
    return castTo([whole, fraction].map((part) => castTo(`${part.sql} * ${factor}`, type).sql).join(' + '), type);
  });
}

function temporal(operator: ArithmeticOperator, left: Value, right: Value, site: Site): Value | undefined {
  if (operator === '*') {
    const [interval, times] = left.unit ? [left, right] : [right, left];
    if (!interval.unit || !isNumeric(times.type)) return undefined;
    if (!isInteger(times.type)) {
      const finest = interval.unit === 'month' ? 'month' : 'microsecond';
      return intervalOf(`CAST(round(${inUnit(interval, finest)} * ${times.sql}) AS bigint)`, finest);
    }
    // A multiple of days is no longer whole days to Databricks, so it turns a date into a timestamp.
    const unit = ['day', 'hour', 'minute'].includes(interval.unit) ? 'second' : interval.unit;
    return intervalOf(`(CAST(${inUnit(interval, unit)} AS bigint) * ${times.sql})`, unit);
  }
  if (operator !== '+' && operator !== '-') return undefined;
  if (left.unit && right.unit) {
    const unit = finestUnit([left, right], site);
    return intervalOf(`(${inUnit(left, unit)} ${operator} ${inUnit(right, unit)})`, unit);
  }
  if (left.unit || isInteger(left.type))
    return operator === '+' && !isInteger(right.type) ? temporal('+', right, left, site) : undefined;
  const step = left.type.kind === 'date' && isInteger(right.type) ? intervalOf(right.sql, 'day') : right;
  if (step.unit) {
    if (step.notForDates && left.type.kind === 'date')
      unsupported('make_interval() of less than days beside a date (use make_dt_interval)', site);
    const by = operator === '-' ? negated(step, site) : step;
    if (left.type.kind === 'varchar') return cast(shifted(cast(left, TIMESTAMP, site), by), left.type, site);
    return isNumeric(left.type)
      ? undefined
      : shifted(left.type.kind === 'date' || left.type.kind === 'timestamp' ? left : cast(left, TIMESTAMP, site), by);
  }
  if (operator === '+' || isNumeric(left.type) || isNumeric(right.type)) return undefined;
  const [later, earlier] = unified([left, right], { ...site, ansi: true }) as [Value, Value];
  if (later.type.kind === 'date') return intervalOf(`date_diff('day', ${earlier.sql}, ${later.sql})`, 'day');
  return sharing([later, earlier], (a, b) =>
    intervalOf(`(${epochMicros(a.sql)} - ${epochMicros(b.sql)})`, 'microsecond'),
  );
}

import type { ArithmeticOperator } from '../../ast.js';
import { commonType, isNumeric } from '../../coercion.js';
import { DOUBLE, sameType, type SqlType } from '../../types.js';
import { strict, strictTyped } from '../binding.js';
import { coerce } from '../casts.js';
import { isTemporal, monthsOf } from '../casts/temporal.js';
import { failIf, message } from '../failures.js';
import { typed, type Typed, type TypeOf } from '../values.js';
import { roundedTo, withInstant, withWallClock } from './clock.js';
import { instantOf, wallClockOf } from './zones.js';

export const DAY_TO_SECOND: SqlType = { kind: 'interval', unit: 'second' };
const MILLISECONDS_PER_DAY = 86_400_000;

/** Applies an operator to dates, timestamps and intervals, if Athena has it for these types. */
export function temporalArithmetic(operator: ArithmeticOperator, left: Typed, right: Typed): Typed | undefined {
  const [a, b] = [left.type, right.type];
  if (operator === '+' || operator === '-') {
    if (a.kind === 'interval' && sameType(a, b)) return typed(`${left.sql} ${operator} ${right.sql}`, a);
    if (isTemporal(a) && b.kind === 'interval') return shifted(left, operator, right);
    if (operator === '-') return difference(left, right);
    return a.kind === 'interval' && isTemporal(b) ? shifted(right, operator, left) : undefined;
  }
  if (operator !== '%' && a.kind === 'interval' && isNumeric(b)) return scaledInterval(left.sql, a, operator, right);
  return operator === '*' && isNumeric(a) && b.kind === 'interval'
    ? scaledInterval(right.sql, b, operator, left)
    : undefined;
}

function shifted(start: Typed, operator: '+' | '-', interval: Typed): Typed | undefined {
  const byMonths = (interval.type as TypeOf<'interval'>).unit === 'month';
  if (byMonths && start.type.kind === 'time') return undefined;
  return strictTyped([start, interval], (value, { sql: step }) => {
    const move = (timestamp: string): string => `${timestamp} ${operator} ${step}`;
    if (byMonths) return withWallClock(value, move);
    const { type } = value;
    if (type.kind === 'timestamp' || type.kind === 'time') {
      return withInstant({ sql: value.sql, type: { ...type, precision: Math.max(type.precision, 3) } }, move);
    }
    const partOfDay = `epoch_ms(${step}) % ${MILLISECONDS_PER_DAY} <> 0`;
    return typed(failIf(partOfDay, message`Cannot add hours, minutes or seconds to a date`, move(value.sql)), type);
  });
}

function difference(left: Typed, right: Typed): Typed | undefined {
  const type = commonType(left.type, right.type);
  if (!type || !isTemporal(type)) return undefined;
  const [a, b] = [left, right].map(
    (side) => `epoch_us(${side.type.kind === 'time' ? wallClockOf(side) : instantOf(side)})`,
  );
  return typed(`to_microseconds(epoch_us(${roundedTo(3, `make_timestamp(${a} - ${b})`)}))`, DAY_TO_SECOND);
}

function scaledInterval(interval: string, type: TypeOf<'interval'>, operator: '*' | '/', factor: Typed): Typed {
  const count = type.unit === 'month' ? monthsOf(interval) : `epoch_ms(${interval})`;
  const result = strict([count, coerce(factor, DOUBLE).sql], (units, by) => {
    const whole = `CAST(trunc(${units} ${operator} ${by}) AS BIGINT)`;
    return type.unit === 'month' ? `to_months(CAST(${whole} AS INTEGER))` : `to_microseconds(${whole} * 1000)`;
  });
  return typed(result, type);
}

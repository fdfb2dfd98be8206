import { SqlError } from '../../common/errors.js';
import { asDecimal, commonType, isFloating, isInteger, isNumeric } from '../coercion.js';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  isNested,
  isNtz,
  MAX_DECIMAL_DIGITS,
  sameType,
  TIMESTAMP_NTZ,
  typeName,
  UNKNOWN,
  VARCHAR,
  type SqlType,
} from '../types.js';
import { cast } from './casts.js';
import { finestUnit, intervalOf, inUnit } from './intervals.js';
import { floatComparison, mayBeNaN } from './nan.js';
import { orderKey } from './nested-order.js';
import { sharing, type Site, type Value } from './values.js';

/** Returns the type to which Databricks converts two values to combine them, as in CASE or UNION. */
function widerType(a: SqlType, b: SqlType, ansi: boolean): SqlType | undefined {
  if (a.kind === 'unknown') return b;
  if (a.kind === 'timestamp' && b.kind === 'timestamp') return isNtz(a) ? b : a;
  if (b.kind === 'unknown' || (sameType(a, b) && !isNested(a))) return a;
  if ([a, b].some(isNtz) && [a, b].some(({ kind }) => kind === 'date')) return TIMESTAMP_NTZ;
  if (a.kind === 'varchar' || b.kind === 'varchar') {
    const other = a.kind === 'varchar' ? b : a;
    if (isNested(other)) return undefined;
    return !ansi ? VARCHAR : isInteger(other) ? BIGINT : isNumeric(other) ? DOUBLE : other;
  }
  if (isNumeric(a) && isNumeric(b)) return widerNumber(a, b, ansi);
  if (a.kind === 'array' && b.kind === 'array') {
    const element = widerType(a.element, b.element, ansi);
    return element && arrayOf(element);
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [widerType(a.key, b.key, ansi), widerType(a.value, b.value, ansi)];
    return key && value && { kind: 'map', key, value };
  }
  if (a.kind !== 'row' || b.kind !== 'row') return commonType(a, b);
  if (a.fields.length !== b.fields.length) return undefined;
  const types = a.fields.map(({ type }, index) => widerType(type, b.fields[index]!.type, ansi));
  return types.includes(undefined)
    ? undefined
    : { kind: 'row', fields: a.fields.map((field, index) => ({ ...field, type: types[index]! })) };
}

function widerNumber(a: SqlType, b: SqlType, ansi: boolean): SqlType {
  const hasDecimal = a.kind === 'decimal' || b.kind === 'decimal';
  if (isFloating(a) || isFloating(b)) return ansi || hasDecimal ? DOUBLE : commonType(a, b)!;
  if (!hasDecimal) return commonType(a, b)!;
  const [x, y] = [decimalOf({ type: a }), decimalOf({ type: b })];
  const whole = Math.max(x.precision - x.scale, y.precision - y.scale);
  const scale = Math.min(Math.max(x.scale, y.scale), MAX_DECIMAL_DIGITS - whole);
  return decimal(whole + scale, scale);
}

/** Returns the decimal type that an integer takes beside a decimal. A literal takes only the digits that it has. */
export function decimalOf({ type, constant }: Omit<Value, 'sql'>): SqlType & { kind: 'decimal' } {
  if (isInteger(type) && constant !== undefined) return decimal(constant.replace('-', '').length, 0);
  return type.kind === 'bigint' ? decimal(20, 0) : asDecimal(type);
}

export function widestType(types: SqlType[], site: Site): SqlType {
  return types.reduce((a, b) => {
    const wider = widerType(a, b, site.ansi);
    if (wider) return wider;
    throw new SqlError(`${typeName(a)} and ${typeName(b)} have no common type; add a CAST`, site.offset);
  }, UNKNOWN);
}

/** Casts the values to one type. */
export function unified(values: Value[], site: Site): Value[] {
  const type = widestType(
    values.map((value) => value.type),
    site,
  );
  return values.map((value) => cast(value, type, site));
}

/** Casts the values to types that Athena compares as Databricks does. */
export function comparable(values: Value[], site: Site): Value[] {
  if (values.some(({ unit }) => unit)) {
    const unit = finestUnit(values, site);
    return values.map((value) => intervalOf(inUnit(value, unit), unit));
  }
  if (values.every(({ type }) => isInteger(type))) return values;
  const other = values.find(({ type }) => type.kind !== 'varchar');
  if (site.ansi || values.length !== 2 || !other) return unified(values, site);
  if (values.some(({ type }) => type.kind === 'varchar'))
    return values.map((value) => cast(value, other.type.kind === 'decimal' ? DOUBLE : other.type, site));
  const number = values.find(({ type }) => isNumeric(type));
  return unified(
    values.map((value) => (number && value.type.kind === 'boolean' ? cast(value, number.type, site) : value)),
    site,
  );
}

/** Inside an array or a struct, Databricks takes NULL to equal NULL. */
export function comparison(operator: string, pair: Value[], site: Site): string {
  const sides = comparable(pair, site);
  const ofFloats = isFloating(sides[0]!.type) && floatComparison(operator, sides, pair.map(mayBeNaN));
  if (ofFloats) return ofFloats;
  if (/^[<>]=?$/.test(operator)) return sides.map(orderKey).join(` ${operator} `);
  if (!isNested(sides[0]!.type) || !['=', '<>'].includes(operator))
    return sides.map(({ sql }) => sql).join(` ${operator} `);
  const test = operator === '=' ? 'IS NOT DISTINCT FROM' : 'IS DISTINCT FROM';
  return sharing(sides, (a, b) => ({
    sql: `if(${a.sql} IS NOT NULL AND ${b.sql} IS NOT NULL, ${a.sql} ${test} ${b.sql})`,
    type: BOOLEAN,
  })).sql;
}

import { SqlError } from '../../common/errors.js';
import { isFloating, isInteger, isNumeric } from '../coercion.js';
import { literal } from '../quote.js';
import { BIGINT, DOUBLE, isNested, isNtz, sameType, TIMESTAMP, typeName, type SqlType } from '../types.js';
import { epochMicros, epochSeconds, fromEpochMicros, fromEpochSeconds } from './instants.js';
import { inUnit } from './intervals.js';
import { asText, fromText, isOddTime, withoutZone } from './text-casts.js';
import { castTo, failure, fieldOf, plainType, refusal, sharing, type Site, type Value } from './values.js';

/** Translates Databricks' CAST, or with `orNull` its TRY_CAST. */
export function cast(value: Value, target: SqlType, site: Site, orNull = false): Value {
  const [from, type] = [value.type, plainType(target)];
  if (type.kind === 'unknown' || (sameType(from, type) && !value.unit)) return { ...value, type };
  if (from.kind === 'unknown')
    return value.raises ? { sql: failure(value.raises, type), type } : castTo(value.sql, type);
  const plain = value.constant === undefined ? undefined : plainConstant(value, type);
  if (plain) return { sql: plain, type, constant: isInteger(type) && isInteger(from) ? value.constant : undefined };
  if (from.kind === 'varchar' && isNtz(type))
    return { ...cast({ sql: withoutZone(value.sql), type: from }, TIMESTAMP, site, orNull), type };
  return sharing([value], (shared) => {
    const sql = converted(shared, type, site, orNull);
    if (sql !== undefined) return { sql, type };
    const wayOut = from.kind === 'varchar' && isNested(type) ? '; parse JSON text with from_json' : '';
    throw new SqlError(`${typeName(from)} cannot be cast to ${typeName(type)}${wayOut}`, site.offset);
  });
}

/** Returns a plain cast of a literal, if Athena reads that literal as Databricks does. */
function plainConstant({ sql, type: from, constant }: Value, to: SqlType): string | undefined {
  const [, day = '', clock] =
    /^(\d{4}-\d\d-\d\d)( (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?)?$/.exec(constant!) ?? [];
  const isDay = day !== '' && (new Date(day).toJSON() ?? '').startsWith(day);
  const fits =
    (isDay && (to.kind === 'timestamp' || (to.kind === 'date' && !clock))) ||
    (/^-?\d{1,9}$/.test(constant!) && ['integer', 'bigint', 'double'].includes(to.kind));
  return fits && (from.kind === 'varchar' || isInteger(from)) ? castTo(sql, to).sql : undefined;
}

function converted(value: Value, to: SqlType, site: Site, orNull: boolean): string | undefined {
  const { sql, type: from, unit } = value;
  const lenient = orNull || !site.ansi;
  // Without ANSI mode, Databricks wraps an integer that is too large. Here the cast is left to fail.
  const native = (inner: string): string =>
    `${orNull || (lenient && to.kind === 'decimal') ? 'TRY_CAST' : 'CAST'}(${inner} AS ${typeName(to)})`;
  if (unit)
    return isInteger(to)
      ? native(unit === 'microsecond' || unit === 'millisecond' ? `${inUnit(value, 'microsecond')} / 1000000` : sql)
      : undefined;
  if (to.kind === 'varchar') return asText(value, site.ansi || orNull);
  if (from.kind === 'varchar') {
    if (to.kind === 'varbinary') return `to_utf8(${sql})`;
    const attempt = fromText(sql, to, !site.ansi && !orNull);
    if (!attempt || !lenient) return attempt && orInvalid(attempt, sql, to);
    if (to.kind !== 'date' && to.kind !== 'timestamp') return attempt;
    const odd = refusal('a year beyond four digits, a time without a date, or a zone such as PST; give a pattern', to);
    return `coalesce(${attempt}, if(${isOddTime(sql, to)}, ${odd}))`;
  }
  if (isNested(from)) return nested(value, to, (inner, type) => cast(inner, type, site, orNull).sql);
  if (isNumeric(from) && isInteger(to)) return native(isInteger(from) ? sql : `truncate(${sql})`);
  // Databricks takes the digits of the double, in which the float 0.1 is 0.10000000149011612.
  if (from.kind === 'real' && to.kind === 'decimal') return native(castTo(sql, DOUBLE).sql);
  if ((isNumeric(from) || from.kind === 'boolean') && (isNumeric(to) || to.kind === 'boolean')) return native(sql);
  if ((from.kind === 'date' && to.kind === 'timestamp') || (from.kind === 'timestamp' && to.kind === 'date'))
    return castTo(sql, to).sql;
  if (from.kind === 'timestamp' && isInteger(to)) return native(epochSeconds(sql));
  if (from.kind === 'timestamp' && isNumeric(to)) return native(`${castTo(epochMicros(sql), DOUBLE).sql} / 1e6`);
  if (to.kind !== 'timestamp' || !isNumeric(from)) return undefined;
  if (isInteger(from)) return fromEpochSeconds(sql);
  const micros = castTo(`truncate(${isFloating(from) ? castTo(sql, DOUBLE).sql : sql} * 1000000)`, BIGINT);
  return sharing([micros], (shared) => ({ sql: fromEpochMicros(shared.sql), type: to })).sql;
}

/** Fails where `attempt` could not read a text. */
export function orInvalid(attempt: string, text: string, type: SqlType): string {
  // The quotes show empty text, which is the usual cause.
  const advice = `' is not a valid ${typeName(type)}; use a try_ function, or set spark.sql.ansi.enabled to false`;
  return `coalesce(${attempt}, ${failure(`${literal("'")} || ${text} || ${literal(advice)}`, type)})`;
}

function nested(value: Value, to: SqlType, inner: (value: Value, to: SqlType) => string): string | undefined {
  const { sql, type: from } = value;
  if (from.kind === 'array' && to.kind === 'array') {
    if (from.element.kind === 'unknown') return castTo(sql, to).sql;
    return `transform(${sql}, _x -> ${inner({ sql: '_x', type: from.element }, to.element)})`;
  }
  if (from.kind === 'map' && to.kind === 'map') {
    if (from.key.kind === 'unknown') return castTo(sql, to).sql;
    const keyed = `transform_keys(${sql}, (_k, _x) -> ${inner({ sql: '_k', type: from.key }, to.key)})`;
    return `transform_values(${keyed}, (_k, _x) -> ${inner({ sql: '_x', type: from.value }, to.value)})`;
  }
  if (from.kind !== 'row' || to.kind !== 'row' || from.fields.length !== to.fields.length) return undefined;
  const fields = from.fields.map((field, index) => inner(fieldOf(value, field), to.fields[index]!.type));
  return `if(${sql} IS NOT NULL, ${castTo(`ROW(${fields.join(', ')})`, to).sql})`;
}

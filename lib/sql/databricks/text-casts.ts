import { isFloating, isInteger } from '../coercion.js';
import { typeName, VARCHAR, type SqlType } from '../types.js';
import { inZone } from './instants.js';
import { castTo, fieldOf, sharing, type Value } from './values.js';

const DAY = String.raw`\d{4}-\d\d?-\d\d?`;

/** A year or a month alone means its first day. */
function withWholeDate(text: string): string {
  return String.raw`regexp_replace(regexp_replace(trim(${text}), '^(\d{4})$', '$1-1'), '^(\d{4}-\d\d?)$', '$1-1')`;
}

function timestampFrom(text: string): string {
  const plain = String.raw`'^\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d(?:\.\d{1,6})?Z?)?\z'`;
  const withMinutes = String.raw`regexp_replace(${withWholeDate(text)}, '^(${DAY}[ T]\d\d?)$', '$1:0')`;
  const withSeconds = String.raw`regexp_replace(${withMinutes}, '^(${DAY}[ T]\d\d?:\d\d?)$', '$1:0')`;
  const parts = String.raw`'^(${DAY})(?:[ T](\d\d?:\d\d?:\d\d?)(?:(\.\d{1,6})\d*|\.)? *([A-Z+\-].*)?)?$'`;
  const spelled = `trim(regexp_replace(regexp_extract(${withSeconds}, ${parts}), ${parts}, '$1 $2$3 $4'))`;
  return `if(regexp_like(${text}, ${plain}), TRY_CAST(replace(replace(${text}, 'T', ' '), 'Z', '') AS timestamp(6)), ${inZone(`TRY_CAST(${spelled} AS timestamp(6) with time zone)`)})`;
}

const REST_OF_DATE = String.raw`(?:-(?:0?[1-9]|1[0-2])(?:-\d\d?(?:[ T].*)?)?)?`;
const farDate = (digits: number): string => String.raw`(?:[+\-]\d{4,${digits}}|\d{5,${digits}})${REST_OF_DATE}`;
const TIME_ALONE = String.raw`T\d\d?|T?(?:[01]?\d|2[0-3]):[0-5]?\d(?::[0-5]?\d(?:[.Z+\-].*)?)?`;
/** Athena may lack these names that Java has for zones. */
const SHORT_ZONES = String.raw`(?:[ABCEHIJMNPSV]S|A[CEGR]|[BIN]E|C[ANT]|E[AC]|MI|P[LNR]|U)T|(?:UTC?|GMT)?[+\-][\d:]+`;

const ZONE_AT_END = String.raw`'(:\d\d?:\d\d?(?:\.\d*)?) *(?:Z|UTC|GMT|[CEMW]ET|[A-Z]\w+/\S+|${SHORT_ZONES})\s*\z'`;

export function withoutZone(text: string): string {
  return `regexp_replace(${text}, ${ZONE_AT_END}, '$1')`;
}

export function unlessZoned(text: string): string {
  return `if(NOT regexp_like(${text}, ${ZONE_AT_END}), ${text})`;
}

/** Tests for text that Databricks reads as a date or a timestamp, but that `fromText` may not read. */
export function isOddTime(text: string, { kind }: SqlType): string {
  const odd =
    kind === 'date'
      ? farDate(7)
      : String.raw`${farDate(6)}|${TIME_ALONE}|${DAY}[ T]\d\d?:\d\d?:[\d.]+ *(?:${SHORT_ZONES})`;
  return String.raw`regexp_like(${text}, '^\s*(?:${odd})\s*\z')`;
}

/** Reads text as Databricks does, or gives NULL. Returns undefined if there is no such cast. */
export function fromText(text: string, to: SqlType, cutsFraction: boolean): string | undefined {
  const attempt = (sql: string): string => `TRY_CAST(${sql} AS ${typeName(to)})`;
  if (isInteger(to) && cutsFraction)
    return attempt(
      String.raw`regexp_extract(regexp_replace(trim(${text}), '^[+\-]?\.', '0.'), '^([+\-]?\d+)(?:\.\d*)?$', 1)`,
    );
  if (isInteger(to) || to.kind === 'decimal') return attempt(`trim(${text})`);
  if (isFloating(to)) {
    const word = `regexp_replace(lower(trim(${text})), '^[+]?(-?inf)(?:inity)?$', '$1')`;
    return `coalesce(${attempt(text)}, ${attempt(`CASE ${word} WHEN 'nan' THEN 'NaN' WHEN 'inf' THEN 'Infinity' WHEN '-inf' THEN '-Infinity' END`)})`;
  }
  if (to.kind === 'date') return attempt(`regexp_extract(${withWholeDate(text)}, '^(${DAY})(?:[ T].*)?$', 1)`);
  if (to.kind === 'timestamp') return timestampFrom(text);
  if (to.kind !== 'boolean') return undefined;
  const word = `lower(trim(${text}))`;
  return `CASE WHEN ${word} IN ('t', 'true', 'y', 'yes', '1') THEN true WHEN ${word} IN ('f', 'false', 'n', 'no', '0') THEN false END`;
}

/**
 * Writes a double or real as JSON. Athena's cast to text would give 1.5E0, so it serves only for a very large or small
 * double. There it has the same last digits as Java 17, on which Databricks runs.
 */
export function floatJson(value: Value): string {
  const json = (sql: string): string => `json_format(CAST(${sql} AS json))`;
  if (value.type.kind === 'real') return json(value.sql);
  return sharing([value], ({ sql }) => ({
    sql: `if(abs(${sql}) BETWEEN 1e7 AND ${Number.MAX_VALUE} OR abs(${sql}) < 1e-3 AND ${sql} <> 0, CAST(${sql} AS varchar), ${json(sql)})`,
    type: VARCHAR,
  })).sql;
}

/** Java gives a decimal an exponent if it has more than this many places, and only zeros in those. */
const PLAIN_PLACES = 6;

function withSmallExponent(value: Value, scale: number): string {
  return sharing([value], ({ sql }) => {
    const digits = `coalesce(regexp_extract(CAST(${sql} AS varchar), '[1-9].*'), '0')`;
    const pointed = String.raw`regexp_replace(${digits}, '^(\d)(\d)', '$1.$2')`;
    const small = `if(${sql} < 0, '-', '') || ${pointed} || 'E' || CAST(length(${digits}) - ${scale + 1} AS varchar)`;
    const isSmall = `abs(${sql}) < ${castTo(`'${(10 ** -PLAIN_PLACES).toFixed(PLAIN_PLACES)}'`, value.type).sql}`;
    return { sql: `if(${isSmall}, ${small}, CAST(${sql} AS varchar))`, type: VARCHAR };
  }).sql;
}

/** Writes a value as Databricks prints it. Only a cast in ANSI mode has `plainDecimals`; elsewhere 0 can be 0E-18. */
export function asText(value: Value, plainDecimals = false): string {
  const { type } = value;
  const member = (inner: Value): string => `coalesce(${asText(inner, plainDecimals)}, 'null')`;
  if (type.kind === 'decimal' && type.scale > PLAIN_PLACES && !plainDecimals)
    return withSmallExponent(value, type.scale);
  switch (type.kind) {
    case 'varchar':
      return value.sql;
    case 'real':
    case 'double':
      return `replace(${floatJson(value)}, '"', '')`;
    case 'timestamp':
      return String.raw`regexp_replace(CAST(${value.sql} AS varchar), '\.?0+$', '')`;
    case 'varbinary':
      return `from_utf8(${value.sql})`;
    case 'array':
    case 'map':
    case 'row':
      return sharing([value], (whole) => {
        if (type.kind === 'row') {
          const members = type.fields.map((field) => member(fieldOf(whole, field)));
          return { sql: `if(${whole.sql} IS NOT NULL, '{' || ${members.join(" || ', ' || ")} || '}')`, type: VARCHAR };
        }
        if (type.kind === 'array')
          return {
            sql: `('[' || array_join(transform(${whole.sql}, _x -> ${member({ sql: '_x', type: type.element })}), ', ') || ']')`,
            type: VARCHAR,
          };
        const entry = `${member({ sql: '_x[1]', type: type.key })} || ' -> ' || ${member({ sql: '_x[2]', type: type.value })}`;
        return {
          sql: `('{' || array_join(transform(map_entries(${whole.sql}), _x -> ${entry}), ', ') || '}')`,
          type: VARCHAR,
        };
      }).sql;
    default:
      return `CAST(${value.sql} AS varchar)`;
  }
}

import { DuckDBTypeId, type DuckDBStructType, type DuckDBType } from '@duckdb/node-api';
import { fitsWithin, isFloating, isNumeric } from '../../../../sql/coercion.js';
import { duckType } from '../../../../sql/duckdb/values.js';
import { identifier } from '../../../../sql/quote.js';
import { isNested, sameType, typesWithin, type Field, type SqlType } from '../../../../sql/types.js';
import { fieldNamesOf, typeFor, UTC_NANOSECONDS } from './types.js';

/**
 * These things can be true of a part of a value: it does not fit, it has no field, its nanoseconds were cut, or it was
 * NaN in a column of exact numbers.
 */
export type Finding = 'misfit' | 'extra' | 'cut' | 'notANumber';

/** Holds DuckDB SQL for a value in a column's type, and for the conditions of each finding. */
export interface Conversion {
  /** It is undefined if a cast converts every value exactly. */
  value?: string;
  findings: [Finding, condition: string][];
}

const BY_CAST: Conversion = { findings: [] };
/** DuckDB takes twice as long to bind each lambda inside another. */
const DEEPEST_LAMBDA = 8;

export function convert(sql: string, from: DuckDBType, to: SqlType, lambdas = 0): Conversion {
  const inList = (list: string, fromItem: DuckDBType, toItem: SqlType, assemble = (all: string) => all): Conversion => {
    const item = `e${lambdas}`;
    const each = (body: string): string => `list_transform(${list}, lambda ${item}: ${body})`;
    const { value, findings } = convert(item, fromItem, toItem, lambdas + 1);
    if (value === undefined) return BY_CAST;
    if (lambdas >= DEEPEST_LAMBDA) return ifUnchanged(sql, from, to);
    return {
      value: assemble(each(value)),
      findings: [...conditionsOf(findings)].map(([finding, any]) => [finding, `list_bool_or(${each(any)})`]),
    };
  };
  if (from.typeId === DuckDBTypeId.LIST && to.kind === 'array') return inList(sql, from.valueType, to.element);
  if (from.typeId === DuckDBTypeId.MAP && to.kind === 'map' && fitsWithin(typeFor(from.keyType), to.key))
    return inList(`map_values(${sql})`, from.valueType, to.value, (values) => `map(map_keys(${sql}), ${values})`);
  if (from.typeId === DuckDBTypeId.STRUCT && to.kind === 'row') return convertStruct(sql, from, to.fields, lambdas);
  return convertScalar(sql, from, to);
}

/** Returns one condition for each kind of finding. */
export function conditionsOf(findings: Conversion['findings']): Map<Finding, string> {
  const conditions = new Map<Finding, string>();
  for (const [finding, condition] of findings)
    conditions.set(finding, conditions.has(finding) ? `${conditions.get(finding)} OR ${condition}` : condition);
  return conditions;
}

export function castTo(sql: string, type: SqlType): string {
  return `CAST(${sql} AS ${duckType(type)})`;
}

/** DuckDB writes NaN and Infinity bare, which no JSON parser takes, so they are put in quotes. */
export function jsonOf(sql: string, type: DuckDBType): string {
  if (!typesWithin(typeFor(type)).some(isFloating)) return `to_json(${sql})`;
  return String.raw`CAST(regexp_replace(to_json(${sql}), '"((?:[^"\\]|\\.)*)"|(NaN|-?Infinity)', '"\1\2"', 'g') AS JSON)`;
}

function convertStruct(sql: string, from: DuckDBStructType, fields: Field[], lambdas: number): Conversion {
  const entry = (place: number): string => `(${sql}).${identifier(from.entryNames[place]!)}`;
  const places = new Map(fieldNamesOf(from).map((name, place) => [name, place]));
  const parts = fields.map(({ name, type }) => {
    const place = places.get(name);
    if (place === undefined) return { name, type, place, ...BY_CAST };
    return { name, type, place, ...convert(entry(place), from.entryTypes[place]!, type, lambdas) };
  });
  const taken = new Set(parts.map(({ place }) => place));
  const extras = [...from.entryNames.keys()].filter((place) => !taken.has(place));
  // A cast matches fields by name, in any case.
  const casts = parts.every(
    ({ name, place, value }) =>
      place === undefined ||
      (value === undefined && from.entryNames[place]!.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) === name),
  );
  if (casts && extras.length === 0) return BY_CAST;
  const members = parts.map(
    ({ name, type, place, value }) =>
      `${identifier(name)} := ${value ?? castTo(place === undefined ? 'NULL' : entry(place), type)}`,
  );
  return {
    value: `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${members.join(', ')}) END`,
    findings: [
      ...parts.flatMap(({ findings }) => findings),
      ...extras.map((place): [Finding, string] => ['extra', `${entry(place)} IS NOT NULL`]),
    ],
  };
}

function convertScalar(sql: string, from: DuckDBType, to: SqlType): Conversion {
  const natural = typeFor(from);
  if (to.kind === 'varchar') {
    if (natural.kind === 'varbinary') return unlessNull(sql, `TRY(decode(${sql}))`);
    if (from === UTC_NANOSECONDS) return { value: `(${castTo(sql, to)} || '+00')`, findings: [] };
    return isNested(natural) ? { value: castTo(jsonOf(sql, from), to), findings: [] } : BY_CAST;
  }
  if (isNested(natural) || isNested(to)) return unlessNull(sql, castTo('NULL', to));
  if (from.typeId === DuckDBTypeId.TIMESTAMP_NS && to.kind === 'timestamp') return inMicroseconds(sql);
  if (isDated(to) && sameType(natural, to)) return unlessNull(sql, onlyIf([inKnownYears(sql)], castTo(sql, to)));
  if (fitsWithin(natural, to)) return BY_CAST;
  if (!isFloating(natural) || isFloating(to) || !isNumeric(to)) return ifUnchanged(sql, from, to);
  // pandas turns a column of integers into doubles as soon as one is missing, and NaN stands for that one.
  const { value, findings } = ifUnchanged(`nullif(${sql}, 'NaN')`, from, to);
  return { value, findings: [...findings, ['notANumber', `isnan(${sql})`]] };
}

/** A cast would move a time before 1970 forward, perhaps into the next day. */
function inMicroseconds(sql: string): Conversion {
  const [whole, rest] = [`epoch_ns(${sql}) // 1000`, `epoch_ns(${sql}) % 1000`];
  const finite = `isfinite(${sql})`;
  const { value, findings } = unlessNull(
    sql,
    onlyIf([finite], `make_timestamp(${whole} - CAST(${rest} < 0 AS BIGINT))`),
  );
  return { value, findings: [...findings, ['cut', `(${finite} AND ${rest} <> 0)`]] };
}

/** A value fits if it comes back the same. */
function ifUnchanged(sql: string, from: DuckDBType, to: SqlType): Conversion {
  const cast = `TRY_CAST(${sql} AS ${duckType(to)})`;
  const fits = [`TRY_CAST(${cast} AS ${from.toString()}) = ${sql}`, ...(isDated(to) ? [inKnownYears(cast)] : [])];
  return unlessNull(sql, onlyIf(fits, cast));
}

function unlessNull(sql: string, value: string): Conversion {
  return { value, findings: [['misfit', `(${sql} IS NOT NULL AND ${value} IS NULL)`]] };
}

function onlyIf(conditions: string[], value: string): string {
  return `CASE WHEN ${conditions.join(' AND ')} THEN ${value} END`;
}

function isDated({ kind }: SqlType): boolean {
  return kind === 'date' || kind === 'timestamp';
}

/** Outside these years the engines and writers disagree on what a date is. */
function inKnownYears(sql: string): string {
  return `year(${sql}) BETWEEN 1 AND 9999`;
}

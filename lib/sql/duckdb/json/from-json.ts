import { isNumeric } from '../../coercion.js';
import { literal } from '../../quote.js';
import { BOOLEAN, DOUBLE, typeName, VARCHAR, type SqlType } from '../../types.js';
import { bind, each, keep } from '../binding.js';
import { containsType } from '../comparison.js';
import { failIf, failure, message } from '../failures.js';
import { joined } from '../lists.js';
import { mapFrom } from '../maps.js';
import { rowOf, textLiteral, type Typed, type TypeOf } from '../values.js';
import { withoutRepeatedKeys } from './repeats.js';
import { isFraction, respelled, tokensOf, unquoted } from './text.js';
import { isJsonKey } from './to-json.js';

/** The mark is a noncharacter, which text does not hold. */
const FRACTION_MARK = '\uFDD0';

type Cast = (value: Typed, to: SqlType) => string;

/** Casts a json value, if Athena has that cast for the type. */
export function fromJson(json: string, to: SqlType, cast: Cast): string | undefined {
  return isReadable(to) ? read(json, to, cast) : undefined;
}

/** Prepares JSON text for `fromJson`. DuckDB would read a long fraction as a double, so for a decimal it is marked. */
export function asWritten(source: string, to: SqlType): string {
  const keepsDigits =
    containsType(to, ({ kind }) => kind === 'decimal') && !containsType(to, ({ kind }) => kind === 'json');
  if (!keepsDigits) return `json(${source})`;
  return bind([source], (text) => {
    const marked = each(
      tokensOf(text),
      (token) => `CASE WHEN ${isFraction(token)} THEN '"${FRACTION_MARK}' || ${token} || '"' ELSE ${token} END`,
    );
    return `json(CASE WHEN regexp_matches(${text}, '[\\d.]{17}') THEN ${joined(marked, "''")} ELSE ${text} END)`;
  });
}

function isReadable(type: SqlType): boolean {
  if (type.kind === 'array') return isReadable(type.element);
  if (type.kind === 'map') return isJsonKey(type.key) && isReadable(type.value);
  if (type.kind === 'row') return type.fields.every((field) => isReadable(field.type));
  return isJsonKey(type) || type.kind === 'json';
}

function read(sql: string, to: SqlType, cast: Cast): string {
  if (to.kind === 'json') return respelled(bind([`CAST(${sql} AS VARCHAR)`], withoutRepeatedKeys), (text) => text);
  return bind([`CAST(${sql} AS VARCHAR)`], (json) => {
    const branches = Object.entries(readers(json, to, cast)).map(([test, value]) => `WHEN ${test} THEN ${value}`);
    const misfit = failure(message`Cannot cast ${json} to ${literal(typeName(to))}`);
    return `CASE WHEN ${json} IS NULL OR ${json} = 'null' THEN NULL ${branches.join(' ')} ELSE ${misfit} END`;
  });
}

/** Maps each test of what the JSON holds to the SQL that reads it. */
function readers(json: string, to: SqlType, cast: Cast): Record<string, string> {
  const starts = (character: string): string => `starts_with(${json}, '${character}')`;
  const [elements, values] = [`json_extract(${json}, '$[*]')`, `json_extract(${json}, '$.*')`];
  if (to.kind === 'array') return { [starts('[')]: each(elements, (item) => read(item, to.element, cast)) };
  if (to.kind === 'map') {
    const keys = each(`json_keys(${json})`, (key) => cast({ sql: key, type: VARCHAR }, to.key));
    return {
      [starts('{')]: mapFrom(
        keys,
        each(values, (item) => read(item, to.value, cast)),
      ),
    };
  }
  if (to.kind === 'row') {
    return {
      [`${starts('{')} OR (${starts('[')} AND json_array_length(${json}) = ${to.fields.length})`]: readRow(
        json,
        to,
        cast,
      ),
    };
  }
  const as = (sql: string, type: SqlType): string => cast({ sql, type }, to);
  const double = as(`CAST(${json} AS DOUBLE)`, DOUBLE);
  const digits = `${json}[3:-2]`;
  return {
    [starts(`"${FRACTION_MARK}`)]:
      to.kind === 'decimal' ? as(digits, VARCHAR) : as(`CAST(${digits} AS DOUBLE)`, DOUBLE),
    [starts('"')]: as(unquoted(json), VARCHAR),
    [`${json} IN ('true', 'false')`]: as(`(${json} = 'true')`, BOOLEAN),
    [isFraction(json)]: double,
    [`NOT ${starts('[')} AND NOT ${starts('{')}`]: isNumeric(to) || to.kind === 'varchar' ? as(json, VARCHAR) : double,
  };
}

/** An array gives the fields in order. An object gives them by name, in any case. */
function readRow(json: string, to: TypeOf<'row'>, cast: Cast): string {
  const isObject = `starts_with(${json}, '{')`;
  const items = `CASE WHEN ${isObject} THEN json_extract(${json}, '$.*') ELSE json_extract(${json}, '$[*]') END`;
  return bind([items, each(`json_keys(${json})`, (key) => `lower(${key})`)], (values, keys) => {
    const names = to.fields.map(({ name }) => textLiteral(name));
    const fields = to.fields.map(({ type }, index) =>
      read(
        `${values}[CASE WHEN ${isObject} THEN list_position(${keys}, ${names[index]}) ELSE ${index + 1} END]`,
        type,
        cast,
      ),
    );
    const repeated = keep(
      keys,
      (key, at) => `${key} IN (${names.join(', ')}) AND list_position(${keys}, ${key}) < ${at}`,
    );
    return failIf(`len(${repeated}) > 0`, message`Duplicate field in ${json}`, rowOf(fields, to));
  });
}

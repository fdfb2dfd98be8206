import { isFloating, isInteger } from '../../coercion.js';
import { BIGINT, BOOLEAN, JSON_TYPE, VARCHAR, type SqlType } from '../../types.js';
import { bind, each, strict } from '../binding.js';
import { failIf, message } from '../failures.js';
import { pointerOf, readable, scalarAt } from '../json/extract.js';
import { isFraction, isJson, respelled, unquoted, withSortedKeys } from '../json/text.js';
import { typed, type Typed } from '../values.js';
import { argumentAs, argumentOf, expectCount, signatures, type CallSite, type Rule } from './rule.js';

function checked(text: string): string {
  return strict([text], (json) => failIf(`NOT ${isJson(json)}`, message`Cannot convert '${json}' to JSON`, json));
}

export function parsedJson(text: string): Typed {
  const parsedFrom = checked(text);
  return { ...typed(withSortedKeys(respelled(`json(${parsedFrom})`)), JSON_TYPE), parsedFrom };
}

function documentOf(call: CallSite): Typed {
  return argumentOf(call, 0, 'json', 'varchar', 'unknown');
}

/** Defines a function of a document, given as text or as json, and a path into it. */
function atPath(result: SqlType, build: (document: string, pointer: string) => string): Rule {
  return (call) => {
    expectCount(call, 2);
    const { sql, type } = documentOf(call);
    const pointer = pointerOf(argumentAs(call, 1, VARCHAR), call.offset);
    const value = strict([`CAST(${sql} AS VARCHAR)`, pointer], (text, at) =>
      type.kind === 'json' ? build(text, at) : bind([readable(text, at)], (document) => build(document, at)),
    );
    return typed(value, result);
  };
}

function ifArray(text: string, result: string): string {
  return `CASE WHEN ${isJson(text)} AND regexp_matches(${text}, '^\\s*\\[') THEN ${result} END`;
}

/** Reads an element so as to compare it with a value of this type. An element of another type gives NULL. */
function elementAs(type: SqlType, token: string): string | undefined {
  if (type.kind === 'varchar') return `CASE WHEN starts_with(${token}, '"') THEN ${unquoted(token)} END`;
  if (type.kind === 'boolean') return `CASE ${token} WHEN 'true' THEN TRUE WHEN 'false' THEN FALSE END`;
  if (isInteger(type)) return `CASE WHEN NOT ${isFraction(token)} THEN TRY_CAST(${token} AS BIGINT) END`;
  return isFloating(type) || type.kind === 'decimal'
    ? `CASE WHEN ${isFraction(token)} THEN CAST(${token} AS DOUBLE) END`
    : undefined;
}

export const json: Record<string, Rule> = {
  json_parse(call) {
    expectCount(call, 1);
    return parsedJson(argumentAs(call, 0, VARCHAR).sql);
  },
  json_format: signatures([[JSON_TYPE], VARCHAR, (value) => value]),
  json_extract: atPath(JSON_TYPE, (document, pointer) => respelled(`json_extract(${document}, ${pointer})`)),
  json_extract_scalar: atPath(VARCHAR, scalarAt),
  json_size: atPath(BIGINT, (document, pointer) =>
    bind(
      [`json_extract(${document}, ${pointer})`],
      (value) => `json_array_length(${value}) + len(json_keys(${value}))`,
    ),
  ),
  json_array_length(call) {
    expectCount(call, 1);
    return typed(
      strict([`CAST(${documentOf(call).sql} AS VARCHAR)`], (text) => ifArray(text, `json_array_length(${text})`)),
      BIGINT,
    );
  },
  json_array_contains(call) {
    const [, { sql, type }] = call.args(2);
    const contains = (text: string, wanted: string): string => {
      const elements = each(
        `json_extract(${text}, '$[*]')`,
        (item) => elementAs(type, `CAST(${item} AS VARCHAR)`) ?? call.mismatch(),
      );
      return ifArray(text, `list_contains(${elements}, ${wanted})`);
    };
    return typed(strict([`CAST(${documentOf(call).sql} AS VARCHAR)`, sql], contains), BOOLEAN);
  },
  json_array_get(call) {
    expectCount(call, 2);
    // As on Athena, a string loses its quotes, and so is not valid JSON.
    const element = (text: string, index: string): string => {
      const at = `CASE WHEN ${index} < 0 THEN CAST(json_array_length(${text}) AS BIGINT) + ${index} ELSE ${index} END`;
      const found = bind(
        [`'/' || ${at}`],
        (pointer) =>
          `CASE WHEN json_type(${text}, ${pointer}) IN ('OBJECT', 'ARRAY') THEN ${respelled(`json_extract(${text}, ${pointer})`)} ELSE ${scalarAt(text, pointer)} END`,
      );
      return ifArray(text, found);
    };
    return typed(
      strict([`CAST(${documentOf(call).sql} AS VARCHAR)`, argumentAs(call, 1, BIGINT).sql], element),
      JSON_TYPE,
    );
  },
  is_json_scalar(call) {
    expectCount(call, 1);
    return typed(`NOT regexp_matches(${checked(`CAST(${documentOf(call).sql} AS VARCHAR)`)}, '^\\s*[\\[{]')`, BOOLEAN);
  },
};

import { literal } from '../../quote.js';
import { VARCHAR, type SqlType } from '../../types.js';
import { refusal, sharing, type Value } from '../values.js';

const STRINGS = String.raw`"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'`;
const QUOTE_ESCAPES = [
  ['\\\\', '\\u005c'],
  ["\\'", "'"],
  ['\\"', '"'],
  ['"', '\\"'],
].map((pair) => literal(pair));
const CONTROL_ESCAPES = ['\t', '\n', '\r'].map(
  (character) => `chr(${character.charCodeAt(0)}), '${JSON.stringify(character).slice(1, -1)}'`,
);

/** This mark surrounds a bare NaN or Infinity once it is a string. Read as text, such a number has quotes. */
export const BARE = '~bare:7f3a9c~';

/**
 * Both of Spark's parsers take single quotes. That of paths also takes line breaks and tabs in a string, and that of
 * from_json takes NaN.
 */
export type Reader = 'path' | 'schema';

function repaired(text: string, reader: Reader): string {
  const [tokens, content, escapes] =
    reader === 'path'
      ? [STRINGS, 'coalesce(_m[1], _m[2])', [...QUOTE_ESCAPES, ...CONTROL_ESCAPES]]
      : [`${STRINGS}|(NaN|-?Infinity)`, `coalesce(_m[1], _m[2], '${BARE}' || _m[3] || '${BARE}')`, QUOTE_ESCAPES];
  const escaped = escapes.reduce((sql, pair) => `replace(${sql}, ${pair})`, content);
  return `regexp_replace(${text}, ${literal(tokens)}, _m -> '"' || ${escaped} || '"')`;
}

/**
 * Gives `build` the text as strict JSON, or NULL if Spark could not read it. Unchecked, Athena would find the values
 * before the place where a document breaks off.
 */
export function withDocument(text: Value, reader: Reader, build: (document: string) => Value): Value {
  return sharing([text], ({ sql }) => {
    const { sql: body, type } = build('_d');
    const parses = (source: string): string => `json_size(${source}, '$') IS NOT NULL`;
    // Text that is not JSON is slow to rule out on the local engine, so the usual sign of it is looked for first.
    const isStrict = parses(String.raw`if(NOT regexp_like(${sql}, '^[\s\[{]*'''), ${sql})`);
    const second = `transform(ARRAY[${repaired(sql, reader)}], _d -> if(${parses('_d')}, _d))[1]`;
    return { sql: `transform(ARRAY[if(${isStrict}, ${sql}, ${second})], _d -> ${body})[1]`, type };
  });
}

/** Fails at a repeated key, as Spark mostly takes its last value and Athena its first. A cast to a map detects one. */
export function withoutRepeats(json: string, result: string, type: SqlType = VARCHAR): string {
  return `if(${hasRepeats(json)}, ${repeatedKey(type)}, ${result})`;
}

export function hasRepeats(json: string): string {
  return `starts_with(json_format(${json}), '{') AND TRY_CAST(${json} AS map(varchar, json)) IS NULL`;
}

export function repeatedKey(type: SqlType): string {
  return refusal('a JSON object with a repeated key; remove one first, as with regexp_replace', type);
}

/** Athena's cast of `json` to `items` keeps only the last of a repeated key, which shows in the number of keys. */
export function losesKeys(json: string, items: string): string {
  const keys = (value: string): string => `cardinality(split(json_format(${value}), '":'))`;
  return `${keys(json)} > ${keys(`CAST(${items} AS json)`)}`;
}

/** This mark starts a long fraction once it is a string. */
export const LONG = '~long:7f3a9c~';

/** Athena makes a double of a fraction in an array or a map, so a fraction too long for a double is quoted. */
export function withLongFractions(document: string): string {
  const tokens = String.raw`("(?:[^"\\]|\\.)*")|(-?\d+\.\d+(?:[eE][+\-]?\d+)?)`;
  const token = `coalesce(_m[1], if(length(_m[2]) > 16, '"${LONG}' || _m[2] || '"', _m[2]))`;
  return `if(regexp_like(${document}, '[0-9.]{17}'), regexp_replace(${document}, ${literal(tokens)}, _m -> ${token}), ${document})`;
}

/** Rewrites the quoted long fractions in JSON text as the doubles that Spark writes for them. */
export function withoutLongFractions(text: string): string {
  return `regexp_replace(${text}, '"${LONG}([^"]*)"', _m -> json_format(CAST(CAST(_m[1] AS double) AS json)))`;
}

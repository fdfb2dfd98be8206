// A json value is held as the text that Athena would print for it. DuckDB parses it, but spells some tokens otherwise.
import { bind, each, fold, keep } from '../binding.js';
import { javaFloatText } from '../casts/numbers.js';
import { refuseIf } from '../failures.js';
import { joined } from '../lists.js';

export const STRING = '"(?:[^"\\\\]|\\\\.)*"';
const BARE_WORD = '[^\\s"{}\\[\\],:]+';
const BEYOND_16_BITS = '[\\x{10000}-\\x{10FFFF}]';

/** DuckDB also reads trailing commas, NaN and Infinity, which Athena does not. */
export function isJson(text: string): string {
  const lenient = `^(?:[^"]|${STRING})*(?:,\\s*[\\]}]|(?i:na|i))`;
  const wouldParse = `json_valid(regexp_replace(${text}, '\\\\u[dD][89a-fA-F]\\w\\w', '', 'g'))`;
  return `(CASE WHEN json_valid(${text}) THEN NOT regexp_matches(${text}, '${lenient}')
    ELSE ${refuseIf(wouldParse, 'JSON with half of a surrogate pair', 'FALSE')} END)`;
}

export function tokensOf(text: string): string {
  return `regexp_extract_all(${text}, '${STRING}|${BARE_WORD}|\\S')`;
}

export function isFraction(token: string): string {
  return `regexp_matches(${token}, '^-?\\d+[.eE]')`;
}

export function unquoted(token: string): string {
  return `json_extract_string(${token}, '$')`;
}

/** NaN and the infinities are written as strings. */
export function jsonNumber(float: string): string {
  return `regexp_replace(${javaFloatText(float)}, '.*[Ny]$', '"\\0"')`;
}

/** Athena escapes a character beyond 16 bits as a surrogate pair. */
function withSurrogates(text: string): string {
  const escaped = each(`string_split(${text}, '')`, (character) => {
    const code = `(unicode(${character}) - 65536)`;
    return `CASE WHEN ${code} < 0 THEN ${character} ELSE printf('\\u%X\\u%X', 55296 + ${code} // 1024, 56320 + ${code} % 1024) END`;
  });
  return `CASE WHEN regexp_matches(${text}, '${BEYOND_16_BITS}') THEN ${joined(escaped, "''")} ELSE ${text} END`;
}

export function quoted(text: string): string {
  return bind([`CAST(to_json(${text}) AS VARCHAR)`], withSurrogates);
}

/** Respells JSON that DuckDB wrote as Athena would. A cast to an array, map or row leaves its characters unescaped. */
export function respelled(json: string, spellString = withSurrogates): string {
  return bind([`CAST(${json} AS VARCHAR)`], (text) => {
    const tokens = each(
      tokensOf(text),
      (token) => `CASE WHEN ${isFraction(token)} THEN ${jsonNumber(`CAST(${token} AS DOUBLE)`)}
        WHEN ${token} = '-0' THEN '0' ELSE ${spellString(token)} END`,
    );
    const differs = `regexp_matches(${text}, '\\d[eE]|\\d{8}\\.|\\.000|[\\[:,]-0|^-0|${BEYOND_16_BITS}')`;
    return `CASE WHEN ${differs} THEN ${joined(tokens, "''")} ELSE ${text} END`;
  });
}

/** Builds an object from a list of its keys and values in turn. If a key is repeated, its last value counts. */
function sortedObject(items: string): string {
  const members = each(
    `range(1, len(${items}), 2)`,
    (at) =>
      `struct_pack(key := ${unquoted(`${items}[${at}]`)}, place := ${at}, member := ${items}[${at}] || ':' || ${items}[${at} + 1])`,
  );
  return bind([`list_sort(${members})`], (sorted) => {
    const last = keep(sorted, (entry, at) => `${entry}.key IS DISTINCT FROM ${sorted}[${at} + 1].key`);
    return `'{' || ${joined(
      each(last, (entry) => `${entry}.member`),
      "','",
    )} || '}'`;
  });
}

/** Sorts the keys of every object. A stack gathers tokens until a closing bracket folds them into one value. */
export function withSortedKeys(json: string): string {
  const step = (stack: string, token: string): string => {
    const opened = `len(${stack}) - list_position(list_reverse(${stack}), translate(${token}[1], '}]', '{[')) + 1`;
    const closed = bind([`(${opened})`], (at) =>
      bind([`${stack}[${at} + 1:]`], (items) => {
        const value = `CASE WHEN ${token}[1] = '}' THEN ${sortedObject(items)} ELSE '[' || ${joined(items, "','")} || ']' END`;
        return `list_append(${stack}[:${at} - 1], ${value})`;
      }),
    );
    return `CASE WHEN ${token}[1] IN ('}', ']') THEN ${closed} ELSE ${stack} || ${token} END`;
  };
  return bind([json], (text) => {
    const tokens = each(`regexp_extract_all(${text}, '${STRING}|${BARE_WORD}|[{}\\[\\]]')`, (token) => `[${token}]`);
    const sorted = `${fold(tokens, 'CAST([] AS VARCHAR[])', step)}[1]`;
    return `CASE WHEN regexp_matches(${text}, ',${STRING}:') THEN ${sorted} ELSE ${text} END`;
  });
}

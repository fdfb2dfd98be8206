import { NotLocalError } from '../../../common/errors.js';
import { bind, each, keep } from '../binding.js';
import { refuseIf } from '../failures.js';
import { joined } from '../lists.js';
import { textLiteral, type Typed } from '../values.js';
import { isFraction, isJson, STRING, tokensOf, unquoted } from './text.js';

const STEP = /\.([\p{L}\p{N}_:]+)|\[([\p{L}\p{N}_:]+)\]|\["((?:[^"\\]|\\["\\])*)"\]/uy;

/** Turns a JSON path into a JSON pointer, in which, as on Athena, a number is both an index and a key. */
export function pointerOf({ sql, constant }: Typed, offset: number): string {
  if (constant === undefined) {
    return bind([sql], (path) =>
      refuseIf(
        `NOT regexp_full_match(${path}, '\\$(?:\\.\\w+|\\[\\w+\\]|\\["[\\w -]+"\\])*')`,
        'a computed JSON path with more than plain names and indexes',
        `translate(${path}, '.[$]"', '//')`,
      ),
    );
  }
  const steps = [...constant.slice(1).matchAll(new RegExp(STEP, 'guy'))];
  if (`$${steps.map(([written]) => written).join('')}` !== constant) {
    throw new NotLocalError(
      `the JSON path '${constant}' (write steps such as $.a[0]["b c"]; for wildcards and filters use json_query)`,
      offset,
    );
  }
  const keys = steps.map(([, name, index, quoted]) => name ?? index ?? quoted!.replace(/\\(.)/g, '$1'));
  return textLiteral(keys.map((key) => `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`).join(''));
}

/**
 * Returns the document from which to extract. Athena stops reading at the value it wants, so text that is broken
 * further on still gives that value. Such text is cut after the value, and closed with the brackets that the pointer
 * implies.
 */
export function readable(text: string, pointer: string): string {
  const closers = `reverse(regexp_replace(regexp_replace(${pointer}, '/\\d+\\b[^/]*', '/]', 'g'), '/[^\\]][^/]*|/(\\])', '\\1}', 'g'))`;
  const repaired = bind([tokensOf(text), `replace(${closers}, '}]', ']')`], (tokens, ending) => {
    const cuts = each(
      `range(1, len(${tokens}) + 1)`,
      (count) => `${joined(`${tokens}[:${count}]`, "' '")} || ${ending}`,
    );
    return `${keep(cuts, (cut) => `CASE WHEN ${isJson(cut)} THEN json_exists(${cut}, ${pointer}) END`)}[1]`;
  });
  const startsWithBrokenNumber = `regexp_matches(${text}, '^\\s*[\\d-]\\S*[,:"\\[\\]{}]')`;
  return `CASE WHEN ${isJson(text)} THEN ${text} WHEN NOT ${startsWithBrokenNumber} THEN ${repaired} END`;
}

/** Extracts the scalar at a pointer as text. DuckDB would respell 1.50 as 1.5, so a fraction is re-read as a string. */
export function scalarAt(document: string, pointer: string): string {
  // The 0 at the end makes sure that the last match does not start inside a string.
  const numbersQuoted = `regexp_replace('[' || ${document} || ',0]', '((?:${STRING}|[^"\\d-])*)([\\d-][\\d.eE+-]*)', '\\1"\\2"', 'g')`;
  return bind(
    [`CAST(json_extract(${document}, ${pointer}) AS VARCHAR)`],
    (token) => `CASE WHEN starts_with(${token}, '"') THEN ${unquoted(token)}
      WHEN ${token} = 'null' OR ${token}[1] IN ('{', '[') THEN NULL
      WHEN ${isFraction(token)} OR (${token} = '0' AND contains(${document}, '-0')) THEN json_extract_string(${numbersQuoted}, '/0' || ${pointer})
      ELSE ${token} END`,
  );
}

import { literal } from '../../quote.js';
import { VARCHAR } from '../../types.js';
import { refusal, sharing, text, type Value } from '../values.js';
import { OTHER_LINE_END, respelled } from './java-regex.js';
import { lowered, withDottedI } from './letter-case.js';
import { argumentAs, constantOf, define, spelled, type CallSite, type Rule, type Rules } from './rule.js';

const BEYOND_ASCII = String.raw`[^\x00-\x7f]`;
/** Under (?i), Athena takes letters such as ß and the Kelvin sign for ASCII ones. */
const FOLDS_TO_ASCII = String.raw`[\x{df}\x{130}\x{149}\x{17f}\x{1f0}\x{1e96}-\x{1e9e}\x{212a}\x{fb00}-\x{fb06}]`;

/** Each pair tests a computed pattern and its text. If both tests hold, Athena may find other matches than Java. */
const MISREAD: [pattern: string, text: string][] = [
  [String.raw`[.$]|\\Z|\(\?[a-z]*m`, OTHER_LINE_END],
  [String.raw`\(\?[a-z]*i.*(?:${BEYOND_ASCII}|\\[xu])`, BEYOND_ASCII],
  [String.raw`\(\?[a-z]*i`, FOLDS_TO_ASCII],
  [String.raw`\\[pP]\{(?:Al|Lower|Upper|Digit|Space|Blank|Print|Graph|Cntrl)`, BEYOND_ASCII],
  [String.raw`\{Punct\}|\[[^\]]*(?:\\[dswDSW]|[^\\\[]-[^\]])-[^\]]|[^(]\(\?[a-z]+\).*\|`, ''],
];

/** Runs `search` with a Java pattern over the text `source`. */
function searching(source: string, { sql, constant }: Value, search: (pattern: string) => string): string {
  if (constant === undefined) {
    const misread = MISREAD.map(
      ([pattern, within]) => `regexp_like(${sql}, ${literal(pattern)}) AND regexp_like(${source}, ${literal(within)})`,
    );
    const odd = refusal(
      'a computed regular expression that Athena reads otherwise for this text; write it as a literal',
      VARCHAR,
    );
    return search(`if(${misread.join(' OR ')}, ${odd}, ${sql})`);
  }
  const [usual, exact] = [false, true].map((allLineEnds) => search(literal(respelled(constant, allLineEnds))));
  return usual === exact ? usual! : `if(regexp_like(${source}, ${literal(OTHER_LINE_END)}), ${exact}, ${usual})`;
}

/** Defines a function of a text and then a pattern. */
function search(signature: string, template: (pattern: string) => string): Rule {
  return define(signature, (_, __, pattern) => searching('#1', pattern, template));
}

function split(call: CallSite, source: string, pattern: Value, limit = 0): string {
  const { constant } = pattern;
  const plain =
    constant && /^(?:[^\\.[\]{}()*+?^$|]|\\[^\w])+$/.test(constant) ? constant.replace(/\\([^])/g, '$1') : undefined;
  if (plain) return `split(${source}, ${literal(plain)}${limit > 0 ? `, ${limit}` : ''})`;
  if (limit > 0 && !constant) call.refuse('with a limit, and a pattern that is empty or not a literal');
  if (constant === '') return `if(${source} = '', ARRAY[''], regexp_extract_all(${source}, '(?s).'))`;
  // Java drops the empty first part before a match of no width.
  if (constant !== undefined && mayMatchNothing(constant)) call.refuse('with a pattern that can match no characters');
  return searching(source, pattern, (regex) => {
    const parts = `regexp_split(${source}, ${regex})`;
    if (limit <= 0) return parts;
    const taken = `slice(${parts}, 1, ${limit - 1})`;
    const passed = `${taken} || slice(regexp_extract_all(${source}, ${regex}), 1, ${limit - 1})`;
    return `if(cardinality(${parts}) > ${limit}, ${taken} || ARRAY[substr(${source}, length(array_join(${passed}, '')) + 1)], ${parts})`;
  });
}

function mayMatchNothing(pattern: string): boolean {
  const consuming = pattern
    .replace(/\(\?[a-z]+\)/g, '')
    .replace(/\\[^]|\(\?<?[=!]/g, (token) => (/^\\[bB]/.test(token) ? '' : token.startsWith('(') ? '(?:|' : token));
  try {
    return new RegExp(`^(?:${consuming})$`).test('');
  } catch {
    return false;
  }
}

/** In Databricks a backslash escapes unless ESCAPE says otherwise. */
function like(sides: (source: Value, pattern: Value) => string[]): Rule {
  return define(
    "string, string, string = '\\' -> boolean",
    (_, source, pattern, escape) =>
      `${sides(source, pattern).join(' LIKE ')}${pattern.constant?.includes(escape.constant!) === false ? '' : ' ESCAPE #3'}`,
  );
}

export const patterns: Rules = {
  like: like((source, pattern) => [source.sql, pattern.sql]),
  ilike: like((source, pattern) => [
    /[σς]/i.test(pattern.constant ?? 'σ') ? lowered(source) : withDottedI(source.sql),
    lowered(pattern),
  ]),
  ...spelled(
    'rlike regexp regexp_like',
    search('string, string -> boolean', (pattern) => `regexp_like(#1, ${pattern})`),
  ),
  regexp_extract: search(
    'string, string, int = 1 -> string',
    (pattern) => `if(#?, coalesce(regexp_extract(#1, ${pattern}, #3), ''))`,
  ),
  regexp_extract_all: search(
    'string, string, int = 1 -> strings',
    (pattern) => `transform(regexp_extract_all(#1, ${pattern}, #3), _x -> coalesce(_x, ''))`,
  ),
  regexp_replace: search('string, string, string -> string', (pattern) => `regexp_replace(#1, ${pattern}, #3)`),
  regexp_substr: search('string, string -> string', (pattern) => `nullif(regexp_extract(#1, ${pattern}), '')`),
  regexp_count: search('string, string -> int', (pattern) => `cardinality(regexp_extract_all(#1, ${pattern}))`),
  regexp_instr: search('string, string -> int', (pattern) => `greatest(regexp_position(#1, ${pattern}), 0)`),
  split: define('string, string, int = -1 -> strings', (call, _, pattern, limit) =>
    split(call, '#1', pattern, Number(constantOf(call, limit, 'limit'))),
  ),
  str_to_map(call) {
    const [source, between = text(','), within = text(':')] = call.args(1, 3);
    return sharing([argumentAs(call, source, 'string')], ({ sql }) => {
      const pair = split(call, '_x', text(constantOf(call, within, 'delimiter')), 2);
      const entries = `transform(${split(call, sql, text(constantOf(call, between, 'delimiter')))}, _x -> ROW(${pair}[1], element_at(${pair}, 2)))`;
      return { sql: `map_from_entries(${entries})`, type: { kind: 'map', key: VARCHAR, value: VARCHAR } };
    });
  },
};

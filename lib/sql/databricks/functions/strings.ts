import { isInteger } from '../../coercion.js';
import { literal } from '../../quote.js';
import { arrayOf, VARCHAR } from '../../types.js';
import { subscript } from '../access.js';
import { cast } from '../casts.js';
import { unified } from '../coercion.js';
import { text, type Value } from '../values.js';
import {
  argumentAs,
  byCount,
  constantOf,
  define,
  spelled,
  sqlList,
  withoutNulls,
  type Rule,
  type Rules,
} from './rule.js';

const ofText = (template: string): Rule => define('string -> string', template);

/** Position 0 means 1, and a start before the text uses up some of the length. */
function substring(source: string, { sql: position, constant }: Value, length?: string): string {
  if (Number(constant) >= 0) return `substr(${source}, ${Math.max(Number(constant), 1)}${length ? `, ${length}` : ''})`;
  const start = `if(${position} < 0, length(${source}) + ${position}, greatest(${position} - 1, 0))`;
  return `substr(${source}, greatest(${start}, 0) + 1${length ? `, ${length} + least(${start}, 0)` : ''})`;
}

/** Athena's own trim strips all white space, not just spaces. */
function trim(name: string): Rule {
  return byCount({ 1: ofText(`${name}(#1, ' ')`), 2: define('string, string -> string', `${name}(#2, #1)`) });
}

function pad(name: string): Rule {
  return define("string, int, string = ' ' -> string", (_, __, length, filler) =>
    Number(length.constant) >= 0 && filler.constant
      ? `${name}(#1, #2, #3)`
      : `if(#3 = '', substr(#1, 1, #2), ${name}(#1, greatest(#2, 0), nullif(#3, '')))`,
  );
}

/** Picks one rule for text, and another for bytes. */
function orBytes(ofStrings: Rule, ofBytes: Rule): Rule {
  return (call) => (call.operand(0).type.kind === 'varbinary' ? ofBytes : ofStrings)(call);
}

/** Refuses bytes, because Databricks would work on the bytes themselves and not on the text that they spell. */
function notOfBytes(rule: Rule): Rule {
  return orBytes(rule, (call) => call.refuse('of bytes (cast them to a string)'));
}

/** Vowels and non-letters (0) separate two equal sounds, but H and W (7) do not. */
const SOUNDS = String.raw`translate(upper(regexp_replace(#1, '[^A-Za-z]', 'A')), 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', '01230127022455012623017202')`;
const SINGLE_SOUNDS = `regexp_replace(${SOUNDS}, '(1)[17]*|(2)[27]*|(3)[37]*|(4)[47]*|(5)[57]*|(6)[67]*', '$1$2$3$4$5$6')`;

const mask: Rule = (call) => {
  const [value, ...given] = call.args(1, 5);
  // A NULL filler keeps the character.
  const [upper, lower, digit, other] = ["'X'", "'x'", "'n'", '_x'].map((usual, index) => {
    const filler = given[index];
    return !filler ? usual : filler.type.kind === 'unknown' ? '_x' : literal(constantOf(call, filler, 'character'));
  });
  const each = String.raw`CASE WHEN regexp_like(_x, '\p{Lu}') THEN ${upper} WHEN regexp_like(_x, '\p{Ll}') THEN ${lower} WHEN regexp_like(_x, '\p{Nd}') THEN ${digit} ELSE ${other} END`;
  const characters = `regexp_extract_all(${argumentAs(call, value, 'string').sql}, '(?s).')`;
  return { sql: `array_join(transform(${characters}, _x -> ${each}), '')`, type: VARCHAR };
};

const locate = define('string, string, int = 1 -> int', (_, __, ___, from) =>
  from.constant === '1'
    ? 'strpos(#2, #1)'
    : 'CASE WHEN #3 IS NULL THEN 0 WHEN #3 < 1 THEN 0 * length(#1 || #2) ELSE strpos(substr(#2, #3), #1) + sign(strpos(substr(#2, #3), #1)) * (#3 - 1) END',
);

export const strings: Rules = {
  ...spelled(
    'length len char_length character_length',
    orBytes(define('string -> int', 'length(#1)'), define('binary -> int', 'length(#1)')),
  ),
  octet_length: orBytes(define('string -> int', 'length(to_utf8(#1))'), define('binary -> int', 'length(#1)')),
  bit_length: orBytes(define('string -> int', '8 * length(to_utf8(#1))'), define('binary -> int', '8 * length(#1)')),
  trim: trim('trim'),
  ltrim: trim('ltrim'),
  rtrim: trim('rtrim'),
  btrim: define("string, string = ' ' -> string", 'trim(#1, #2)'),
  lpad: notOfBytes(pad('lpad')),
  rpad: notOfBytes(pad('rpad')),
  ...spelled(
    'substring substr',
    notOfBytes(
      byCount({
        2: define('string, int -> string', (_, __, position) => substring('#1', position)),
        3: define('string, int, int -> string', (_, __, position) => substring('#1', position, '#3')),
      }),
    ),
  ),
  left: notOfBytes(define('string, int -> string', 'substr(#1, 1, #2)')),
  right: define('string, int -> string', 'substr(#1, greatest(length(#1) - greatest(#2, 0), 0) + 1)'),
  substring_index: define(
    'string, string, int -> string',
    "if(#?, if(#2 = '' OR #3 = 0, '', array_join(if(#3 > 0, slice(split(#1, #2), 1, #3), reverse(slice(reverse(split(#1, #2)), 1, - #3))), #2)))",
  ),
  split_part: define(
    'string, string, int -> string',
    (_, __, delimiter) =>
      `if(#?, coalesce(element_at(${delimiter.constant ? 'split(#1, #2)' : "if(#2 = '', ARRAY[#1], split(#1, nullif(#2, '')))"}, #3), ''))`,
  ),
  overlay: notOfBytes(
    define(
      'string, string, int, int = -1 -> string',
      'substr(#1, 1, #3 - 1) || #2 || substr(#1, greatest(#3 + if(#4 < 0, length(#2), #4), 1))',
    ),
  ),
  replace: define("string, string, string = '' -> string", (_, __, search) =>
    search.constant ? 'replace(#1, #2, #3)' : "if(#2 = '' AND #3 IS NOT NULL, #1, replace(#1, #2, #3))",
  ),
  translate: define('string, string, string -> string', 'translate(#1, #2, #3)'),
  repeat: define('string, int -> string', "if(#?, array_join(repeat(#1, greatest(#2, 0)), ''))"),
  space: define('int -> string', "rpad('', greatest(#1, 0), ' ')"),
  reverse: (call) =>
    (call.args(1)[0].type.kind === 'array'
      ? define('array -> same', 'reverse(#1)')
      : notOfBytes(ofText('reverse(#1)')))(call),
  instr: define('string, string -> int', 'strpos(#1, #2)'),
  ...spelled('locate position charindex', locate),
  contains: define('string, string -> boolean', 'strpos(#1, #2) > 0'),
  startswith: define('string, string -> boolean', 'starts_with(#1, #2)'),
  endswith: define('string, string -> boolean', 'starts_with(reverse(#1), reverse(#2))'),
  find_in_set: define('string, string -> int', "array_position(split(#2, ','), #1)"),
  levenshtein: define('string, string -> int', 'levenshtein_distance(#1, #2)'),
  ascii: define('string -> int', "if(#1 = '', 0, codepoint(CAST(#1 AS varchar(1))))"),
  ...spelled('chr char', define('bigint -> string', "if(#1 < 0, '', chr(#1 % 256))")),
  uuid: define('-> string', 'CAST(uuid() AS varchar)'),
  concat(call) {
    const args = call.args(0, Infinity);
    const keepsType =
      args.length > 0 &&
      (args.some(({ type }) => type.kind === 'array') || args.every(({ type }) => type.kind === 'varbinary'));
    const parts = keepsType ? unified(args, call) : args.map((value) => argumentAs(call, value, 'string'));
    return parts.length > 1
      ? { sql: `(${parts.map(({ sql }) => sql).join(' || ')})`, type: parts[0]!.type }
      : (parts[0] ?? text(''));
  },
  concat_ws(call) {
    const [separator, ...rest] = call
      .args(2, Infinity)
      .map((value) =>
        value.type.kind === 'array' ? cast(value, arrayOf(VARCHAR), call) : argumentAs(call, value, 'string'),
      );
    const hasArray = rest.some(({ type }) => type.kind === 'array');
    if (!hasArray && rest.length < 100) return { sql: `concat_ws(${sqlList([separator!, ...rest])})`, type: VARCHAR };
    const lists = rest.map(({ sql, type }) =>
      type.kind === 'array' ? `coalesce(${sql}, CAST(ARRAY[] AS array(varchar)))` : `ARRAY[${sql}]`,
    );
    return {
      sql: `array_join(${withoutNulls(hasArray ? lists.join(' || ') : `ARRAY[${sqlList(rest)}]`)}, ${separator!.sql})`,
      type: VARCHAR,
    };
  },
  elt(call) {
    const [index, ...choices] = call.args(2, Infinity);
    const list = {
      sql: `ARRAY[${sqlList(choices.map((value) => argumentAs(call, value, 'string')))}]`,
      type: arrayOf(VARCHAR),
    };
    const { sql, type } = argumentAs(call, index, 'int');
    return subscript(list, { sql: `(${sql} - 1)`, type }, call);
  },
  ...spelled('format_string printf', (call) => {
    const [format, ...rest] = call.args(2, Infinity);
    const odd = rest.find(({ type }) => !isInteger(type) && !['varchar', 'double', 'boolean'].includes(type.kind));
    if (odd) call.refuse(`of a ${odd.type.kind} (cast it to a double or a string)`);
    return { sql: `format(${literal(constantOf(call, format, 'format'))}, ${sqlList(rest)})`, type: VARCHAR };
  }),
  mask,
  soundex: ofText(
    `if(regexp_like(#1, '^[A-Za-z]'), upper(substr(#1, 1, 1)) || rpad(regexp_replace(substr(${SINGLE_SOUNDS}, 2), '[07]', ''), 3, '0'), #1)`,
  ),
  luhn_check: define('string -> boolean', String.raw`if(regexp_like(#1, '^[0-9]+\z'), luhn_check(#1), #1 <> #1)`),
};

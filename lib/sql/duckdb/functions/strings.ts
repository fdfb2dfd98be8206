import { arrayOf, BIGINT, BOOLEAN, INTEGER, VARBINARY, VARCHAR } from '../../types.js';
import { bind, each, keep, strict } from '../binding.js';
import { coerceTo } from '../casts.js';
import { failIf, message, refuseIf } from '../failures.js';
import { characters, joined } from '../lists.js';
import { fallibleInNode, inNode } from '../node/call.js';
import { textLiteral, typed } from '../values.js';
import { concatArrays } from './arrays.js';
import { argumentAs, argumentOf, signatures, type Rule } from './rule.js';

/** Java's whitespace leaves out the no-break spaces. */
const SPACE = '[\\t-\\r\\x1c-\\x20\\x{1680}\\x{2000}-\\x{2006}\\x{2008}-\\x{200a}\\x{2028}\\x{2029}\\x{205f}\\x{3000}]';

function trimming(name: string, pattern: string): Rule {
  return signatures(
    [[VARCHAR], VARCHAR, (text) => `regexp_replace(${text}, '${pattern}', '', 'g')`],
    [[VARCHAR, VARCHAR], VARCHAR, (text, unwanted) => `${name}(${text}, ${unwanted})`],
  );
}

function padding(name: string): Rule {
  return signatures([
    [VARCHAR, BIGINT, VARCHAR],
    VARCHAR,
    (text, size, fill) =>
      failIf(
        `${size} < 0 OR ${fill} = ''`,
        message`Padding needs a length of 0 or more and a string that is not empty`,
        `${name}(${text}, CAST(${size} AS INTEGER), ${fill})`,
      ),
  ]);
}

/** `take` gives the part from one position to another, both counted from 1. */
function part(size: string, start: string, count: string, take: (from: string, to: string) => string): string {
  const from = `CASE WHEN ${start} < 0 THEN ${size} + ${start} + 1 ELSE ${start} END`;
  return bind([from], (first) =>
    take(
      `greatest(${first}, 1)`,
      `CASE WHEN ${first} > 0 AND ${count} > 0 THEN least(${first}, ${size} + 1) + least(${count}, ${size}) - 1 ELSE 0 END`,
    ),
  );
}

const textPart = (text: string, start: string, count = `length(${text})`): string =>
  part(`length(${text})`, start, count, (from, to) => `${text}[${from}:${to}]`);
const bytesPart = (bytes: string, start: string, count = `octet_length(${bytes})`): string =>
  part(`octet_length(${bytes})`, start, count, (from, to) => `${bytes}[${from}:${to}]`);

const anySubstring = signatures(
  [[VARCHAR, BIGINT], VARCHAR, textPart],
  [[VARCHAR, BIGINT, BIGINT], VARCHAR, textPart],
  [[VARBINARY, BIGINT], VARBINARY, bytesPart],
  [[VARBINARY, BIGINT, BIGINT], VARBINARY, bytesPart],
);

const substring: Rule = (call) => {
  const [text, ...bounds] = call.args(2, 3);
  // The engines agree on positive bounds.
  const plain =
    text.type.kind === 'varchar' &&
    bounds.every(({ type, constant }) => type.kind === 'integer' && Number(constant) > 0);
  return plain ? typed(`substr(${[text, ...bounds].map(({ sql }) => sql).join(', ')})`, VARCHAR) : anySubstring(call);
};

function nthPosition(text: string, wanted: string, instance: string): string {
  const found = keep(`range(1, length(${text}) + 1)`, (at) => `starts_with(${text}[${at}:], ${wanted})`);
  return failIf(
    `${instance} = 0`,
    message`'instance' must be a positive or negative number`,
    `CASE WHEN ${wanted} = '' THEN 1 ELSE coalesce(${found}[${instance}], 0) END`,
  );
}

function replaced(text: string, old: string, fresh: string): string {
  const everywhere = `${fresh} || ${joined(
    each(characters(text), (character) => `${character} || ${fresh}`),
    "''",
  )}`;
  return `CASE WHEN ${old} = '' THEN ${everywhere} ELSE replace(${text}, ${old}, ${fresh}) END`;
}

function luhnSum(digits: string): string {
  const weighted = (digit: string, at: string): string =>
    `CASE WHEN ${at} % 2 = 1 THEN CAST(${digit} AS INTEGER) ELSE [0, 2, 4, 6, 8, 1, 3, 5, 7, 9][CAST(${digit} AS INTEGER) + 1] END`;
  return `list_sum(${each(characters(`reverse(${digits})`), weighted)})`;
}

const reverseText = signatures([
  [VARCHAR],
  VARCHAR,
  // DuckDB's own reverse keeps combining characters with their base.
  (text) => joined(`list_reverse(${characters(text)})`, "''"),
]);

export const strings: Record<string, Rule> = {
  concat(call) {
    const args = call.args(2, Infinity);
    // Athena cannot tell whether the NULL stands for text, an element or an array.
    if (args.length === 2 && args.some(({ type }) => type.kind === 'unknown')) call.mismatch();
    if (args.some(({ type }) => type.kind === 'array')) return concatArrays(call);
    // A long pattern or format is often written in pieces, and must still count as a literal.
    if (args.every(({ type, constant }) => type.kind === 'varchar' && constant !== undefined)) {
      const constant = args.map((arg) => arg.constant).join('');
      return { ...typed(textLiteral(constant), VARCHAR), constant };
    }
    const type = args.some((arg) => arg.type.kind === 'varbinary') ? VARBINARY : VARCHAR;
    return typed(args.map((arg) => coerceTo(arg, type, 'concat() or ||', call.offset).sql).join(' || '), type);
  },
  concat_ws(call) {
    const [, ...parts] = call.args(2, Infinity);
    const separator = argumentAs(call, 0, VARCHAR).sql;
    if (parts.length === 1 && parts[0].type.kind === 'array') {
      const list = argumentAs(call, 1, arrayOf(VARCHAR)).sql;
      return typed(
        strict([list, separator], (items, between) => joined(items, between)),
        VARCHAR,
      );
    }
    return typed(
      `concat_ws(${separator}, ${parts.map((_, index) => argumentAs(call, index + 1, VARCHAR).sql).join(', ')})`,
      VARCHAR,
    );
  },
  length: signatures(
    [[VARCHAR], BIGINT, (text) => `length(${text})`],
    [[VARBINARY], BIGINT, (bytes) => `octet_length(${bytes})`],
  ),
  lower: signatures([[VARCHAR], VARCHAR, (text) => `lower(${text})`]),
  upper: signatures([
    [VARCHAR],
    VARCHAR,
    (text) => `CASE WHEN contains(${text}, 'ß')
      THEN ${joined(
        each(`string_split(${text}, 'ß')`, (piece) => `upper(${piece})`),
        "'ß'",
      )} ELSE upper(${text}) END`,
  ]),
  trim: trimming('trim', `^${SPACE}+|${SPACE}+$`),
  ltrim: trimming('ltrim', `^${SPACE}+`),
  rtrim: trimming('rtrim', `${SPACE}+$`),
  lpad: padding('lpad'),
  rpad: padding('rpad'),
  substr: substring,
  substring,
  strpos: signatures(
    [[VARCHAR, VARCHAR], BIGINT, (text, wanted) => `strpos(${text}, ${wanted})`],
    [[VARCHAR, VARCHAR, BIGINT], BIGINT, nthPosition],
  ),
  starts_with: signatures([[VARCHAR, VARCHAR], BOOLEAN, (text, prefix) => `starts_with(${text}, ${prefix})`]),
  replace: signatures(
    [[VARCHAR, VARCHAR], VARCHAR, (text, old) => `replace(${text}, ${old}, '')`],
    [[VARCHAR, VARCHAR, VARCHAR], VARCHAR, replaced],
  ),
  translate: signatures([
    [VARCHAR, VARCHAR, VARCHAR],
    VARCHAR,
    (text, from, to) => `translate(${text}, ${from}, ${to})`,
  ]),
  reverse(call) {
    const [{ sql, type }] = call.args(1);
    if (type.kind === 'varbinary') call.refuse('of bytes');
    return type.kind === 'array'
      ? typed(
          strict([sql], (list) => `list_reverse(${list})`),
          type,
        )
      : reverseText(call);
  },
  chr: signatures([[BIGINT], VARCHAR, (code) => `chr(CAST(${code} AS INTEGER))`]),
  codepoint(call) {
    const { sql, type, constant } = argumentOf(call, 0, 'varchar');
    if (call.count !== 1 || (type.length ?? [...(constant ?? '')].length) !== 1)
      call.refuse('of anything but CAST(… AS varchar(1))');
    return typed(
      strict([sql], (text) => failIf(`${text} = ''`, message`codepoint needs one character`, `unicode(${text})`)),
      INTEGER,
    );
  },
  normalize: signatures(
    [[VARCHAR], VARCHAR, (text) => `nfc_normalize(${text})`],
    [[VARCHAR, VARCHAR], VARCHAR, (text, form) => inNode('normalize', text, form)],
  ),
  soundex: signatures([[VARCHAR], VARCHAR, (text) => fallibleInNode('soundex', text)]),
  levenshtein_distance: signatures([
    [VARCHAR, VARCHAR],
    BIGINT,
    // DuckDB counts bytes, so each distinct character is first given a byte of its own.
    (a, b) =>
      bind([`list_distinct(${characters(`${a} || ${b}`)})`], (alphabet) => {
        const coded = (text: string): string =>
          joined(
            each(characters(text), (character) => `chr(list_position(${alphabet}, ${character}))`),
            "''",
          );
        return refuseIf(
          `len(${alphabet}) > 127`,
          'levenshtein_distance() over more than 127 distinct characters',
          `levenshtein(${coded(a)}, ${coded(b)})`,
        );
      }),
  ]),
  hamming_distance: signatures([
    [VARCHAR, VARCHAR],
    BIGINT,
    (a, b) =>
      failIf(
        `length(${a}) <> length(${b})`,
        message`The input strings to hamming_distance must have the same length`,
        `len(${keep(characters(a), (character, at) => `${character} <> ${b}[${at}]`)})`,
      ),
  ]),
  luhn_check: signatures([
    [VARCHAR],
    BOOLEAN,
    (digits) =>
      failIf(
        `regexp_matches(${digits}, '\\D')`,
        message`Input contains non-digit characters`,
        `coalesce(${luhnSum(digits)} % 10 = 0, FALSE)`,
      ),
  ]),
};

import { arrayOf, BIGINT, BOOLEAN, INTEGER, VARCHAR, type SqlType } from '../../types.js';
import { bind, each, strict } from '../binding.js';
import { coerceTo } from '../casts.js';
import { joined } from '../lists.js';
import { fallibleInNode, inNode, textList } from '../node/call.js';
import { checkGroup, replacementPieces, type regexFunctions } from '../regex/matching.js';
import { readPattern, type Pattern } from '../regex/pattern.js';
import { misreadByRe2, toRe2 } from '../regex/re2.js';
import { textLiteral, typed, type Typed } from '../values.js';
import { argumentAs, checkedAt, expectCount, type CallSite, type Rule } from './rule.js';

/** The mark is a noncharacter, which text does not hold. */
const CUT = 'chr(1114111)';
const TEXTS = arrayOf(VARCHAR);
const LAST_RE2_GROUP = 9;

/** A search is one use of a pattern, on either engine. */
interface Search {
  result: SqlType;
  node: [name: keyof typeof regexFunctions, ...more: string[]];
  /** `re2` is absent where RE2 cannot serve, or the other arguments have not been checked. */
  re2?: (text: string, pattern: string) => string;
  /** A search for all matches is marked, because RE2 goes on differently after an empty match. */
  findsAll?: true;
}

function literalPattern(call: CallSite): Pattern | undefined {
  const { constant } = argumentAs(call, 1, VARCHAR);
  return constant === undefined ? undefined : checkedAt(call, () => readPattern(constant));
}

function searched(call: CallSite, text: string, { result, node: [name, ...more], re2, findsAll }: Search): string {
  const known = literalPattern(call);
  const run = known && re2 && known.forgotten.length === 0 ? inNode : fallibleInNode;
  const viaNode = (subject: string): string => {
    const answer = run(name, subject, argumentAs(call, 1, VARCHAR).sql, ...more);
    return typed(result.kind === 'array' ? textList(answer) : answer, result).sql;
  };
  const pattern = known && !(findsAll && known.mayMatchNothing) ? toRe2(known) : undefined;
  if (!known || !re2 || pattern === undefined) return viaNode(text);
  return strict([text], (subject) => {
    const [misread, direct] = [misreadByRe2(known, subject), re2(subject, textLiteral(pattern))];
    return misread.length > 0
      ? `CASE WHEN ${misread.join(' OR ')} THEN ${viaNode(subject)} ELSE ${direct} END`
      : direct;
  });
}

function searching(fewest: number, most: number, plan: (call: CallSite) => Search): Rule {
  return (call) => {
    expectCount(call, fewest, most);
    const search = plan(call);
    return typed(searched(call, argumentAs(call, 0, VARCHAR).sql, search), search.result);
  };
}

const SPLIT: Search = {
  result: TEXTS,
  node: ['regexSplit'],
  re2: (text, pattern) => `string_split(regexp_replace(${text}, ${pattern}, ${CUT}, 'g'), ${CUT})`,
  findsAll: true,
};

function everyMatch(group: Omit<Typed, 'type'>): Search {
  const re2 = (text: string, pattern: string): string => `regexp_extract_all(${text}, ${pattern}, ${group.constant})`;
  return { result: TEXTS, node: ['regexExtractAll', group.sql], re2: group.constant ? re2 : undefined, findsAll: true };
}

function numbered(group: number): Omit<Typed, 'type'> {
  return { sql: String(group), constant: String(group) };
}

function groupOf(call: CallSite): Omit<Typed, 'type'> {
  const [group, known] = [call.count === 2 ? numbered(0) : argumentAs(call, 2, BIGINT), literalPattern(call)];
  if (known && group.constant) checkedAt(call, () => checkGroup(known, Number(group.constant)));
  return group;
}

/** Puts the lambda's result for each match between the stretches of text that did not match. */
function replaceEach(call: CallSite, text: string): string {
  const { groupNames } = literalPattern(call) ?? call.refuse('with a lambda and a pattern that is not a literal');
  const searches = [SPLIT, ...groupNames.map((_, index) => everyMatch(numbered(index + 1)))];
  return bind(
    searches.map((search) => searched(call, text, search)),
    (between, ...groups) => {
      const pieces = each(`${between}[2:]`, (after, at) => {
        const match = typed(`[${groups.map((group) => `${group}[${at}]`).join(', ')}]`, TEXTS);
        return `${coerceTo(call.lambda(2, [match]), VARCHAR, 'the lambda of regexp_replace()', call.offset).sql} || ${after}`;
      });
      return bind(
        [pieces],
        (all) => `CASE WHEN list_count(${all}) = len(${all}) THEN ${between}[1] || ${joined(all, "''")} END`,
      );
    },
  );
}

const replace = searching(2, 3, (call) => {
  const { sql, constant } = call.count === 2 ? { sql: "''", constant: '' } : argumentAs(call, 2, VARCHAR);
  const search: Search = { result: VARCHAR, node: ['regexReplace', sql], findsAll: true };
  const known = literalPattern(call);
  if (!known || constant === undefined) return search;
  const pieces = checkedAt(call, () => replacementPieces(constant, known));
  if (pieces.some((piece) => typeof piece === 'number' && piece > LAST_RE2_GROUP)) return search;
  const rewrite = pieces.map((piece) => (typeof piece === 'number' ? `\\${piece}` : piece.replaceAll('\\', '\\\\')));
  return {
    ...search,
    re2: (text, pattern) => `regexp_replace(${text}, ${pattern}, ${textLiteral(rewrite.join(''))}, 'g')`,
  };
});

export const regularExpressions: Record<string, Rule> = {
  regexp_like: searching(2, 2, () => ({
    result: BOOLEAN,
    node: ['regexLike'],
    re2: (text, pattern) => `regexp_matches(${text}, ${pattern})`,
  })),
  regexp_count: searching(2, 2, () => ({
    result: BIGINT,
    node: ['regexCount'],
    re2: (text, pattern) => `len(regexp_extract_all(${text}, ${pattern}))`,
    findsAll: true,
  })),
  regexp_split: searching(2, 2, () => SPLIT),
  regexp_position: searching(2, 4, (call) => ({
    result: INTEGER,
    node: [
      'regexPosition',
      ...call
        .args()
        .slice(2)
        .map((_, index) => argumentAs(call, index + 2, INTEGER).sql),
    ],
  })),
  regexp_extract: searching(2, 3, (call) => {
    const group = groupOf(call);
    const { re2 } = everyMatch(group);
    // DuckDB's regexp_extract gives '' both for no match and for a group that took no part.
    return { result: VARCHAR, node: ['regexExtract', group.sql], re2: re2 && ((...args) => `${re2(...args)}[1]`) };
  }),
  regexp_extract_all: searching(2, 3, (call) => everyMatch(groupOf(call))),
  regexp_replace(call) {
    if (call.written.args[2]?.kind !== 'lambda') return replace(call);
    expectCount(call, 3);
    return typed(
      strict([argumentAs(call, 0, VARCHAR).sql], (text) => replaceEach(call, text)),
      VARCHAR,
    );
  },
};

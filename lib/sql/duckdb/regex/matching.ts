// Node runs the regular expression functions here.
import { SqlError } from '../../../common/errors.js';
import type { NodeFunction } from '../node/functions.js';
import { memoized } from '../node/memo.js';
import { unsupported } from './characters.js';
import { readPattern, type Pattern } from './pattern.js';

const compiled = memoized((pattern) => new RegExp(readPattern(pattern).source, 'gu'));

function matches(text: string, pattern: string, most = Infinity, from = 0): RegExpExecArray[] {
  const expression = compiled(pattern);
  const found: RegExpExecArray[] = [];
  const widthAt = (index: number): number => ((text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1);
  expression.lastIndex = from;
  for (let match; found.length < most && (match = expression.exec(text));) {
    // V8 can find an empty match between the halves of a surrogate pair.
    const isInsidePair = widthAt(match.index - 1) === 2;
    if (!isInsidePair) found.push(match);
    if (match[0] === '') expression.lastIndex += widthAt(match.index);
  }
  return found;
}

export function checkGroup({ groupNames }: Pattern, group: number): void {
  if (group >= 0 && group <= groupNames.length) return;
  throw new SqlError(`the pattern has ${groupNames.length} groups, so there is no group ${group}`, 0);
}

function captured(match: RegExpExecArray, pattern: string, group: number): string | null {
  if (group === 0) return match[0];
  if (readPattern(pattern).forgotten.includes(group)) unsupported('reading an optional group inside a repeat');
  return match.groups![`g${group}`] ?? null;
}

/** Splits a replacement into its texts and the numbers of its groups. */
export function replacementPieces(replacement: string, { groupNames }: Pattern): (string | number)[] {
  return [...replacement.matchAll(/\\([^]?)|\$(?:\{(\w+)\}|(\d*))|[^\\$]+/gu)].flatMap(
    ([text, escaped, name, digits]) => {
      if (escaped || !/^[\\$]/.test(text)) return [escaped ?? text];
      // $12 is group 1 and a 2, unless there are twelve groups.
      let length = 1;
      while (digits && length < digits.length && Number(digits.slice(0, length + 1)) <= groupNames.length) length++;
      const group = name ? groupNames.indexOf(name) + 1 || NaN : parseInt(digits?.slice(0, length) ?? '');
      if (group <= groupNames.length) return [group, digits?.slice(length) ?? ''];
      throw new SqlError(`${text} in the replacement is not a group of the pattern`, 0);
    },
  );
}

function between(text: string, found: RegExpExecArray[]): string[] {
  const starts = [0, ...found.map((match) => match.index + match[0].length)];
  return starts.map((start, index) => text.slice(start, found[index]?.index));
}

export const regexFunctions = {
  regexLike: (text, pattern) => String(matches(text, pattern, 1).length > 0),
  regexCount: (text, pattern) => String(matches(text, pattern).length),
  regexSplit: (text, pattern) => JSON.stringify(between(text, matches(text, pattern))),
  regexExtract(text, pattern, group) {
    checkGroup(readPattern(pattern), Number(group));
    const [match] = matches(text, pattern, 1);
    return match ? captured(match, pattern, Number(group)) : null;
  },
  regexExtractAll(text, pattern, group) {
    checkGroup(readPattern(pattern), Number(group));
    return JSON.stringify(matches(text, pattern).map((match) => captured(match, pattern, Number(group))));
  },
  regexReplace(text, pattern, replacement) {
    const found = matches(text, pattern);
    if (found.length === 0) return text;
    const pieces = replacementPieces(replacement, readPattern(pattern));
    const filled = (match: RegExpExecArray): string =>
      pieces.map((piece) => (typeof piece === 'string' ? piece : (captured(match, pattern, piece) ?? ''))).join('');
    return between(text, found).reduce((result, rest, index) => result + filled(found[index - 1]!) + rest);
  },
  regexPosition(text, pattern, start = '1', occurrence = '1') {
    const [skipped, count, characters] = [Number(start) - 1, Number(occurrence), [...text]];
    if (skipped < 0 || count < 1) throw new SqlError('regexp_position needs a start and an occurrence of 1 or more', 0);
    const from = characters.slice(0, skipped).join('').length;
    const match = skipped < characters.length ? matches(text, pattern, count, from)[count - 1] : undefined;
    return String(match ? [...text.slice(0, match.index)].length + 1 : -1);
  },
} satisfies Record<string, NodeFunction>;

// This file rewrites the parts of a pattern that match one character in JavaScript's syntax.
import { NotLocalError, SqlError } from '../../../common/errors.js';

export const ANY_CHARACTER = '[^]';

const NAMED: Record<string, string> = {
  alpha: '\\p{L}',
  lower: '\\p{Ll}',
  upper: '\\p{Lu}',
  digit: '\\p{Nd}',
  alnum: '\\p{L}\\p{M}\\p{Nd}',
  punct: '\\p{P}',
  space: '\\p{White_Space}',
  blank: '\\t\\p{Zs}',
  cntrl: '\\p{Cc}',
  print: '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Zs}\\p{Cf}\\p{Co}',
  ascii: '\\x00-\\x7f',
  xdigit: '0-9a-fA-F',
};
const SHORTHANDS: Record<string, string> = {
  '\\d': '\\d',
  '\\D': '\\D',
  '\\w': '\\w',
  '\\W': '\\W',
  '\\s': '\\t-\\r ',
  '\\S': '\\x00-\\x08\\x0e-\\x1f!-\u{10ffff}',
};
const CONTROLS: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };
const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cfon]?)$/;
const SCRIPT = /^(?:Latin|Greek|Cyrillic|Han|Hiragana|Katakana|Hangul|Thai|Arabic|Hebrew|Devanagari)$/;
const LAST_CASED = 0x1e943;

export function unsupported(part: string): never {
  throw new NotLocalError(`${part} in a regular expression`, 0);
}

export function invalid(fault: string): never {
  throw new SqlError(`the regular expression has ${fault}`, 0);
}

function written(code: number): string {
  const character = String.fromCodePoint(code);
  return code > 0x7f || /\w/.test(character) ? character : `\\x${code.toString(16).padStart(2, '0')}`;
}

let caseFamilies: number[][] | undefined;

/** Returns the sets of letters that differ only in case. Turkish dotless i belongs to none. */
function families(): number[][] {
  if (caseFamilies) return caseFamilies;
  const byKey = new Map<string, number[]>();
  for (let code = 0; code <= LAST_CASED; code++) {
    const character = String.fromCodePoint(code);
    if (!/\p{Changes_When_Casemapped}/u.test(character) || character === 'ı') continue;
    const key = character.toLowerCase().toUpperCase();
    byKey.set(key, [...(byKey.get(key) ?? []), code]);
  }
  return (caseFamilies = [...byKey.values()]);
}

function range(from: number, to: number, ignoreCase: boolean): string {
  const isInside = (code: number): boolean => code >= from && code <= to;
  const others = ignoreCase ? families().flatMap((family) => (family.some(isInside) ? family : [])) : [];
  const own = from === to ? written(from) : `${written(from)}-${written(to)}`;
  return (
    own +
    others
      .filter((code) => !isInside(code))
      .map(written)
      .join('')
  );
}

function codeOf(token: string): number {
  if (!/^\\./s.test(token)) return token.codePointAt(0)!;
  const name = token.slice(1);
  const code = /^[xu]./.test(name)
    ? parseInt(name.replace(/[xu{}]/g, ''), 16)
    : /^0/.test(name)
      ? parseInt(name, 8)
      : (CONTROLS[name] ?? (/^[^A-Za-z\d]/.test(name) ? name.codePointAt(0)! : NaN));
  // To Athena \xe9 is a byte, which is not the character é.
  const isHalf = (code >= 0xd800 && code <= 0xdfff) || (code > 0x7f && /^(?:x\w|0)/.test(name));
  return code <= 0x10ffff && !isHalf ? code : unsupported(token);
}

/** Reads a class such as \d, \p{Lu} or [:alpha:]. Returns the members of a […], and whether the class negates them. */
function namedClass(token: string, ignoreCase: boolean): { members: string; negated: boolean } | undefined {
  if (SHORTHANDS[token]) return { members: SHORTHANDS[token], negated: false };
  if (!/^(?:\\[pP].|\[:)/.test(token)) return undefined;
  const name = token.slice(2).replace(/[{}^:\]]/g, '');
  const property = CATEGORY.test(name) ? `\\p{${name}}` : SCRIPT.test(name) ? `\\p{Script=${name}}` : undefined;
  const members = property ?? NAMED[name.toLowerCase()] ?? unsupported(token);
  if (ignoreCase && /\{L[ult]\}/.test(members)) unsupported(`${token} with (?i)`);
  const negated = token.startsWith('\\P') !== token.includes('^');
  return negated && property ? { members: members.replace('p', 'P'), negated: false } : { members, negated };
}

export function character(token: string, ignoreCase: boolean): string {
  const named = namedClass(token, ignoreCase);
  if (named) return `[${named.negated ? '^' : ''}${named.members}]`;
  const code = codeOf(token);
  const members = range(code, code, ignoreCase);
  return members === written(code) ? members : `[${members}]`;
}

/** Reads a […] whose opening bracket has been taken. `take` gives the next token if it fits. */
export function characterClass(take: (only?: RegExp) => string | undefined, ignoreCase: boolean): string {
  const negated = take(/\^/y);
  const operands = [{ members: '', nested: [] as string[] }];
  // A range starts at the last single character, so on Athena [\w-.] holds everything from NUL to the full stop.
  let last = 0;
  let previous: 'nothing' | 'member' | 'range' = 'nothing';
  for (let token = take(); ; token = take()) {
    const operand = operands.at(-1)!;
    const isFirst = operands.length === 1 && !operand.members && operand.nested.length === 0;
    if (token === undefined) invalid('a [ without its ]');
    if (token === ']' && !isFirst) break;
    const named = namedClass(token, ignoreCase);
    if (token === '&&') {
      operands.push({ members: '', nested: [] });
      previous = 'nothing';
    } else if (token === '[') {
      operand.nested.push(characterClass(take, ignoreCase));
    } else if (named) {
      if (named.negated) operand.nested.push(`[^${named.members}]`);
      else operand.members += named.members;
      previous = 'member';
    } else if (token === '-' && previous === 'member' && take(/(?=\]|&&)/y) === undefined) {
      const end = take() ?? invalid('a [ without its ]');
      if (end === '[') unsupported('-[');
      if (namedClass(end, false) || codeOf(end) < last)
        invalid(`a range that cannot end in ${end}; write \\- for a hyphen`);
      operand.members += range(last, codeOf(end), ignoreCase);
      [last, previous] = [codeOf(end), 'range'];
    } else if (token === '-' && previous === 'range' && take(/(?=\]|&&)/y) === undefined) {
      // Athena drops a hyphen between a range and a character, as in [a-z-_].
      if (take(/(?=\\[dswp]|\[)/iy) !== undefined) unsupported('a hyphen between a range and a class');
      previous = 'nothing';
    } else {
      [last, previous] = [codeOf(token), 'member'];
      operand.members += range(last, last, ignoreCase);
    }
  }
  const [only] = operands;
  if (operands.length === 1 && only!.nested.length === 0) return `[${negated ?? ''}${only!.members}]`;
  const tests = operands.map(({ members, nested }) => `(?=${[`[${members}]`, ...nested].join('|')})`).join('');
  return `(?:${negated ? `(?!${tests})` : tests}${ANY_CHARACTER})`;
}

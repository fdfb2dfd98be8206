// This file respells Java's regular expressions where Athena would read them differently.

/** In Java these classes hold only ASCII. */
const POSIX_CLASSES: Record<string, string> = {
  Alpha: 'a-zA-Z',
  Lower: 'a-z',
  Upper: 'A-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Punct: '!-/:-@\\[-`{-~',
  Space: '\\s',
  Blank: ' \\t',
  Print: ' -~',
  Graph: '!-~',
  Cntrl: '\\x00-\\x1f\\x7f',
};

const RARE_ENDS = String.raw`\x{85}\x{2028}\x{2029}`;
/** These characters end a line in Java, but not on Athena. */
export const OTHER_LINE_END = String.raw`[\r${RARE_ENDS}]`;
const END_OF_TEXT = String.raw`(?:\z|(?=(?:\r\n|${OTHER_LINE_END})\z)|(?<!\r)(?=\n\z))`;
const END_OF_LINE = String.raw`(?:\z|(?=${OTHER_LINE_END})|(?<!\r)(?=\n))`;
const START_OF_LINE = String.raw`(?:(?:\A|(?<=[\n${RARE_ENDS}])|(?<=\r)(?!\n))(?!\z))`;

const CHARACTER = String.raw`\\x\{\w+\}|\\x\w\w|\\u\w{4}|\\0[0-7]{1,3}|\\c.|\\[^]|[^]`;
const NAMED_CLASS = String.raw`\\[pP](?:\{[^}]*\}|\w)|\\[dhsvwDHSVW]`;
const TOKEN = new RegExp(
  String.raw`\\Q[^]*?(?:\\E|$)|\\k<\w+>|\(\?(?:<\w+>|[a-zA-Z-]*[:)])|\[\^?\]?|${NAMED_CLASS}|${CHARACTER}`,
  'uy',
);
const CLASS_TOKEN = new RegExp(
  String.raw`\\Q[^]*?\\E|\[\^?|\]|&&|${NAMED_CLASS}|(${CHARACTER})(?:-(?![\[\]])(${CHARACTER}))?`,
  'uy',
);
const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];

function codeOf(token: string): number {
  if (/^\\[xu0]./.test(token)) return parseInt(token.replace(/[\\xu{}]/g, ''), token[1] === '0' ? 8 : 16);
  // Any other escaped letter is a control character, an anchor or a class.
  return /^\\\w/.test(token) ? 0 : token.codePointAt(token.startsWith('\\') ? 1 : 0)!;
}

/** Returns the ASCII letters whose other case lies in a range. */
function otherCases(from: string, to = from): string {
  const isInside = (code: number): boolean => code >= codeOf(from) && code <= codeOf(to);
  return LETTERS.filter((letter) => isInside(letter.charCodeAt(0) ^ 32)).join('');
}

function namedClass(token: string, ignoresCase: boolean, inClass: boolean): string {
  const name = token.slice(2).replace(/[{}]/g, '');
  const members = POSIX_CLASSES[ignoresCase ? name.replace(/^(Lower|Upper)$/, 'Alpha') : name];
  if (!members)
    return ignoresCase && /^L[ult]$/.test(name) ? `[${token[1] === 'P' ? '^' : ''}\\p{Lu}\\p{Ll}\\p{Lt}]` : token;
  return token[1] === 'P' ? `[^${members}]` : inClass ? members : `[${members}]`;
}

function classMember([token, from, to]: RegExpExecArray, ignoresCase: boolean): string {
  // After a range or a class, Athena would drop a hyphen or start a range with it.
  if (from === '-' && !to) return '\\-';
  if (from) return ignoresCase ? token + otherCases(from, to) : token;
  return /^\\[pP]/.test(token) ? namedClass(token, ignoresCase, true) : token;
}

function atom(token: string, flags: string, allLineEnds: boolean): string {
  const ignoresCase = flags.includes('i');
  if (token === '.') return flags.includes('s') ? '(?s:.)' : String.raw`[^\n\r${RARE_ENDS}]`;
  if (token === '^' && flags.includes('m')) return START_OF_LINE;
  if (token === '$' && flags.includes('m')) return allLineEnds ? END_OF_LINE : '(?m:$)';
  if (token === '$' || token === '\\Z') return allLineEnds ? END_OF_TEXT : token;
  if (/^\\[pP]/.test(token)) return namedClass(token, ignoresCase, false);
  if (!ignoresCase) return token;
  if (token.startsWith('\\Q'))
    return token
      .slice(2)
      .replace(/\\E$/, '')
      .replace(/[ -~]/g, (character) =>
        /[a-z]/i.test(character) ? atom(character, flags, allLineEnds) : character.replace(/\W/, '\\$&'),
      );
  if (/^\\[k1-9]/.test(token)) return `(?i:${token})`;
  return otherCases(token) ? `[${token}${otherCases(token)}]` : token;
}

/**
 * The flags i, m and s are spelled out: Java's (?i) knows only ASCII, and on Athena a flag takes in the alternatives
 * after it. `allLineEnds` makes `$` right for text that holds an OTHER_LINE_END, at the price of a slower search.
 */
export function respelled(pattern: string, allLineEnds: boolean): string {
  // With (?u), Java's (?i) means the same as Athena's.
  const spelledOut = /\(\?[a-zA-Z]*[uU]/.test(pattern) ? /[msu]/g : /[ims]/g;
  const scopes = [''];
  let [result, classDepth] = ['', 0];
  for (let at = 0; at < pattern.length;) {
    const reader = classDepth > 0 ? CLASS_TOKEN : TOKEN;
    reader.lastIndex = at;
    const match = reader.exec(pattern)!;
    const [token] = match;
    const flags = scopes.at(-1) ?? '';
    at += token.length;
    if (classDepth > 0 || token.startsWith('[')) {
      result += classDepth > 0 ? classMember(match, flags.includes('i')) : token;
      classDepth += token.startsWith('[') ? 1 : token === ']' ? -1 : 0;
    } else if (token.startsWith('(')) {
      const [, on, off = '', end] = /^\(\?([a-zA-Z]*)-?([a-zA-Z]*)([:)])$/.exec(token) ?? [];
      if (end === ')') scopes.pop();
      scopes.push([...(flags + (on ?? ''))].filter((flag) => !off.includes(flag)).join(''));
      const rest = token.replace(spelledOut, '').replace(/-(?=[:)])/, '');
      result += on === undefined ? token : rest === '(?)' ? '' : rest;
    } else {
      if (token === ')') scopes.pop();
      result += atom(token, flags, allLineEnds);
    }
  }
  return result;
}

import { malformed } from '../errors.js';

export interface Token {
  kind: 'word' | 'number' | 'string' | 'quoted' | 'backticked' | 'symbol';
  text: string;
  /** The gap is the white space and comments before the token. */
  gap: string;
}

const GAP = /(?:\s+|--[^\n]*|\/\*.*?\*\/)*/sy;
const PATTERNS: [Token['kind'], RegExp][] = [
  ['string', /'[^']*(?:''[^']*)*'/y],
  ['quoted', /"[^"]*(?:""[^"]*)*"/y],
  ['backticked', /`[^`]*(?:``[^`]*)*`/y],
  ['number', /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?!\w)/iy],
  ['word', /\w+/y],
  ['symbol', /[^'"`]/y],
];

export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  let position = 0;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = position;
    const text = pattern.exec(sql)?.[0] ?? '';
    position += text.length;
    return text;
  };
  const takeToken = (gap: string): Token => {
    for (const [kind, pattern] of PATTERNS) {
      const text = take(pattern);
      if (text) return { kind, text, gap };
    }
    throw malformed(`unterminated quote: ${sql.slice(position, position + 40)}`);
  };
  for (let gap = take(GAP); position < sql.length; gap = take(GAP)) tokens.push(takeToken(gap));
  return tokens;
}

export const print = (tokens: Token[]): string => tokens.map(({ gap, text }) => gap + text).join('');

export const is = (token: Token | undefined, text: string): boolean => token?.text.toUpperCase() === text;

/** Returns the statement's shape for rules to match: upper case, single spaces, and nothing left inside quotes. */
export function outline(tokens: Token[]): string {
  const blank: Partial<Record<Token['kind'], string>> = { string: "''", quoted: '""', backticked: '``' };
  return tokens.map(({ kind, text }) => blank[kind] ?? text.toUpperCase()).join(' ');
}

/** Returns the content of a string or of a name, quoted or not. */
export function unquote({ kind, text }: Token): string {
  if (kind !== 'string' && kind !== 'quoted' && kind !== 'backticked') return text;
  const quote = text.charAt(0);
  return text.slice(1, -1).replaceAll(quote + quote, quote);
}

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const quotePath = (path: string[]): string => path.map(quoteName).join('.');
export const quoteString = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** Returns the tokens directly inside the bracket at `open`, and the index of the bracket that closes it. */
export function bracketAt(tokens: Token[], open: number): { members: Token[]; close: number } {
  const members: Token[] = [];
  let depth = 0;
  for (let index = open; index < tokens.length; index++) {
    const token = tokens[index]!;
    if (token.text === '(' || token.text === '[') depth++;
    else if (token.text === ')' || token.text === ']') depth--;
    else if (depth === 1) members.push(token);
    if (depth === 0) return { members, close: index };
  }
  throw malformed(`mismatched input '<EOF>': '${tokens[open]?.text}' is never closed`);
}

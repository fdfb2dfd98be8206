import { SqlError } from '../../common/errors.js';
import type { Dialect, Span } from '../ast.js';
import { skipBlank } from './comments.js';
import { databricksTokenAt } from './databricks/tokens.js';

export interface Token extends Span {
  kind: 'word' | 'quoted' | 'backticked' | 'string' | 'number' | 'symbol' | 'end';
  /** The text has no quotes or escapes. */
  text: string;
}

const PATTERNS: [Token['kind'], RegExp][] = [
  ['number', /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?![\p{L}_])/iuy],
  ['word', /[\p{L}_][\p{L}\p{N}_]*/uy],
  ['string', /'[^']*(?:''[^']*)*'/y],
  ['quoted', /"[^"]*(?:""[^"]*)*"/y],
  ['backticked', /`[^`]*(?:``[^`]*)*`/y],
  ['symbol', /<>|!=|<=|>=|\|\||->|=>|(?!\/\*)[^\s'"`]/uy],
];

export function tokenize(sql: string, dialect: Dialect = 'athena'): Token[] {
  const tokens: Token[] = [];
  for (let at = skipBlank(sql, 0, dialect); at < sql.length; at = skipBlank(sql, tokens.at(-1)!.end, dialect)) {
    tokens.push((dialect === 'databricks' ? databricksTokenAt(sql, at) : undefined) ?? tokenAt(sql, at));
  }
  const end = tokens.at(-1)?.end ?? 0;
  return [...tokens, { kind: 'end', text: '', start: end, end }];
}

function tokenAt(sql: string, start: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    const written = pattern.exec(sql)?.[0];
    if (written === undefined) continue;
    const quote = `'"\``.includes(written[0]!) ? written[0]! : undefined;
    const text = quote ? written.slice(1, -1).replaceAll(quote + quote, quote) : written;
    return { kind, text, start, end: start + written.length };
  }
  const [what, closer] = sql[start] === '/' ? ['comment', '*/'] : ['quoted text', sql[start]];
  throw new SqlError(`the ${what} that starts here never ends; close it with ${closer}`, start);
}

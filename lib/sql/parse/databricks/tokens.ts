import type { Token } from '../tokens.js';

const words = (list: string): Set<string> => new Set(list.split(/\s+/));

/** Databricks reserves almost nothing. Taking these words for names would only hide a mistake. */
export const NEVER_A_NAME = words('SELECT FROM WHERE AND OR AS WHEN THEN ELSE JOIN ON UNION HAVING CREATE');
export const NOT_AN_ALIAS = words(
  `${[...NEVER_A_NAME].join(' ')} ANTI BETWEEN CASE CLUSTER CROSS DISTRIBUTE END EXCEPT FALSE FULL GROUP IN INNER INTERSECT IS
   LATERAL LEFT LIKE MINUS NATURAL NOT NULL ORDER PIVOT RIGHT SEMI SORT TRUE UNPIVOT USING WITH`,
);

const ESCAPES: Record<string, string> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

function unescaped(written: string): string {
  const quote = written[0]!;
  return written
    .slice(1, -1)
    .replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|[01][0-7]{2}|[^])|''|""/g, (match, code?: string) => {
      if (code === undefined) return match[0] === quote ? quote : match;
      if (code.length === 1) return ESCAPES[code] ?? code;
      return String.fromCodePoint(code.length === 3 ? parseInt(code, 8) : parseInt(code.slice(1), 16));
    });
}

const asWritten = (written: string): string => written;

const PATTERNS: [Token['kind'], RegExp, (written: string) => string][] = [
  ['string', /r(?:'[^']*'|"[^"]*")/iy, (written) => written.slice(2, -1)],
  ['string', /'(?:[^'\\]|\\[^]|'')*'|"(?:[^"\\]|\\[^]|"")*"/y, unescaped],
  ['quoted', /`[^`]*(?:``[^`]*)*`/y, (written) => written.slice(1, -1).replaceAll('``', '`')],
  // The dot in `shop.01_raw` starts no number.
  ['symbol', /\.(?=\d+[\p{L}_][\p{L}\p{N}_]*)(?<=[\p{L}\p{N}_`]\.)(?<![^\p{L}\p{N}_]\d+\.)/uy, asWritten],
  ['number', /(?:\d+[LSY]|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:BD|D|F)?)(?![\p{L}\p{N}_])/iuy, asWritten],
  ['word', /\d+[\p{L}_][\p{L}\p{N}_]*/uy, asWritten],
  ['symbol', /<=>|==|::/y, asWritten],
];

/** Reads a token that differs between Databricks and Athena. Backticks quote a name, and "x" is text. */
export function databricksTokenAt(sql: string, start: number): Token | undefined {
  for (const [kind, pattern, textOf] of PATTERNS) {
    pattern.lastIndex = start;
    const written = pattern.exec(sql)?.[0];
    if (written !== undefined) return { kind, text: textOf(written), start, end: start + written.length };
  }
  return undefined;
}

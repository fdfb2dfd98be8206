import { CATALOG } from '../trino-session.js';
import type { Plan } from './plan.js';
import { checkQuery } from './query-rules.js';
import { bracketAt, is, outline, print, unquote, type Token } from './tokens.js';

/** Plans a SELECT, INSERT, MERGE, UPDATE, DELETE or EXPLAIN. */
export function planQuery(tokens: Token[]): Plan {
  const sql = toTrinoSql(tokens);
  return { type: 'DML', unparsedSql: sql, run: (trino) => trino.run(sql) };
}

/** Checks text in Athena's query dialect, and gives the text that means the same to Trino. */
export function toTrinoSql(athenaTokens: Token[]): string {
  checkQuery(athenaTokens);
  const tokens = athenaTokens.map((token) => ({ ...token }));
  tokens.forEach((token, index) => {
    const next = tokens[index + 1];
    // The literal 1.5 is a double (https://github.com/aoyagikouhei/athena-local, docs/caveats.md).
    if (token.kind === 'number' && /^\d*\.\d*$/.test(token.text)) token.text += 'E0';
    if (token.kind !== 'string' && unquote(token).toLowerCase() === 'awsdatacatalog' && is(next, '.'))
      token.text = CATALOG;
    if ((is(token, 'CAST') || is(token, 'TRY_CAST')) && is(next, '(')) truncateTimestampCast(tokens, index);
  });
  return print(tokens);
}

/** A narrowing cast truncates where Trino rounds (https://docs.aws.amazon.com/athena/latest/ug/release-notes.html). */
function truncateTimestampCast(tokens: Token[], castIndex: number): void {
  const { members, close } = bracketAt(tokens, castIndex + 1);
  const as = members.findLast((member) => is(member, 'AS'));
  if (!as) return;
  const target = /^AS TIMESTAMP(?: \( ([03]) \))?$/.exec(outline(tokens.slice(tokens.indexOf(as, castIndex), close)));
  if (!target) return;

  const cast = tokens[castIndex]!;
  const precision = target[1] ?? '3';
  cast.text = `CAST(date_trunc('${precision === '0' ? 'second' : 'millisecond'}', ${cast.text}`;
  as.text = 'AS timestamp(12))) AS';
}

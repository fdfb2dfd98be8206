import { chunked } from '../../common/chunked.js';
import { failsFlow } from '../../common/errors.js';
import { literal } from '../../sql/quote.js';
import { erasedHelper } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import type { Update } from '../runtime.js';
import { TOKEN } from './conditions.js';
import { DISTINCTIVE_LENGTH, HASHES_AT_ONCE, hashesOf } from './values.js';

// A source complains of a record before the erased values are kept out, and so might bring one back into the event log.

const EXAMPLE = ', such as ';

/** Returns a table's messages, each cut short where it begins to quote a record with an erased value. */
export async function withoutErasedQuotes({ engine }: Update, table: Table, messages: string[]): Promise<string[]> {
  const { erased = [] } = table.state;
  if (erased.length === 0) return messages;
  const hashed = messages.map((message) =>
    tokensOf(message).map((token) => ({
      ...token,
      hashes: erased.flatMap((column) => hashesOf(column, [token.text])),
    })),
  );
  const known = new Set<unknown>();
  for (const some of chunked([...new Set(hashed.flat().flatMap(({ hashes }) => hashes))], HASHES_AT_ONCE)) {
    const sql = `SELECT hash FROM ${engine.sqlName(erasedHelper(table.name))} WHERE hash IN (${literal(some)})`;
    const found = await engine.query(sql).then(
      ({ rows }) => rows.flat(),
      // Where that cannot be told, it is safer to show too little.
      (error: unknown) => (failsFlow(error) ? some : Promise.reject(error as Error)),
    );
    for (const hash of found) known.add(hash);
  }
  return messages.map((message, index) => {
    const starts = hashed[index]!.filter(({ hashes }) => hashes.some((hash) => known.has(hash))).map(
      ({ start }) => start,
    );
    if (starts.length === 0) return message;
    const before = message.slice(0, Math.min(...starts)).split(EXAMPLE)[0];
    return `${before}… The rest is left out, because it quotes an erased value`;
  });
}

/** A short token counts only within a quoted record, since a number in the message itself may be anything. */
function tokensOf(message: string): { text: string; start: number }[] {
  const quoted = message.includes(EXAMPLE) ? message.indexOf(EXAMPLE) + EXAMPLE.length : Infinity;
  const spaced = message
    .replace(EXAMPLE, ','.repeat(EXAMPLE.length))
    .replace(/\\+"/g, (marks) => '"'.repeat(marks.length));
  return [...spaced.matchAll(new RegExp(TOKEN, 'g')), ...spaced.matchAll(/[^\s"',;|{}[\]<>()]+/g)]
    .map(({ 0: piece, index: start }) => ({ text: piece.replace(/^:/, '').trim(), start }))
    .filter(({ text, start }) => text.length >= DISTINCTIVE_LENGTH || (text !== '' && start >= quoted));
}

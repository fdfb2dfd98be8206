// Athena has no session_window(). Each row opens a range from its time, and window functions join the ranges that meet.
import type { Call, Node, Select } from './ast.js';
import { identifier } from './quote.js';

/** A translation gives each row its `time` and `until`, and each other key of its group under `key` and a number. */
export const SESSION = {
  time: '__session_time',
  until: '__session_until',
  key: '__session_key_',
  start: '__session_start',
  end: '__session_end',
};

export function isSessionWindow(node: Node): node is Call {
  return node.kind === 'call' && node.name === 'session_window';
}

/** Adds the `start` and `end` of its session to each row of a relation. `keys` are SQL over those rows. */
export function withSessions(relation: string, keys: string[]): string {
  const [time, until, start] = [SESSION.time, SESSION.until, SESSION.start].map(identifier);
  const inOrder = `${keys.length > 0 ? `PARTITION BY ${keys.join(', ')} ` : ''}ORDER BY ${time}`;
  const reached = `SELECT *, max(${until}) OVER (${inOrder} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS "__reached" FROM ${relation}`;
  const started = `SELECT *, max(if("__reached" >= ${time}, NULL, ${time})) OVER (${inOrder}) AS ${start} FROM (${reached})`;
  return `SELECT *, max(${until}) OVER (PARTITION BY ${[...keys, start].join(', ')}) AS ${identifier(SESSION.end)} FROM (${started})`;
}

/** If a translated SELECT is the one that gives rows their ranges, returns the SQL of their time. */
export function sessionTimeIn({ items }: Select): Node | undefined {
  return items.flatMap((item) =>
    item.kind === 'item' && item.alias?.value === SESSION.time ? item.expression : [],
  )[0];
}

import type { Dialect } from '../ast.js';

/** Returns the end of the comment that opens at `start`, or undefined if it has none. Databricks' comments nest. */
export function blockCommentEnd(sql: string, start: number, dialect: Dialect): number | undefined {
  // A hint opens no comment of its own.
  const marks = dialect === 'databricks' ? /\/\*(?!\+)|\*\//g : /\*\//g;
  marks.lastIndex = start + 2;
  for (let depth = 1, mark; (mark = marks.exec(sql));) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return undefined;
}

const BLANK = /(?:\s+|--[^\n]*)*/y;

/** Returns the first offset from `start` that is in neither white space nor a comment. */
export function skipBlank(sql: string, start: number, dialect: Dialect): number {
  for (let at = start; ;) {
    BLANK.lastIndex = at;
    at += BLANK.exec(sql)![0].length;
    const end = sql.startsWith('/*', at) ? blockCommentEnd(sql, at, dialect) : undefined;
    if (end === undefined) return at;
    at = end;
  }
}

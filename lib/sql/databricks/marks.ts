// While a query is translated, marks in its SQL note where each part came from. They are noncharacters, which no text holds.

export const MARK_CHARACTERS = /[\uFDD1-\uFDD3]/;

/** Marks the SQL that follows as written at this offset. */
export function placeMark({ start }: { start: number }): string {
  return `\uFDD1${start}\uFDD1`;
}

/** Marks the SQL that follows as the read with this index. */
export function readMark(index: number): string {
  return `\uFDD3${index}\uFDD3`;
}

export function unmarked(sql: string): string {
  return sql.replace(/([\uFDD1\uFDD3])\d+\1/g, '');
}

export function markedReads(sql: string): number[] {
  return [...sql.matchAll(/\uFDD3(\d+)\uFDD3/g)].map(([, index]) => Number(index));
}

/** Starts each part on the line where it was written, so that a fault found in the Athena SQL has the user's line. */
export function onSourceLines(sql: string, source: string): string {
  const breaksIn = (text: string): number => text.split('\n').length - 1;
  let line = 0;
  const pieces = sql.split('\uFDD1').map((piece, index) => {
    const text = index % 2 === 0 ? piece : '\n'.repeat(Math.max(0, breaksIn(source.slice(0, Number(piece))) - line));
    line += breaksIn(text);
    return index % 2 === 1 && text ? `${text}  ` : text;
  });
  return unmarked(pieces.reduce((all, piece, index) => (index % 2 === 1 && piece ? all.trimEnd() : all) + piece));
}

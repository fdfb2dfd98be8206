// Files that were joined end to end repeat their header, and with it their byte-order mark.
import type { CsvFile, CsvLayout } from './layout.js';
import { wholeLines } from './records.js';
import { regexOf, type Cell } from './scanner.js';

/** Returns what a header's first cell reads as behind a byte-order mark, where a quote no longer opens it. */
export function markedStarts({ header = [], quote }: CsvLayout): string[] {
  const name = header[0] ?? '';
  return [`\ufeff${name}`, `\ufeff${quote}${name}${quote}`];
}

export function headerMatcher(layout: CsvLayout): (cells: Cell[] | undefined) => boolean {
  const { header } = layout;
  if (!header) return () => false;
  const starts = [header[0], ...markedStarts(layout)];
  return (cells) =>
    !!cells &&
    cells.length >= header.length &&
    starts.includes(cells[0]) &&
    cells.every((cell, index) => index === 0 || cell === (header[index] ?? null));
}

/** In a file of one column, a line that equals the header may as well be a value. */
export async function hasHeaderAsValue({ file, layout }: CsvFile): Promise<boolean> {
  const { header, names, quote, dataStart } = layout;
  if (names.length > 1 || !header?.[0]) return false;
  const [name, mark] = [regexOf(header[0]), regexOf(quote)];
  const pattern = new RegExp(`^(?:${name}|${mark}${name}${mark})$`, 'm');
  for await (const { lines } of wholeLines(file, dataStart)) if (pattern.test(lines)) return true;
  return false;
}

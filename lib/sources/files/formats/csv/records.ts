import { createReadStream } from 'node:fs';

export interface Dialect {
  sep: string;
  quote: string;
  escape: string;
  comment?: string;
}

/** An empty cell is null unless it is quoted. */
export type Cell = string | null;

export interface CsvRecord {
  /** `cells` is undefined if the line's quotes make no sense. */
  cells?: Cell[];
  text: string;
  /** The next record starts here. */
  end: number;
}

export const LONGEST_RECORD = 8_000_000;

/**
 * Reads CSV a record at a time. Libraries give up on a broken record, or let a stray quote swallow the lines after it; this
 * blames only the line on which the trouble starts, and goes on with the next.
 */
export class CsvScanner {
  private readonly quoted: RegExp | undefined;
  private readonly plain: RegExp;

  /** `width` is the number of cells that a record should have, once that is known. */
  constructor(
    private readonly dialect: Dialect,
    private readonly width?: number,
  ) {
    const [sep, quote, escape] = [dialect.sep, dialect.quote, dialect.escape].map((text) =>
      text.replace(/[^\w\s]/g, '\\$&'),
    );
    const cellEnd = `(?=${sep}|[\\r\\n]|$)`;
    const inner =
      quote === escape
        ? `[^${quote}]*(?:${quote}${quote}[^${quote}]*)*`
        : `[^${quote}${escape}]*(?:(?:${escape}[^]|${quote}${quote})[^${quote}${escape}]*)*`;
    this.quoted = quote ? new RegExp(` ?${quote}(${inner})(?:${quote} *?${cellEnd}|($))`, 'y') : undefined;
    this.plain = new RegExp(dialect.sep.length === 1 ? `[^${sep}\\r\\n]*` : `[^\\r\\n]*?${cellEnd}`, 'y');
  }

  /** Returns the record at `start`, or undefined if it may go on past the end of a text that is not `complete`. */
  at(text: string, start: number, complete: boolean): CsvRecord | undefined {
    const waits = !complete && text.length - start < LONGEST_RECORD;
    const lineEnd = endOfLine(text, start);
    if (lineEnd >= text.length - 1 && waits) return undefined;
    const upTo = (stop: number, cells?: Cell[]): CsvRecord => ({
      cells,
      text: text.slice(start, stop),
      end: stop + (text.startsWith('\r\n', stop) ? 2 : 1),
    });
    if (this.dialect.comment && text.startsWith(this.dialect.comment, start)) return upTo(lineEnd, []);

    const { cells, stop } = this.cells(text, start);
    if (stop >= text.length - 1 && waits) return undefined;
    // A record that spans lines and still has the wrong width most likely began with a stray quote.
    return cells && (stop === lineEnd || cells.length === (this.width ?? cells.length))
      ? upTo(stop, cells)
      : upTo(lineEnd);
  }

  private cells(text: string, start: number): { cells?: Cell[]; stop: number } {
    const { sep, quote, escape } = this.dialect;
    const cells: Cell[] = [];
    for (let at = start; ; at += sep.length) {
      const quoted = this.quoted && matchAt(this.quoted, text, at);
      if (quoted?.[2] !== undefined) return { stop: text.length };
      const [written = ''] = quoted ?? matchAt(this.plain, text, at) ?? [];
      if (!quoted && quote && hasBrokenQuotes(written, quote)) return { stop: at };
      cells.push(quoted ? unescaped(quoted[1]!, quote, escape) : written || null);
      at += written.length;
      if (!text.startsWith(sep, at)) return { cells, stop: at };
    }
  }
}

/** `"Weird Al" Yankovic` is plain text. A cell with an odd quote was cut off, and one with `\"` is of another dialect. */
function hasBrokenQuotes(cell: string, quote: string): boolean {
  return cell.startsWith(quote) && (cell.split(quote).length % 2 === 0 || cell.includes(`\\${quote}`));
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text) ?? undefined;
}

const REST_OF_LINE = /[^\r\n]*/y;

function endOfLine(text: string, start: number): number {
  return start + (matchAt(REST_OF_LINE, text, start)?.[0].length ?? 0);
}

function unescaped(text: string, quote: string, escape: string): string {
  if (escape === quote) return text.replaceAll(quote + quote, quote);
  return text
    .split(escape + escape)
    .map((part) =>
      part
        .replaceAll(escape + quote, '\0')
        .replaceAll(quote + quote, quote)
        .replaceAll('\0', quote),
    )
    .join(escape);
}

export function isBlank({ cells }: CsvRecord): boolean {
  return cells?.every((cell) => !cell?.trim()) ?? false;
}

/** Yields the records of a file from the byte `start` on, several at a time. */
export async function* csvRecords(path: string, start: number, scanner: CsvScanner): AsyncIterable<CsvRecord[]> {
  let text = '';
  const drain = (complete: boolean): CsvRecord[] => {
    const records: CsvRecord[] = [];
    let at = 0;
    for (let record; at < text.length && (record = scanner.at(text, at, complete)); at = record.end)
      if (!isBlank(record)) records.push(record);
    text = text.slice(at);
    return records;
  };
  for await (const chunk of createReadStream(path, {
    start,
    encoding: 'utf8',
    highWaterMark: 1 << 20,
  }) as AsyncIterable<string>) {
    text += chunk;
    yield drain(false);
  }
  yield drain(true);
}

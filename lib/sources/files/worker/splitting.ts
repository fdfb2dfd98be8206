import type { ByteRange, ObjectStore } from '../../../ports/object-store.js';
import { FORMATS } from '../formats/index.js';
import type { SplitTask } from '../tasks.js';
import { isPlainText } from './decoding.js';

const [NEWLINE, RETURN, OPEN, CLOSE] = [...Buffer.from('\n\r{}')];

/** Tells, for a file's chunks in order, whether a record ends at the line break at `index`. Breaks are asked about in order. */
interface Boundaries {
  endsRecord(chunk: Buffer, index: number): boolean;
  finish(chunk: Buffer): void;
}

/** Cuts a file between records into parts of about `maxPartitionBytes`. A file that cannot be cut is one part. */
export async function splitFile({ source, files: [file] }: SplitTask, store: ObjectStore): Promise<ByteRange[]> {
  const boundaries = {
    line: ANY_LINE,
    'line outside quotes': outsideQuotes(source),
    'line between objects': BETWEEN_OBJECTS,
  }[FORMATS[source.format].splitsAt!];
  const starts = [0];
  let offset = 0;
  for await (const chunk of (await store.read(file!.path)) as AsyncIterable<Buffer>) {
    if (offset === 0 && !isPlainText(chunk)) break;
    const due = (): number => Math.max(starts.at(-1)! + source.maxPartitionBytes - offset, 0);
    for (
      let index = chunk.indexOf(NEWLINE!, due());
      index >= 0;
      index = chunk.indexOf(NEWLINE!, Math.max(index + 1, due()))
    ) {
      if (boundaries.endsRecord(chunk, index) && offset + index + 1 < file!.size) starts.push(offset + index + 1);
    }
    boundaries.finish(chunk);
    offset += chunk.length;
  }
  return starts.map((start, index) => ({ start, end: starts[index + 1] ?? file!.size }));
}

const ANY_LINE: Boundaries = { endsRecord: () => true, finish() {} };

/** Inside a JSON value, no line that ends in a closing brace is followed by one that starts with an opening one. */
const BETWEEN_OBJECTS: Boundaries = {
  endsRecord: (chunk, index) =>
    chunk[index + 1] === OPEN && chunk[index - (chunk[index - 1] === RETURN ? 2 : 1)] === CLOSE,
  finish() {},
};

function outsideQuotes({ quote, escape, sep = ',;\t|' }: SplitTask['source']): Boundaries {
  const [quoteByte, escapeByte] = [quote.charCodeAt(0), escape.charCodeAt(0)];
  const opensCell = new Set(Buffer.from(`${sep}\n\r`));
  let [quoted, scanned, before, closedAt] = [false, 0, NEWLINE, -2];
  const advance = (chunk: Buffer, to: number): void => {
    for (
      let at = quote ? chunk.indexOf(quoteByte, scanned) : -1;
      at >= 0 && at < to;
      at = chunk.indexOf(quoteByte, at + 1)
    ) {
      const previous = chunk[at - 1] ?? before!;
      // A doubled quote closes the cell and opens it again. A quote in the middle of a plain cell is only text.
      if (!quoted) quoted = opensCell.has(previous) || closedAt === at - 1;
      else if (escapeByte === quoteByte || previous !== escapeByte) [quoted, closedAt] = [false, at];
    }
    scanned = to;
  };
  return {
    endsRecord(chunk, index) {
      advance(chunk, index);
      return !quoted;
    },
    finish(chunk) {
      advance(chunk, chunk.length);
      [scanned, before, closedAt] = [0, chunk.at(-1), closedAt - chunk.length];
    },
  };
}

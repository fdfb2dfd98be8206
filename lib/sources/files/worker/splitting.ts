import type { ByteRange, ObjectStore } from '../../../ports/object-store.js';
import { FORMATS } from '../formats/index.js';
import type { SplitTask } from '../tasks.js';
import { FileError } from '../formats/reader.js';
import { fetchFailure } from './fetching.js';
import { binaryKind, OPENING_BYTES } from './text/binary-files.js';
import { isWide, markedEncoding } from './text/decoding.js';
import { ByteReader, type Bytes } from './unpacking/byte-reader.js';
import { isPacked } from './unpacking/index.js';

const [NEWLINE, RETURN, OPEN, CLOSE, BACKSLASH] = [...Buffer.from('\n\r{}\\')];

/** Tells, for a file's chunks in order, whether a record ends at the line break at `index`. Breaks are asked about in order. */
interface Boundaries {
  endsRecord(chunk: Buffer, index: number): boolean;
  finish(chunk: Buffer): void;
}

/** Cuts a file between records into parts of about `maxPartitionBytes`. A file that cannot be cut is one part. */
export async function splitFile({ source, files: [file] }: SplitTask, store: ObjectStore): Promise<ByteRange[]> {
  const { path, size } = file!;
  let input: ByteReader | undefined;
  let starts = [0];
  try {
    input = new ByteReader(await store.read(path));
    const opening = await input.peek(OPENING_BYTES);
    if (!isPacked(opening) && !binaryKind(opening) && !isWide(markedEncoding(opening) ?? source.encoding))
      starts = await partStarts(input, size, source);
  } catch (error) {
    // The parse meets a fault of the file again, and may skip it.
    const failure = fetchFailure(path, error);
    if (!(failure instanceof FileError)) throw failure;
  } finally {
    await input?.close();
  }
  return starts.map((start, index) => ({ start, end: starts[index + 1] ?? size }));
}

async function partStarts(bytes: Bytes, size: number, source: SplitTask['source']): Promise<number[]> {
  const boundaries = {
    line: ANY_LINE,
    'line outside quotes': outsideQuotes(source),
    'line between objects': BETWEEN_OBJECTS,
  }[FORMATS[source.format].splitsAt!];
  const starts = [0];
  let offset = 0;
  for await (const chunk of bytes) {
    const due = (): number => Math.max(starts.at(-1)! + source.maxPartitionBytes - offset, 0);
    for (
      let index = chunk.indexOf(NEWLINE!, due());
      index >= 0;
      index = chunk.indexOf(NEWLINE!, Math.max(index + 1, due()))
    ) {
      if (boundaries.endsRecord(chunk, index) && offset + index + 1 < size) starts.push(offset + index + 1);
    }
    boundaries.finish(chunk);
    offset += chunk.length;
  }
  return starts;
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
  // A reader may find for itself that a backslash escapes, so a record ends only where it does in both readings.
  const readings = (escape === quote ? [undefined, BACKSLASH] : [escapeByte]).map((escape) => ({
    escape,
    quoted: false,
    closedAt: -2,
  }));
  let [scanned, before] = [0, NEWLINE];
  const isEscaped = (chunk: Buffer, at: number, escape: number | undefined): boolean => {
    let start = at;
    while (start >= 0 && (chunk[start - 1] ?? before) === escape) start--;
    return (at - start) % 2 === 1;
  };
  const advance = (chunk: Buffer, to: number): void => {
    for (
      let at = quote ? chunk.indexOf(quoteByte, scanned) : -1;
      at >= 0 && at < to;
      at = chunk.indexOf(quoteByte, at + 1)
    ) {
      for (const reading of readings) {
        // A doubled quote closes the cell and opens it again. A quote in the middle of a plain cell is only text.
        if (!reading.quoted) reading.quoted = opensCell.has(chunk[at - 1] ?? before!) || reading.closedAt === at - 1;
        else if (!isEscaped(chunk, at, reading.escape)) [reading.quoted, reading.closedAt] = [false, at];
      }
    }
    scanned = to;
  };
  return {
    endsRecord(chunk, index) {
      advance(chunk, index);
      // An escaped line break lies inside a cell.
      const last = chunk[index - 1] === RETURN ? chunk[index - 2] : (chunk[index - 1] ?? before);
      const mayBeEscaped = last === undefined || last === BACKSLASH || (last === escapeByte && last !== quoteByte);
      return !readings.some(({ quoted }) => quoted) && !mayBeEscaped && (index > 0 || before !== RETURN);
    },
    finish(chunk) {
      advance(chunk, chunk.length);
      [scanned, before] = [0, chunk.at(-1)];
      for (const reading of readings) reading.closedAt -= chunk.length;
    },
  };
}

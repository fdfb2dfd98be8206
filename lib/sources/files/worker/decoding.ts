import { isUtf8 } from 'node:buffer';
import { createWriteStream } from 'node:fs';
import { pipeline as pipe, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { UserError } from '../../../common/errors.js';

type Bytes = AsyncIterable<Buffer, void>;

const BYTE_ORDER_MARKS = {
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
  'utf-8': 'efbbbf',
};
const GZIP = '1f8b';
const ZSTD = '28b52ffd';
const OTHER_ARCHIVES = {
  'a zip archive or a workbook': '504b0304',
  'compressed with xz': 'fd377a58',
  'compressed with bzip2': '425a6839',
};
const FALLBACK_ENCODING = 'windows-1252';

class NotUtf8 extends UserError {
  constructor() {
    super('it is not valid UTF-8; give its encoding with the option encoding');
  }
}

export function namesUtf8(encoding: string): boolean {
  return /^utf-?8$/i.test(encoding);
}

export async function checkEncoding(encoding = 'utf-8'): Promise<void> {
  if (!namesUtf8(encoding) && !(await import('iconv-lite')).default.encodingExists(encoding))
    throw new UserError(`there is no encoding "${encoding as string}"; give one such as windows-1252`);
}

/** Writes a file's text to `target` as plain UTF-8. Returns the encoding if it had to be guessed. */
export async function decodeToFile(
  open: () => Promise<Readable>,
  target: string,
  encoding?: string,
): Promise<string | undefined> {
  const copy = async (assumed: string): Promise<void> =>
    pipeline(asUtf8(unzipped(await open()), assumed), createWriteStream(target));
  try {
    await copy(encoding ?? 'utf-8');
    return undefined;
  } catch (error) {
    if (!(error instanceof NotUtf8) || encoding !== undefined) throw error;
    await copy(FALLBACK_ENCODING);
    return FALLBACK_ENCODING;
  }
}

/** Writes a binary file to `target`, unpacked if it is compressed. */
export async function unpackToFile(bytes: Readable, target: string): Promise<void> {
  await pipeline(unzipped(bytes), createWriteStream(target));
}

/**
 * Tells whether bytes can be cut at a line break and still be read: they are neither compressed nor in a wide encoding.
 */
export function isPlainText(opening: Buffer): boolean {
  const hex = opening.toString('hex', 0, 4);
  return !opening.subarray(0, 4).includes(0) && ![GZIP, ZSTD, 'fffe', 'feff'].some((mark) => hex.startsWith(mark));
}

/** Tells whether a file with this opening, if it is UTF-8 at all, is already what `decodeToFile` would write. */
export function needsNoDecoding(opening: Buffer): boolean {
  const hex = opening.toString('hex', 0, 4);
  return (
    isPlainText(opening) &&
    ![BYTE_ORDER_MARKS['utf-8'], ...Object.values(OTHER_ARCHIVES)].some((mark) => hex.startsWith(mark))
  );
}

/** Returns the length of a chunk of UTF-8, less a last character that may continue in the next chunk. */
export function wholeCharacters(chunk: Buffer): number {
  let end = chunk.length;
  while (end > 0 && chunk.length - end < 4 && chunk[end - 1]! >= 0x80) if (chunk[--end]! >= 0xc0) break;
  return end;
}

/** Returns the first bytes as hex, and a stream that still has all the bytes. */
async function peeked(bytes: Bytes): Promise<[opening: string, whole: Bytes]> {
  const iterator = bytes[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  for (let next; head.length < 4 && !(next = await iterator.next()).done;) head = Buffer.concat([head, next.value]);
  async function* whole(): Bytes {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head.toString('hex', 0, 4), whole()];
}

async function* unzipped(bytes: Bytes): Bytes {
  const [opening, whole] = await peeked(bytes);
  if (opening.startsWith(ZSTD)) return yield* unzstd(whole);
  const archive = Object.entries(OTHER_ARCHIVES).find(([, mark]) => opening.startsWith(mark))?.[0];
  if (archive) throw new UserError(`it is ${archive}; unpack it, or compress it with gzip or zstd`);
  if (!opening.startsWith(GZIP)) return yield* whole;
  // A failure on either side also ends the gunzip stream with that error, so the callback has nothing to add.
  yield* pipe(whole, createGunzip({ chunkSize: 1 << 18 }), () => {}) as Bytes;
}

async function* unzstd(bytes: Bytes): Bytes {
  const { Decompress } = await import('fzstd');
  const output: Buffer[] = [];
  const decompressor = new Decompress((chunk) => output.push(Buffer.from(chunk)));
  for await (const chunk of bytes) {
    // The input goes in small pieces, since a piece may unpack to a thousand times its size.
    for (let from = 0; from < chunk.length; from += 1 << 14) {
      decompressor.push(chunk.subarray(from, from + (1 << 14)));
      yield* output.splice(0);
    }
  }
  decompressor.push(new Uint8Array(), true);
  yield* output;
}

async function* asUtf8(bytes: Bytes, assumed: string): Bytes {
  const [opening, whole] = await peeked(bytes);
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => opening.startsWith(mark))?.[0];
  // With no mark, UTF-16 shows in the zero half of its first characters.
  const unmarked = /^((?!00)..00){2}$/.test(opening)
    ? 'utf-16le'
    : /^(00(?!00)..){2}$/.test(opening)
      ? 'utf-16be'
      : undefined;
  const encoding = marked ?? unmarked ?? assumed;
  if (namesUtf8(encoding)) return yield* checkedUtf8(whole, marked ? 3 : 0);
  const decoder = (await import('iconv-lite')).default.getDecoder(encoding);
  for await (const chunk of whole) yield Buffer.from(decoder.write(chunk));
  yield Buffer.from(decoder.end() ?? '');
}

async function* checkedUtf8(bytes: Bytes, skip: number): Bytes {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const joined = (held.length > 0 ? Buffer.concat([held, chunk]) : chunk).subarray(skip);
    skip = 0;
    const end = wholeCharacters(joined);
    held = joined.subarray(end);
    if (!isUtf8(joined.subarray(0, end))) throw new NotUtf8();
    yield joined.subarray(0, end);
  }
  if (!isUtf8(held)) throw new NotUtf8();
  yield held;
}

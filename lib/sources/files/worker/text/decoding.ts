import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { UserError } from '../../../../common/errors.js';
import type { LocalFile, Reader } from '../../formats/reader.js';
import type { Disk } from '../disk.js';
import type { ByteReader, Bytes } from '../unpacking/byte-reader.js';
import { Unreadable } from '../../../values/unreadable.js';
import { binaryKind, isMostlyControls, OPENING_BYTES } from './binary-files.js';
import { judge, wholeCharacters } from './census.js';

const BYTE_ORDER_MARKS = {
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
  'utf-8': 'efbbbf',
};
const FALLBACK_ENCODING = 'windows-1252';

export interface Decoding extends Pick<Reader, 'declaredEncoding'> {
  /** The user gave this encoding, or the start of the file has shown it. */
  encoding?: string;
  /** The bytes come from within a file, where no mark means anything. */
  isLaterPart?: boolean;
  /** The file's name says that it is compressed in a way that has no mark. */
  mayBeBinary?: boolean;
  disk: Disk;
  /** Takes what is to be said of the file, as a sentence that lacks its subject. */
  warn: (predicate: string) => void;
}

export function namesUtf8(encoding: string): boolean {
  return /^utf-?8$/i.test(encoding);
}

/** In a wide encoding, a line break is not the one byte that it is in ASCII. */
export function isWide(encoding = 'utf-8'): boolean {
  return /^(utf-?(16|32)|ucs-?[24])/i.test(encoding);
}

export async function checkEncoding(encoding = 'utf-8'): Promise<void> {
  if (!(await isKnown(encoding)))
    throw new UserError(`there is no encoding "${encoding}"; give one such as windows-1252`);
}

async function isKnown(encoding: string): Promise<boolean> {
  return namesUtf8(encoding) || (await import('iconv-lite')).default.encodingExists(encoding);
}

/** Returns the encoding that a file's first bytes show, if they show one. */
export function markedEncoding(opening: Buffer): string | undefined {
  const hex = opening.toString('hex', 0, 4);
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => hex.startsWith(mark))?.[0];
  // With no mark, UTF-16 shows in the zero half of its first characters.
  return (
    marked ?? (/^((?!00)..00){2}$/.test(hex) ? 'utf-16le' : /^(00(?!00)..){2}$/.test(hex) ? 'utf-16be' : undefined)
  );
}

/** Tells whether a file with this opening, if it is valid UTF-8, is already what `decodeToFile` would write. */
export function needsNoDecoding(opening: Buffer, { declaredEncoding }: Pick<Reader, 'declaredEncoding'>): boolean {
  const sign = markedEncoding(opening) ?? declaredEncoding?.(opening) ?? binaryKind(opening);
  return sign === undefined && opening[0] !== 0 && !isMostlyControls(opening);
}

/** Writes text to a new file as UTF-8 with no mark. The bad bytes of damaged UTF-8 are left for the reader. */
export async function decodeToFile(
  input: ByteReader,
  decoding: Decoding,
): Promise<Pick<LocalFile, 'localPath' | 'damaged'>> {
  const { disk, warn } = decoding;
  const opening = decoding.isLaterPart ? Buffer.alloc(0) : await input.peek(OPENING_BYTES);
  const kind = binaryKind(opening);
  if (kind) throw new Unreadable(`it is ${kind}`);
  const marked = markedEncoding(opening);
  const encoding = marked ?? decoding.encoding ?? decoding.declaredEncoding?.(opening);
  if (!isWide(encoding) && isMostlyControls(opening)) throw notText();
  if (encoding !== undefined && !namesUtf8(encoding))
    return { localPath: await disk.write(checked(input, opening, encoding, warn)) };

  if (marked) await input.skip(BYTE_ORDER_MARKS['utf-8'].length / 2);
  const check = { isValid: true, hasOnlyZeros: opening[0] === 0 };
  const copy = await disk.write(checkingUtf8(input, check));
  if (check.hasOnlyZeros) throw new Unreadable('it holds nothing but zero bytes');
  if (check.isValid) return { localPath: copy };

  const reread = (): Bytes => createReadStream(copy, { highWaterMark: 1 << 18 });
  const verdict = await judge(reread());
  if (verdict === 'no text' || decoding.mayBeBinary) throw notText();
  if (verdict === 'damaged UTF-8' || encoding !== undefined) return { localPath: copy, damaged: true };
  warn(`is not UTF-8, and was read as ${FALLBACK_ENCODING}; if that is wrong, give the option encoding`);
  const localPath = await disk.write(transcoded(reread(), FALLBACK_ENCODING));
  await disk.remove(copy);
  return { localPath };
}

function notText(): Unreadable {
  return new Unreadable('it is not text, nor compressed in a known way; check the options format and encoding');
}

async function* checkingUtf8(bytes: Bytes, check: { isValid: boolean; hasOnlyZeros: boolean }): Bytes {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    check.hasOnlyZeros &&= chunk.equals(Buffer.alloc(chunk.length));
    if (check.isValid) {
      const joined = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      const end = wholeCharacters(joined);
      held = joined.subarray(end);
      check.isValid = isUtf8(joined.subarray(0, end));
    }
    yield chunk;
  }
  check.isValid &&= isUtf8(held);
}

/** Decodes from a named encoding, which takes any bytes, and so has to be watched for what is no text. */
async function* checked(bytes: Bytes, opening: Buffer, encoding: string, warn: Decoding['warn']): Bytes {
  if (!(await isKnown(encoding)))
    throw new Unreadable(`it names the unknown encoding "${encoding}"; give the right one with the option encoding`);
  if (!isWide(encoding) && (await judge([opening])) === 'no text') throw notText();
  let [isFirst, hasLost] = [true, false];
  for await (const chunk of transcoded(bytes, encoding)) {
    if (isFirst && isWide(encoding) && isMostlyControls(chunk)) throw notText();
    isFirst = false;
    hasLost ||= chunk.includes('\ufffd');
    yield chunk;
  }
  if (hasLost) warn(`has bytes that are not ${encoding}, which became \ufffd; if that is wrong, give another encoding`);
}

async function* transcoded(bytes: Bytes, encoding: string): Bytes {
  const decoder = (await import('iconv-lite')).default.getDecoder(encoding);
  for await (const chunk of bytes) yield Buffer.from(decoder.write(chunk));
  yield Buffer.from(decoder.end() ?? '');
}

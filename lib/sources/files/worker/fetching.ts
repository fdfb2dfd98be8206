import { isAscii, isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import { messageOf, TransientError, UserError } from '../../../common/errors.js';
import type { ObjectStore } from '../../../ports/object-store.js';
import { machineFault } from '../../../sql/duckdb/faults.js';
import { HEAD_BYTES } from '../formats/csv/layout.js';
import { FileError, type LocalFile, type Reader } from '../formats/reader.js';
import type { FilePart, ParseTask } from '../tasks.js';
import type { Disk } from './disk.js';
import { linkIfPlain } from './in-place.js';
import { foreignKind, OPENING_BYTES } from './text/binary-files.js';
import { decodeToFile, markedEncoding, namesUtf8, type Decoding } from './text/decoding.js';
import { ByteReader, type Bytes } from './unpacking/byte-reader.js';
import { unpack } from './unpacking/index.js';
import { Unreadable } from '../../values/unreadable.js';

/** No file is skipped for a transient fault, or for a fault of this machine or its permissions. */
const TRANSIENT =
  /^(EMFILE|ECONN\w+|ETIMEDOUT|EPIPE|EAI_AGAIN|ERR_STREAM_PREMATURE_CLOSE|TimeoutError|SlowDown|InternalError|ServiceUnavailable)$/;
const FORBIDDEN = /^(EACCES|EPERM|AccessDenied|KMS\..*)$/;
const OF_THE_MACHINE = /^(ENOSPC|EDQUOT|EFBIG|EROFS|EIO)$/;
/** Bare Snappy and Brotli have no mark, and a short file of either can pass for Windows-1252. */
const UNMARKED_COMPRESSION = /\.(snappy|br|deflate)$/i;

/** A stored file or a part of one, ready for a reader. */
export interface Fetched {
  /** A zip archive gives one content for each of its files, and any other file gives one. */
  contents: Omit<LocalFile, 'index'>[];
  isLinked?: boolean;
  /** A whole file that has no tag has the CRC-32 of its stored bytes here. */
  checksum?: number;
  warnings: string[];
}

export interface Fetching {
  source: ParseTask['source'];
  reader: Reader;
  store: ObjectStore;
  disk: Disk;
}

/** Puts a file on the disk, unpacked and, if it is text, as UTF-8. A `FileError` means that the file is at fault. */
export async function fetchFile(file: FilePart, fetching: Fetching): Promise<Fetched> {
  const { source, reader, store, disk } = fetching;
  const { path, range } = file;
  if (!range && (!reader.readsText || namesUtf8(source.encoding ?? 'utf-8'))) {
    const localPath = disk.newPath();
    const checksum = linkIfPlain(store.locate(path), localPath, reader);
    if (checksum !== undefined) return { contents: [{ path, localPath }], isLinked: true, checksum, warnings: [] };
  }
  let stored: Readable | undefined;
  try {
    const head = range?.start ? await headOf(file, store) : undefined;
    stored = await store.read(path, range);
    return await (head ? copyLaterPart(file, stored, head, fetching) : copy(file, stored, fetching));
  } catch (error) {
    await disk.clear();
    throw fetchFailure(path, error);
  } finally {
    stored?.destroy();
  }
}

async function copy(
  { path, range, tag }: FilePart,
  stored: Bytes,
  { source, reader, disk }: Fetching,
): Promise<Fetched> {
  const fetched: Fetched = { contents: [], warnings: [] };
  async function* summed(): Bytes {
    for await (const chunk of stored) {
      fetched.checksum = crc32(chunk, fetched.checksum);
      yield chunk;
    }
  }
  await unpack(range || tag !== undefined ? stored : summed(), {
    format: source.format,
    keepsZip: reader.readsZip === true,
    disk,
    warn: (message) => fetched.warnings.push(`${path}: ${message}`),
    async take(content, { entry, layers }) {
      const named = entry === undefined ? path : `${path}/${entry}`;
      const decoding: Decoding = {
        encoding: source.encoding,
        declaredEncoding: reader.declaredEncoding,
        mayBeBinary: UNMARKED_COMPRESSION.test(path) && layers === 0,
        disk,
        warn: (predicate) => fetched.warnings.push(`${named} ${predicate}`),
      };
      const copied = reader.readsText ? decodeToFile(content, decoding) : copyBinary(content, reader, disk);
      const decoded = await copied.catch((error: unknown) => {
        const isOfEntry = entry !== undefined && error instanceof Unreadable;
        throw isOfEntry
          ? new Unreadable(error.message.replace(/^it (?=is|holds|names)/, () => `${entry} in it `))
          : error;
      });
      fetched.contents.push({ path: named, ...decoded });
    },
  });
  return fetched;
}

async function copyBinary(
  content: ByteReader,
  { readsZip }: Reader,
  disk: Disk,
): Promise<Pick<LocalFile, 'localPath'>> {
  // The reader of workbooks tells an old one from one with a password.
  const kind = readsZip ? undefined : foreignKind(await content.peek(OPENING_BYTES));
  if (kind) throw new Unreadable(`it is ${kind}`);
  return { localPath: await disk.write(content) };
}

/** Only plain text is cut into parts, so a part is never unpacked. */
async function copyLaterPart(
  { path }: FilePart,
  stored: Bytes,
  head: Buffer,
  { source, disk }: Fetching,
): Promise<Fetched> {
  const warnings: string[] = [];
  const encoding = markedEncoding(head) ?? source.encoding ?? (!isAscii(head) && isUtf8(head) ? 'utf-8' : undefined);
  const warn = (predicate: string): void => void warnings.push(`${path} ${predicate}`);
  const part = await decodeToFile(new ByteReader(stored), { encoding, isLaterPart: true, disk, warn });
  const start = await decodeToFile(new ByteReader(Readable.from([head])), { encoding, disk, warn() {} });
  return { contents: [{ path, ...part, headPath: start.localPath }], warnings };
}

/** Returns the whole lines among a file's first bytes, so that no character is cut in two. */
async function headOf({ path, size }: FilePart, store: ObjectStore): Promise<Buffer> {
  const head = Buffer.concat(await (await store.read(path, { start: 0, end: Math.min(size, HEAD_BYTES) })).toArray());
  return head.subarray(0, head.lastIndexOf('\n') + 1 || head.length);
}

export function fileGone(path: string): FileError {
  return new FileError(path, 'it is gone', true);
}

/** Words a failure to get at a file. */
export function fetchFailure(path: string, error: unknown): UserError {
  if (error instanceof Unreadable) return new FileError(path, error.message);
  const { code = (error as Error).name } = error as NodeJS.ErrnoException;
  if (['ENOENT', 'NoSuchKey'].includes(code)) return fileGone(path);
  const failed = (cause: string): string => `${path} cannot be fetched: ${cause}`;
  if (error instanceof UserError) return new UserError(failed(error.message));
  // S3's answer to a HEAD request has no body, and so no code.
  const status = (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode ?? 0;
  if (TRANSIENT.test(code) || status >= 500)
    return new TransientError(failed(`the read broke off (${code}); run the update again`));
  if (FORBIDDEN.test(code) || status === 403) {
    const cause = (error as NodeJS.ErrnoException).syscall ? 'permission is denied' : messageOf(error);
    return new UserError(failed(`${cause}; let the pipeline read it`));
  }
  if (OF_THE_MACHINE.test(code))
    return new UserError(
      failed(machineFault(messageOf(error)) ?? `the disk failed (${code}); check it, and run again`),
    );
  return new FileError(
    path,
    (error as NodeJS.ErrnoException).syscall ? `the system refuses it (${code})` : messageOf(error),
  );
}

import pLimit from 'p-limit';
import { join } from 'node:path';
import { messageOf, TransientError, UserError } from '../../../common/errors.js';
import type { ByteRange, ObjectStore } from '../../../ports/object-store.js';
import { HEAD_BYTES } from '../formats/csv/layout.js';
import { FileError, type LocalFile, type ReadContext } from '../formats/reader.js';
import type { FilePart } from '../tasks.js';
import { checkEncoding, decodeToFile, namesUtf8, unpackToFile } from './decoding.js';
import { linkIfPlain } from './in-place.js';

const FILES_AT_ONCE = 8;
/** No file is skipped for a transient fault, or for a fault of this machine or its permissions. */
const TRANSIENT =
  /^(EMFILE|ECONN\w+|ETIMEDOUT|EPIPE|EAI_AGAIN|TimeoutError|SlowDown|InternalError|ServiceUnavailable)$/;
const NOT_THE_FILE = /^(ENOSPC|EDQUOT|EFBIG|EROFS|EIO|EACCES|AccessDenied|KMS\..*)$/;

/** Puts files into a folder, unpacked and, if they are text, as UTF-8. An unreadable file comes back as its error. */
export async function fetchFiles(
  parts: FilePart[],
  asText: boolean,
  folder: string,
  store: ObjectStore,
  { source, warn }: ReadContext,
): Promise<(LocalFile | FileError)[]> {
  await checkEncoding(source.encoding);
  // Only a copy shows at once which file has gone missing.
  const mayLink = asText && namesUtf8(source.encoding ?? 'utf-8') && !source.ignoreMissingFiles;
  const fetchFile = async ({ path, range, size }: FilePart, index: number): Promise<LocalFile | FileError> => {
    const copy = async (localPath: string, bytes: ByteRange | undefined): Promise<string | void> =>
      asText
        ? decodeToFile(() => store.read(path, bytes), localPath, source.encoding)
        : unpackToFile(await store.read(path), localPath);
    const localPath = join(folder, String(index));
    if (mayLink && !range && linkIfPlain(store.locate(path), localPath)) return { index, path, localPath };
    const headPath = range?.start ? `${localPath}.head` : undefined;
    try {
      const guessed = await copy(localPath, range);
      if (guessed) warn(`${path} is not UTF-8, and was read as ${guessed}; if that is wrong, give the option encoding`);
      if (headPath)
        await copy(headPath, { start: 0, end: await wholeLinesUpTo(store, path, Math.min(size, HEAD_BYTES)) });
      return { index, path, localPath, headPath };
    } catch (error) {
      const { code = (error as Error).name } = error as NodeJS.ErrnoException;
      const fault = `${path} cannot be fetched: ${messageOf(error)}`;
      if (TRANSIENT.test(code)) throw new TransientError(fault);
      if (NOT_THE_FILE.test(code)) throw new UserError(fault);
      const missing = ['ENOENT', 'NoSuchKey'].includes(code);
      return new FileError(path, missing ? 'it is gone' : messageOf(error), missing);
    }
  };
  const limit = pLimit(FILES_AT_ONCE);
  const fetches = parts.map((part, index) => limit(fetchFile, part, index));
  await Promise.allSettled(fetches);
  return Promise.all(fetches);
}

/** Returns the length of the whole lines among a file's first bytes, so that no character is cut in two. */
async function wholeLinesUpTo(store: ObjectStore, path: string, end: number): Promise<number> {
  const head = Buffer.concat(await (await store.read(path, { start: 0, end })).toArray());
  return head.lastIndexOf('\n') + 1 || end;
}

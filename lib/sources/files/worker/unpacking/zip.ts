import { crc32 } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { isHidden } from '../../discovery.js';
import { Unreadable } from '../../../values/unreadable.js';
import type { Bytes } from './byte-reader.js';

export const MOST_ENTRIES = 10_000;
const [STORED, DEFLATE, BZIP2, ZSTD] = [0, 8, 12, 93];
const OTHER_METHODS: Record<number, string> = { 9: 'Deflate64', 14: 'LZMA', 95: 'xz', 98: 'PPMd' };

/** These documents are zip archives, and each is known by an entry. */
const DOCUMENTS: [entry: RegExp, what: string][] = [
  [/^xl\/workbook\d*\.xml$/i, "an Excel workbook; read it with format => 'excel'"],
  [/^xl\/workbook\.bin$/i, "a binary Excel workbook (.xlsb); save it as .xlsx, and read it with format => 'excel'"],
  [
    /^META-INF\/manifest\.xml$/,
    "an OpenDocument workbook or text; save a workbook as .xlsx, and read it with format => 'excel'",
  ],
  [
    /^Index\/Document\.iwa$/,
    "an Apple workbook or text; export a workbook as .xlsx, and read it with format => 'excel'",
  ],
  [/^(word\/document|ppt\/presentation)\.xml$/, 'a Word or PowerPoint document'],
];

export interface ZipEntry {
  name: string;
  open(): Bytes;
}

export function isZip(head: Buffer): boolean {
  return ['504b0304', '504b0506', '504b0708'].includes(head.toString('hex', 0, 4));
}

export function tooManyEntries(): Unreadable {
  return new Unreadable(`it holds more files than the limit of ${MOST_ENTRIES} for a zip archive`);
}

/** Gives `use` an archive's files in the order of their names, but for those that a folder's listing would skip. */
export async function withZipEntries(localPath: string, use: (entries: ZipEntry[]) => Promise<void>): Promise<void> {
  const { default: yauzl } = await import('yauzl');
  // No entry is written under its own name, so no name needs to be refused.
  const zip = await yauzl.openPromise(localPath, { autoClose: false, decodeStrings: false }).catch(rethrowPlainly);
  const listEntries = async (): Promise<ZipEntry[]> => {
    const entries: ZipEntry[] = [];
    for await (const entry of zip.eachEntry()) {
      const name = yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
      const document = DOCUMENTS.find(([known]) => known.test(name));
      if (document) throw new Unreadable(`it is ${document[1]}`);
      if (isData(name, entry)) entries.push({ name, open: () => entryBytes(zip, entry, name) });
      if (entries.length > MOST_ENTRIES) throw tooManyEntries();
    }
    return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
  };
  try {
    await use(await listEntries().catch(rethrowPlainly));
  } finally {
    zip.close();
  }
}

function isData(name: string, { uncompressedSize, externalFileAttributes }: Entry): boolean {
  const isLink = externalFileAttributes >>> 28 === 0xa;
  return uncompressedSize > 0 && !isLink && !name.split('/').some((part) => !/^\.\.?$/.test(part) && isHidden(part));
}

async function* entryBytes(zip: ZipFile, entry: Entry, name: string): Bytes {
  const method = entry.compressionMethod;
  if (entry.isEncrypted()) throw new Unreadable(`${name} in it is encrypted; zip it without a password`);
  if (![STORED, DEFLATE, BZIP2, ZSTD].includes(method))
    throw new Unreadable(
      `${name} in it is compressed with ${OTHER_METHODS[method] ?? 'an unknown method'}; zip it with Deflate`,
    );
  try {
    // These two are whole streams of their kinds, which are known by their marks and unpacked in their turn.
    if (method === BZIP2 || method === ZSTD)
      return yield* (await zip.openReadStreamPromise(entry, { decodeFileData: false })) as Bytes;
    let checksum = 0;
    for await (const chunk of (await zip.openReadStreamPromise(entry)) as Bytes) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Unreadable(`${name} in it is damaged`);
  } catch (error) {
    rethrowPlainly(error);
  }
}

function rethrowPlainly(error: unknown): never {
  if (error instanceof Unreadable || (error as NodeJS.ErrnoException).syscall) throw error;
  throw new Unreadable('it is a zip archive that is cut short or damaged');
}

import type { FileFormat } from '../../definition/source.js';
import { formatByEnding, FORMATS } from '../../formats/index.js';
import type { Disk } from '../disk.js';
import { Unreadable } from '../../../values/unreadable.js';
import { ByteReader, type Bytes } from './byte-reader.js';
import { bzip2 } from './bzip2.js';
import { MARK_BYTES } from './compression.js';
import { gzip } from './gzip.js';
import { framedSnappy, hadoopSnappy, javaSnappy } from './snappy.js';
import { isZip, MOST_ENTRIES, tooManyEntries, withZipEntries, type ZipEntry } from './zip.js';
import { zstd } from './zstd.js';

const COMPRESSIONS = [gzip, zstd, bzip2, javaSnappy, framedSnappy, hadoopSnappy];
const MOST_LAYERS = 5;

export interface Unpacking {
  format: FileFormat;
  /** A zip archive is the content, and is not opened. */
  keepsZip: boolean;
  disk: Disk;
  warn: (message: string) => void;
  /** Takes each content in turn, and reads it to its end. `entry` is its name in a zip archive. */
  take: (content: ByteReader, place: { entry?: string; layers: number }) => Promise<void>;
}

/** Tells whether `unpack` would change a file that starts with these bytes. */
export function isPacked(head: Buffer, keepsZip = false): boolean {
  return (!keepsZip && isZip(head)) || COMPRESSIONS.some((compression) => compression.opens(head));
}

/** Removes every layer of compression, each known by its content. Only a zip archive has other than one content. */
export async function unpack(bytes: Bytes, { format, keepsZip, disk, warn, take }: Unpacking): Promise<void> {
  let entriesSeen = 0;
  const open = async (input: ByteReader, layers: number, names: string[]): Promise<void> => {
    const head = await input.peek(MARK_BYTES);
    if (!isPacked(head, keepsZip))
      return take(input, { entry: names.length > 0 ? names.join('/') : undefined, layers });
    if (layers === MOST_LAYERS)
      throw new Unreadable(`it is compressed more than the limit of ${MOST_LAYERS} times over`);
    const compression = COMPRESSIONS.find((each) => each.opens(head));
    if (compression) return open(new ByteReader(compression.unpack(input, warn)), layers + 1, names);

    // An archive's table of contents is at its end.
    const archive = await disk.write(input);
    await withZipEntries(archive, async (entries) => {
      if ((entriesSeen += entries.length) > MOST_ENTRIES) throw tooManyEntries();
      for (const entry of ofFormat(entries, format, warn)) {
        const content = new ByteReader(entry.open());
        await open(content, layers + 1, [...names, entry.name]).finally(() => content.close());
      }
    });
    await disk.remove(archive);
  };
  await open(new ByteReader(bytes), 0, []);
}

/** An archive often has a manifest or a README beside its data. They are left out if the names tell which is which. */
function ofFormat(entries: ZipEntry[], format: FileFormat, warn: Unpacking['warn']): ZipEntry[] {
  if (entries.length === 0) warn('the zip archive holds only empty or hidden files, so nothing of it was loaded');
  const isOwn = ({ name }: ZipEntry): boolean => {
    const named = formatByEnding(name);
    return (
      named !== undefined && (named === format || (FORMATS[named].isDelimited && FORMATS[format].isDelimited) === true)
    );
  };
  if (!entries.some(isOwn)) return entries;
  const isData = (entry: ZipEntry): boolean => isOwn(entry) || /(^|\/)[^.]*\.(zip|gz)$/i.test(entry.name);
  const others = entries.filter((entry) => !isData(entry)).map(({ name }) => name);
  if (others.length > 0)
    warn(
      `not named as ${format} files are, so not loaded: ${others.slice(0, 20).join(', ')}${others.length > 20 ? ', …' : ''}`,
    );
  return entries.filter(isData);
}

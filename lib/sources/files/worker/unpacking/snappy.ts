import { crc32c } from '../../../values/crc32c.js';
import { Unreadable } from '../../../values/unreadable.js';
import type { ByteReader } from './byte-reader.js';
import { damaged, startsWith, type Compression } from './compression.js';

const JAVA_MARK = Buffer.from('\x82SNAPPY\0', 'latin1');
const JAVA_HEADER_BYTES = 16;
const FRAMED_MARK = Buffer.from('\xff\x06\0\0sNaPpY', 'latin1');
const [COMPRESSED, STORED, FIRST_SKIPPABLE] = [0, 1, 0x80];
const LARGEST_BLOCK_MB = 64;
const LARGEST_BLOCK = LARGEST_BLOCK_MB * 1024 ** 2;

/** snappy-java writes a header, and then blocks that are each led by their length. This is Firehose's `Snappy`. */
export const javaSnappy: Compression = {
  opens: (head) => startsWith(head, JAVA_MARK),
  async *unpack(input) {
    while (!(await input.isAtEnd())) {
      // Streams that were joined end to end repeat the header.
      if (startsWith(await input.peek(JAVA_MARK.length), JAVA_MARK)) await input.skip(JAVA_HEADER_BYTES);
      else yield await nextBlock(input);
    }
  },
};

/** Hadoop writes an unpacked length, and then blocks that add up to it. This is Firehose's `HADOOP_SNAPPY`. */
export const hadoopSnappy: Compression = {
  // There is no mark, but the first three lengths agree in a way that no text does.
  opens(head) {
    if (head.length < 10) return head.equals(Buffer.alloc(4));
    const [total, packed, unpacked] = [head.readUInt32BE(0), head.readUInt32BE(4), unpackedLength(head.subarray(8))];
    return unpacked > 0 && unpacked <= Math.min(total, 32 * packed, LARGEST_BLOCK) && packed <= 32 + unpacked * 1.2;
  },
  async *unpack(input) {
    while (!(await input.isAtEnd())) {
      for (let left = (await input.take(4)).readUInt32BE(); left > 0;) {
        const block = await nextBlock(input);
        if ((left -= block.length) < 0) throw damaged('Snappy');
        yield block;
      }
    }
  },
};

/** Snappy's own framing format has chunks with a type, a length and a checksum. */
export const framedSnappy: Compression = {
  opens: (head) => startsWith(head, FRAMED_MARK),
  async *unpack(input) {
    while (!(await input.isAtEnd())) {
      const header = await input.take(4);
      const [type, chunk] = [header[0]!, await input.take(header.readUIntLE(1, 3))];
      if (type >= FIRST_SKIPPABLE) continue;
      if ((type !== COMPRESSED && type !== STORED) || chunk.length < 4) throw damaged('Snappy');
      const bytes = type === STORED ? chunk.subarray(4) : await uncompressed(chunk.subarray(4));
      if (maskedChecksum(bytes) !== chunk.readUInt32LE()) throw damaged('Snappy');
      yield bytes;
    }
  },
};

async function nextBlock(input: ByteReader): Promise<Buffer> {
  const length = (await input.take(4)).readUInt32BE();
  if (length > LARGEST_BLOCK * 1.2) throw damaged('Snappy');
  return length === 0 ? Buffer.alloc(0) : uncompressed(await input.take(length));
}

async function uncompressed(block: Buffer): Promise<Buffer> {
  const { uncompress } = await import('snappyjs');
  if (unpackedLength(block) > LARGEST_BLOCK)
    throw new Unreadable(`a block of its Snappy data is over the limit of ${LARGEST_BLOCK_MB} MB`);
  try {
    return uncompress(block);
  } catch {
    throw damaged('Snappy');
  }
}

/** A block starts with its unpacked length, seven bits to a byte. */
function unpackedLength(block: Buffer): number {
  let length = 0;
  for (const [index, byte] of block.subarray(0, 5).entries()) {
    length += (byte & 0x7f) * 128 ** index;
    if (byte < 0x80) break;
  }
  return length;
}

function maskedChecksum(bytes: Buffer): number {
  const sum = crc32c(bytes);
  return (((sum >>> 15) | (sum << 17)) + 0xa282ead8) >>> 0;
}

import { Readable } from 'node:stream';
import type * as Zlib from 'node:zlib';
import { Damaged } from './varint-reader.js';

// An Avro block and a Kafka batch are each unpacked whole, in memory, and a few bytes can claim to hold gigabytes.

export const LARGEST_BLOCK = 256 * 1024 ** 2;
export const BLOCK_LIMIT = `the limit of ${LARGEST_BLOCK / 1024 ** 2} MB`;

export class BlockTooLarge extends Error {
  override message = `one of its blocks is over ${BLOCK_LIMIT} when unpacked`;
}

export type Codec = (packed: Buffer) => Promise<Buffer>;

/** Makes a codec that throws only `Damaged` and `BlockTooLarge`. Its library is loaded when a block first needs it. */
function codec<Library>(
  load: () => Promise<Library>,
  unpack: (packed: Buffer, library: Library, output: Output) => void | Promise<void>,
): Codec {
  let loaded: Promise<Library> | undefined;
  return async (packed) => {
    const library = await (loaded ??= load());
    const output = new Output();
    try {
      await unpack(packed, library, output);
    } catch (error) {
      const tooLarge = error instanceof BlockTooLarge || (error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE';
      throw tooLarge ? new BlockTooLarge() : new Damaged();
    }
    return output.whole();
  };
}

/** Gathers the unpacked parts of a block. */
class Output {
  private readonly parts: Uint8Array[] = [];
  private length = 0;

  expect(length: number): void {
    if (this.length + length > LARGEST_BLOCK) throw new BlockTooLarge();
  }

  add(part: Uint8Array): void {
    this.expect(part.length);
    this.parts.push(part);
    this.length += part.length;
  }

  whole(): Buffer {
    const [first] = this.parts;
    return first?.length === this.length
      ? Buffer.from(first.buffer, first.byteOffset, first.length)
      : Buffer.concat(this.parts);
  }
}

const zlib = (): Promise<typeof Zlib> => import('node:zlib');
const ZLIB_OPTIONS = { maxOutputLength: LARGEST_BLOCK, chunkSize: 1 << 16 };

export const uncompressed: Codec = (packed) => Promise.resolve(packed);
export const gzip = codec(zlib, (packed, { gunzipSync }, output) => output.add(gunzipSync(packed, ZLIB_OPTIONS)));
export const deflate = codec(zlib, (packed, { inflateRawSync }, output) =>
  output.add(inflateRawSync(packed, ZLIB_OPTIONS)),
);

/** Snappy's longest copy is 64 bytes, and takes three to write. */
const SNAPPY_RATIO = 22;

/** `blocksIn` takes Snappy's bare blocks out of their framing. */
export function snappy(blocksIn: (packed: Buffer) => Iterable<Buffer>): Codec {
  return codec(
    () => import('snappyjs'),
    (packed, { uncompress }, output) => {
      for (const block of blocksIn(packed)) {
        let length = 0;
        for (let at = 0; at === 0 || block[at - 1]! >= 0x80; at++) length += (block.readUInt8(at) & 0x7f) * 128 ** at;
        if (!(length <= block.length * SNAPPY_RATIO)) throw new Damaged();
        output.expect(length);
        output.add(uncompress(block));
      }
    },
  );
}

const LZ4 = { magic: 0x184d2204, blockSums: 0x10, contentSize: 0x08, stored: 2 ** 31, ratio: 255 };

/** The frame is read here because lz4js trusts its lengths, and looks for a block's checksum on the wrong side. */
export const lz4 = codec(
  async () => (await import('lz4js')).default,
  (packed, library, output) => {
    if (packed.readUInt32LE(0) !== LZ4.magic) throw new Damaged();
    const flags = packed.readUInt8(4);
    const largest = 1 << (8 + 2 * ((packed.readUInt8(5) >> 4) & 7));
    const blocks: { bytes: Buffer; stored: boolean }[] = [];
    for (let at = flags & LZ4.contentSize ? 15 : 7, size; (size = packed.readUInt32LE(at)) !== 0;) {
      const end = at + 4 + (size % LZ4.stored);
      blocks.push({ bytes: packed.subarray(at + 4, end), stored: size >= LZ4.stored });
      at = end + (flags & LZ4.blockSums ? 4 : 0);
    }
    const most = blocks.reduce((sum, { bytes }) => sum + Math.min(largest, bytes.length * LZ4.ratio), 0);
    const whole = Buffer.alloc(Math.min(most, LARGEST_BLOCK));
    let length = 0;
    for (const { bytes, stored } of blocks) {
      if (stored) bytes.copy(whole, length);
      length = stored ? length + bytes.length : library.decompressBlock(bytes, whole, 0, bytes.length, length);
      output.expect(length);
      if (!(length <= whole.length)) throw new Damaged();
    }
    output.add(whole.subarray(0, length));
  },
);

const ZSTD = { magic: 0xfd2fb528, skippable: 0x184d2a5, oneSegment: 0x20, checksum: 0x04, largestBlock: 1 << 17 };

export const zstd = codec(
  () => Promise.all([import('fzstd'), import('../files/worker/unpacking/xxh64.js')]),
  (packed, [{ decompress, Decompress }, { Xxh64 }], output) => {
    for (let rest = packed; rest.length > 0;) {
      if (rest.readUInt32LE(0) >>> 4 === ZSTD.skippable) {
        rest = rest.subarray(8 + rest.readUInt32LE(4));
        continue;
      }
      const { end, stated, least, most } = zstdFrame(rest);
      const frame = Buffer.from(rest.subarray(0, end));
      rest = rest.subarray(end);
      if (stated !== undefined && (stated < least || stated > most)) throw new Damaged();
      output.expect(stated ?? least);
      if (stated === 0) continue;
      // fzstd passes over the checksum.
      const hash = frame[4]! & ZSTD.checksum ? new Xxh64() : undefined;
      const add = (part: Uint8Array): void => {
        output.add(part);
        hash?.add(Buffer.from(part.buffer, part.byteOffset, part.length));
      };
      if (stated !== undefined) {
        add(decompress(frame));
      } else {
        // fzstd moves its whole window for each block, and Java asks for megabytes however little it writes.
        const needed = Math.max(0, Math.ceil(Math.log2(Math.min(most, LARGEST_BLOCK))) - 10);
        frame[5] = Math.min(frame[5]!, needed << 3);
        new Decompress(add).push(frame, true);
      }
      if (hash && hash.lowHalf() !== frame.readUInt32LE(frame.length - 4)) throw new Damaged();
    }
  },
);

/** Tells from its headers where a frame ends, and how much it may hold. See RFC 8878, section 3.1.1. */
function zstdFrame(bytes: Buffer): { end: number; stated?: number; least: number; most: number } {
  if (bytes.readUInt32LE(0) !== ZSTD.magic) throw new Damaged();
  const flags = bytes.readUInt8(4);
  const sizeBytes = [flags & ZSTD.oneSegment ? 1 : 0, 2, 4, 8][flags >> 6]!;
  let at = (flags & ZSTD.oneSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3]!;
  const stated = sizeBytes ? bytes.readUIntLE(at, Math.min(sizeBytes, 6)) + (sizeBytes === 2 ? 256 : 0) : undefined;
  at += sizeBytes;
  let [least, most] = [0, 0];
  for (let last = false; !last;) {
    const header = bytes.readUIntLE(at, 3);
    const [kind, size] = [['raw', 'run', 'compressed'][(header >> 1) & 3], header >> 3];
    last = (header & 1) === 1;
    at += 3 + (kind === 'run' ? 1 : size);
    least += kind === 'compressed' ? 0 : size;
    most += kind === 'compressed' ? ZSTD.largestBlock : size;
  }
  return { end: at + (flags & ZSTD.checksum ? 4 : 0), stated, least, most };
}

export const bzip2 = codec(
  () => Promise.all([import('../files/worker/unpacking/bzip2.js'), import('../files/worker/unpacking/byte-reader.js')]),
  async (packed, [{ bzip2 }, { ByteReader }], output) => {
    const onStrayBytes = (): never => {
      throw new Damaged();
    };
    for await (const part of bzip2.unpack(new ByteReader(Readable.from([packed])), onStrayBytes)) output.add(part);
  },
);

import { Unreadable } from '../../../values/unreadable.js';
import type { ByteReader } from './byte-reader.js';
import { damaged, ofMembers, startsWith } from './compression.js';
import { Xxh64 } from './xxh64.js';
import { FrameDecoder, LARGEST_BLOCK } from './zstd-frame.js';

const MARK = Buffer.from('28b52ffd', 'hex');
const LARGEST_WINDOW_MB = 512;
const REPEATED_BYTE = 1;

/** Four bytes can unpack to a whole block, so the library gets one block at a time. RFC 8878 gives the layout. */
export const zstd = ofMembers({
  name: 'zstd',
  mark: MARK,
  opens: (head) => startsWith(head, MARK) || isSkippable(head),
  async *member(input) {
    if (isSkippable(await input.peek(4))) return await input.skip((await input.take(8)).readUInt32LE(4));
    const { header, windowBytes, hasChecksum } = await frameHeader(input);
    const decoder = new FrameDecoder((await import('fzstd')).Decompress, windowBytes);
    const hash = hasChecksum ? new Xxh64() : undefined;
    const push = (bytes: Buffer, isEnd = false): Buffer[] => {
      const blocks = decoder.push(bytes, isEnd);
      for (const block of blocks) hash?.add(block);
      return blocks;
    };

    push(header);
    for (let isLast = false; !isLast;) {
      const start = await input.take(3);
      const bits = start.readUIntLE(0, 3);
      const [type, size] = [(bits >> 1) & 3, bits >> 3];
      if (size > LARGEST_BLOCK) throw damaged('zstd');
      isLast = (bits & 1) === 1;
      yield* push(Buffer.concat([start, await input.take(type === REPEATED_BYTE ? 1 : size)]));
    }
    const checksum = await input.take(hasChecksum ? 4 : 0);
    yield* push(checksum, true);
    if (hash && hash.lowHalf() !== checksum.readUInt32LE()) throw damaged('zstd');
  },
});

function isSkippable(head: Buffer): boolean {
  return head.length >= 4 && head.readUInt32LE() >>> 4 === 0x184d2a5;
}

async function frameHeader(input: ByteReader): Promise<{ header: Buffer; windowBytes: number; hasChecksum: boolean }> {
  const start = await input.take(5);
  const flags = start[4]!;
  const isOneSegment = (flags & 0x20) !== 0;
  const window = await input.take(isOneSegment ? 0 : 1);
  const dictionary = await input.take([0, 1, 2, 4][flags & 3]!);
  const size = await input.take([isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6]!);
  if (dictionary.some(Boolean)) throw new Unreadable('its zstd data needs a dictionary; compress it without one');
  const windowBytes = isOneSegment
    ? size.reduceRight((sum, byte) => sum * 256 + byte, 0)
    : 2 ** (10 + (window[0]! >> 3)) * (1 + (window[0]! & 7) / 8);
  if (windowBytes > LARGEST_WINDOW_MB * 1024 ** 2)
    throw new Unreadable(`its zstd window is over the limit of ${LARGEST_WINDOW_MB} MB; compress it without --long`);
  return { header: Buffer.concat([start, window, dictionary, size]), windowBytes, hasChecksum: (flags & 4) !== 0 };
}

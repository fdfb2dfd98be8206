import { decompress } from 'fzstd';
import { crc32, inflateRawSync } from 'node:zlib';
import { uncompress } from 'snappyjs';

/** Maps a codec's name to the function that unpacks a block of an Avro container. */
export const AVRO_CODECS = new Map<string, (block: Buffer) => Uint8Array>([
  ['null', (block) => block],
  ['deflate', inflateRawSync],
  ['snappy', unsnappy],
  ['zstandard', (block) => decompress(block)],
]);

function unsnappy(block: Buffer): Buffer {
  const bytes = uncompress(block.subarray(0, -4));
  if (crc32(bytes) !== block.readUInt32BE(block.length - 4)) throw new Error('one of its blocks is damaged');
  return bytes;
}

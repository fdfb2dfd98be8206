import { gunzipSync } from 'node:zlib';
import { UserError } from '../../../common/errors.js';

/** Java's snappy puts this before a series of blocks, each led by its length. Other clients send one bare block. */
const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

/** A batch's attributes give the index of its codec. Each library is loaded when a batch first needs it. */
const CODECS: ((bytes: Buffer) => Uint8Array | Promise<Uint8Array>)[] = [
  (bytes) => bytes,
  (bytes) => gunzipSync(bytes),
  unsnappy,
  async (bytes) => (await import('lz4js')).default.decompress(bytes),
  async (bytes) => (await import('fzstd')).decompress(bytes),
];

export async function decompress(codec: number, bytes: Buffer): Promise<Buffer> {
  if (!CODECS[codec]) throw new UserError(`compression codec ${codec} is not gzip, snappy, lz4 or zstd`);
  const { buffer, byteOffset, byteLength } = await CODECS[codec](bytes);
  return Buffer.from(buffer, byteOffset, byteLength);
}

async function unsnappy(bytes: Buffer): Promise<Buffer> {
  const { uncompress } = await import('snappyjs');
  if (!bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return uncompress(bytes);
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < bytes.length;) {
    const end = at + 4 + bytes.readInt32BE(at);
    blocks.push(uncompress(bytes.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

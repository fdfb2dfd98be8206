import { Unreadable } from '../../../values/unreadable.js';
import { cutShort } from './byte-reader.js';
import { damaged, ofMembers } from './compression.js';

/** A block has at most 900,000 symbols of at most 20 bits. */
const LARGEST_BLOCK = 2_400_000;
const CHUNK_BYTES = 1 << 18;

/** A block is unpacked without a pause, so all files can share this. */
let work: Int32Array | undefined;

/** The library's stream unpacks all that it is given at once, which may be gigabytes, so it is called block by block. */
export const bzip2 = ofMembers({
  name: 'bzip2',
  mark: Buffer.from('BZh'),
  // The level is followed by the mark of a block, or by that of the end.
  opens: (head) => /^425a683[1-9](314159265359|177245385090)/.test(head.toString('hex', 0, 10)),
  async *member(input) {
    const { default: library } = await import('unbzip2-stream/lib/bzip2.js');
    const bits = new BitReader();
    bits.resume(await input.take(4));
    const size = 100_000 * library.header(bits.read);
    for (let checksum: number | null = 0; checksum !== null;) {
      bits.resume(await input.peek(LARGEST_BLOCK));
      const chunks: Buffer[] = [];
      let [chunk, length] = [Buffer.alloc(0), 0];
      const emit = (byte: number): void => {
        if (length === chunk.length) {
          chunks.push((chunk = Buffer.allocUnsafe(CHUNK_BYTES)));
          length = 0;
        }
        chunk[length++] = byte;
      };
      try {
        checksum = library.decompress(bits.read, emit, (work ??= new Int32Array(900_000)), size, checksum);
      } catch (error) {
        throw error instanceof Unreadable ? error : damaged('bzip2');
      }
      await input.take(bits.bytesRead);
      yield* chunks.map((each) => (each === chunk ? each.subarray(0, length) : each));
    }
  },
});

class BitReader {
  bytesRead = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private byte = 0;
  private bitsLeft = 0;

  /** Goes on with these bytes. A block may end within a byte, whose other bits come first. */
  resume(bytes: Buffer): void {
    [this.bytes, this.bytesRead] = [bytes, 0];
  }

  readonly read = (count: number | null): number => {
    if (count === null) return (this.bitsLeft = 0);
    let value = 0;
    while (count > 0) {
      if (this.bitsLeft === 0) {
        if (this.bytesRead === this.bytes.length) throw cutShort();
        this.byte = this.bytes[this.bytesRead++]!;
        this.bitsLeft = 8;
      }
      const taken = Math.min(count, this.bitsLeft);
      this.bitsLeft -= taken;
      count -= taken;
      value = (value << taken) | ((this.byte >> this.bitsLeft) & ((1 << taken) - 1));
    }
    return value;
  };
}

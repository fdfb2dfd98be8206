import { Unreadable } from '../../../values/unreadable.js';

export type Bytes = AsyncIterable<Buffer, void>;

export function cutShort(): Unreadable {
  return new Unreadable('its compressed data is cut short');
}

/** Reads a stream by counts of bytes, whatever the sizes of its chunks. */
export class ByteReader implements Bytes {
  private readonly source: AsyncIterator<Buffer, void>;
  private held: Buffer = Buffer.alloc(0);

  constructor(bytes: Bytes) {
    this.source = bytes[Symbol.asyncIterator]();
  }

  /** Returns at least this many of the next bytes, or all that are left, and leaves them to be read. */
  async peek(count: number): Promise<Buffer> {
    if (this.held.length >= count) return this.held;
    const chunks = this.held.length > 0 ? [this.held] : [];
    for (let length = this.held.length, next; length < count && !(next = await this.source.next()).done;) {
      chunks.push(next.value);
      length += next.value.length;
    }
    return (this.held = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks));
  }

  async isAtEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0;
  }

  /** Returns exactly this many bytes. */
  async take(count: number): Promise<Buffer> {
    const bytes = await this.peek(count);
    if (bytes.length < count) throw cutShort();
    this.held = bytes.subarray(count);
    return bytes.subarray(0, count);
  }

  /** Returns whatever is at hand, which is empty only at the end. */
  async takeSome(): Promise<Buffer> {
    return this.take((await this.peek(1)).length);
  }

  async skip(count: number): Promise<void> {
    for (let left = count; left > 0;) left -= (await this.take(Math.min(left, 1 << 18))).length;
  }

  putBack(bytes: Buffer): void {
    this.held = this.held.length > 0 ? Buffer.concat([bytes, this.held]) : bytes;
  }

  /** Releases the source, whether or not it has been read to its end. */
  async close(): Promise<void> {
    await this.source.return?.();
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Buffer, void> {
    for (let chunk; (chunk = await this.takeSome()).length > 0;) yield chunk;
  }
}

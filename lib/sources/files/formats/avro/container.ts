import type { FileHandle } from 'node:fs/promises';
import { AVRO_CODECS } from '../../../values/avro-codecs.js';
import { BlockTooLarge, LARGEST_BLOCK, type Codec } from '../../../values/block-codecs.js';
import { VarintReader, Damaged } from '../../../values/varint-reader.js';
import { Unreadable } from '../../../values/unreadable.js';

// The container is read here because avsc's decoder ends quietly when a file is cut short, and believes any count.

const MAGIC = 'Obj\x01';
const SYNC_BYTES = 16;
const LONGEST_NUMBER = 10;
const READ_BYTES = 1024 ** 2;
const MOST_HEADER_ENTRIES = 10_000;

export interface Block {
  records: number;
  unpack: () => Promise<Buffer>;
}

/** Reads an Avro file's header, and then its blocks. */
export class Container {
  /** These bytes have been read from the file, and not yet taken. */
  private ahead: Buffer = Buffer.alloc(0);
  private position = 0;

  constructor(
    private readonly handle: FileHandle,
    private readonly size: number,
  ) {}

  async open(): Promise<{ schema: string; blocks: AsyncIterable<Block> }> {
    const magic = await this.take(Math.min(MAGIC.length, this.size));
    if (magic.toString('latin1') !== MAGIC) throw new Unreadable('it is not an Avro file');
    const entries = await this.headerEntries().catch((error: unknown) => {
      throw error instanceof Damaged || error instanceof BlockTooLarge
        ? new Unreadable('its header is damaged')
        : error;
    });
    const sync = Buffer.from(await this.take(SYNC_BYTES));
    const [schema, name = 'null'] = [entries.get('avro.schema'), entries.get('avro.codec')];
    const codec = AVRO_CODECS.get(name);
    if (!codec)
      throw new Unreadable(
        `its codec ${name.slice(0, 40)} is not supported; use ${[...AVRO_CODECS.keys()].join(', ')}`,
      );
    if (schema === undefined) throw new Unreadable('its header has no schema');
    return { schema, blocks: this.blocks(codec, sync) };
  }

  private async headerEntries(): Promise<Map<string, string>> {
    const entries = new Map<string, string>();
    for (let count, seen = 0; (count = await this.number()) !== 0;) {
      if (count < 0) await this.number();
      if ((seen += Math.abs(count)) > MOST_HEADER_ENTRIES) throw new Damaged();
      for (let left = Math.abs(count); left > 0; left--) {
        const key = (await this.take(await this.number())).toString();
        const value = await this.take(await this.number());
        if (key === 'avro.schema' || key === 'avro.codec') entries.set(key, value.toString());
      }
    }
    return entries;
  }

  private async *blocks(codec: Codec, sync: Buffer): AsyncIterable<Block> {
    while (this.left > 0) {
      const records = await this.number();
      const packed = await this.take(await this.number());
      if (records < 0 || !sync.equals(await this.take(SYNC_BYTES))) throw new Damaged();
      yield { records, unpack: () => codec(packed) };
    }
  }

  private get left(): number {
    return this.size - this.position + this.ahead.length;
  }

  private async number(): Promise<number> {
    const length = Math.min(LONGEST_NUMBER, this.left);
    if (this.ahead.length < length) await this.readAhead(length);
    if (length < LONGEST_NUMBER && this.ahead.every((byte) => byte >= 0x80)) throw cutShort();
    const reader = new VarintReader(this.ahead);
    const value = reader.number();
    this.ahead = this.ahead.subarray(reader.at);
    return value;
  }

  private async take(length: number): Promise<Buffer> {
    if (length < 0) throw new Damaged();
    if (length > this.left) throw cutShort();
    if (length > LARGEST_BLOCK) throw new BlockTooLarge();
    if (this.ahead.length < length) await this.readAhead(length);
    const taken = this.ahead.subarray(0, length);
    this.ahead = this.ahead.subarray(length);
    return taken;
  }

  private async readAhead(least: number): Promise<void> {
    const bytes = Buffer.allocUnsafe(Math.min(Math.max(least, READ_BYTES), this.left));
    for (let filled = this.ahead.copy(bytes); filled < bytes.length;) {
      const { bytesRead } = await this.handle.read(bytes, filled, bytes.length - filled, this.position);
      if (bytesRead === 0) throw cutShort();
      filled += bytesRead;
      this.position += bytesRead;
    }
    this.ahead = bytes;
  }
}

function cutShort(): Unreadable {
  return new Unreadable('it has been cut short');
}

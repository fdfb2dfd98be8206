import { open } from 'node:fs/promises';
import { BlockTooLarge } from '../../../values/block-codecs.js';
import { Damaged } from '../../../values/varint-reader.js';
import type { ByteWriter } from '../../../values/json/byte-writer.js';
import { Unreadable } from '../../../values/unreadable.js';
import { FileError } from '../reader.js';
import type { FeedingFormat } from '../records/reader.js';
import { LONGEST_RECORD } from '../records/windows.js';
import { Container, type Block } from './container.js';
import { Cursor } from './cursor.js';
import { rowWriter } from './rows.js';
import { hasBlurredUnion, parseSchema, type AvroRecord } from './schema.js';

/** The rows of a large block are handed on whenever they have come to this size. */
const PIECE_BYTES = 256 * 1024;

export const avro: FeedingFormat = {
  readsText: false,
  typed: true,

  async *feed({ path, localPath }, context, sink, columns) {
    const handle = await open(localPath);
    const cursor = new Cursor();
    try {
      const { schema, blocks } = await new Container(handle, (await handle.stat()).size).open();
      const type = parseSchema(schema);
      const fields = typeof type.guess === 'object' && 'fields' in type.guess ? type.guess.fields : [];
      sink.state(fields);
      yield;
      const { rows } = sink;
      if (rows) {
        for (const { name } of type.fields.filter((field) => hasBlurredUnion(field.type)))
          context.warn(
            `${context.source.path}: ${name} holds a union of records, or of text and bytes, and its rows do not say which branch was written; if that matters, have the writer add a field for it`,
          );
        yield* readBlocks(blocks, type, cursor, rowWriter(type, columns, cursor, rows, context), rows.out);
      } else {
        // The header has every type, so inference unpacks nothing. Passing over the blocks finds a cut file.
        for await (const { records } of blocks) if (records > 0) sink.add({}, fields);
      }
      if (cursor.sawBadText)
        context.warn(
          `${path}: some strings are not UTF-8, and have \ufffd in place of the wrong bytes; to keep those, write the field as bytes`,
        );
    } catch (error) {
      const reason = reasonFor(error, cursor);
      throw reason ? new FileError(path, reason) : error;
    } finally {
      await handle.close();
    }
  },
};

async function* readBlocks(
  blocks: AsyncIterable<Block>,
  type: AvroRecord,
  cursor: Cursor,
  writeRow: () => void,
  out: ByteWriter,
): AsyncIterable<void> {
  const writeSome = (records: number): number => {
    let written = 0;
    for (const full = out.length + PIECE_BYTES; written < records && out.length < full; written++) {
      cursor.beginRecord(LONGEST_RECORD);
      writeRow();
    }
    return written;
  };
  for await (const { records, unpack } of blocks) {
    cursor.beginBlock(await unpack(), records, type);
    for (let left = records; left > 0; yield) left -= writeSome(left);
    // With too low a count, the rest of the block would be lost.
    if (cursor.at < cursor.bytes.length) throw new Damaged();
  }
}

function reasonFor(error: unknown, { end, bytes }: Cursor): string | undefined {
  if (error instanceof Unreadable || error instanceof BlockTooLarge) return error.message;
  if (!(error instanceof Damaged)) return undefined;
  return end < bytes.length
    ? `one of its records is damaged, or over the limit of ${LONGEST_RECORD / 1024 ** 2} MB`
    : 'one of its blocks is damaged';
}

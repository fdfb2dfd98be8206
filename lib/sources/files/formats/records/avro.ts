import avsc from 'avsc';
import { open, type FileHandle } from 'node:fs/promises';
import { messageOf } from '../../../../common/errors.js';
import { AVRO_CODECS } from '../../../values/avro-codecs.js';
import type { JsonObject } from '../../../values/json-values.js';
import { FileError } from '../reader.js';
import { conversionOf, type AvroSchema } from './avro-schema.js';
import type { RecordFormat, Records } from './reader.js';

// The container is read here because avsc's own decoder ends quietly when a file is cut short.

const LONG = avsc.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => Buffer.from(BigInt64Array.of(value).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Math.sign(Number(a - b)),
});

const record = (fields: Record<string, unknown>): avsc.Type =>
  avsc.Type.forSchema({
    type: 'record',
    name: 'Part',
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  } as avsc.Schema);
const SYNC = { type: 'fixed', name: 'Sync', size: 16 };
const HEADER = record({
  magic: { type: 'fixed', name: 'Magic', size: 4 },
  meta: { type: 'map', values: 'bytes' },
  sync: SYNC,
});
const BLOCK = record({ count: 'long', data: 'bytes', sync: SYNC });

export const avro: RecordFormat = {
  readsText: false,
  typed: true,

  async *records({ path, localPath }) {
    const handle = await open(localPath);
    try {
      yield* blocks(handle, (await handle.stat()).size);
    } catch (error) {
      throw new FileError(path, messageOf(error));
    } finally {
      await handle.close();
    }
  },
};

/** The offset is -1 if the bytes end before the value does. */
function decoded<Value>(type: avsc.Type, bytes: Buffer, at = 0): { value: Value; offset: number } {
  return type.decode(bytes, at);
}

async function* blocks(handle: FileHandle, size: number): AsyncIterable<Records> {
  let position = 0;
  const take = async <Value>(type: avsc.Type): Promise<Value> => {
    for (let length = 1 << 17; ; length *= 4) {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(Math.min(length, size - position)), {
        position,
      });
      if (position === 0 && buffer.toString('latin1', 0, 4) !== 'Obj\x01') throw new Error('it is not an Avro file');
      const { value, offset } = decoded<Value>(type, buffer.subarray(0, bytesRead));
      if (offset >= 0) {
        position += offset;
        return value;
      }
      if (position + bytesRead >= size) throw new Error('it has been cut short');
    }
  };

  const { meta, sync } = await take<{ meta: Record<string, Buffer | undefined>; sync: Buffer }>(HEADER);
  const codecName = meta['avro.codec']?.toString() ?? 'null';
  const codec = AVRO_CODECS.get(codecName);
  if (!codec) throw new Error(`its codec ${codecName} is not supported; use ${[...AVRO_CODECS.keys()].join(', ')}`);
  const written = JSON.parse(meta['avro.schema']!.toString()) as AvroSchema;
  const schema =
    typeof written === 'object' && 'fields' in written
      ? written
      : { type: 'record', name: 'Value', fields: [{ name: 'value', type: written }] };
  const { guess, toJson } = conversionOf(schema);
  const fields = typeof guess === 'object' && 'fields' in guess ? guess.fields : [];
  // Defaults play no part in reading, and avsc would refuse some that other writers allow.
  const bare = JSON.parse(
    JSON.stringify(schema, (key, value: unknown) => (key === 'default' ? undefined : value)),
  ) as avsc.Schema;
  const type = avsc.Type.forSchema(bare, {
    wrapUnions: true,
    registry: { long: LONG },
    typeHook: (inner) =>
      (inner as { type?: unknown }).type === 'long' && !('name' in (inner as object)) ? LONG : undefined,
  });

  yield { records: [], fields };
  while (position < size) {
    const block = await take<{ count: number; data: Buffer; sync: Buffer }>(BLOCK);
    if (!block.sync.equals(sync)) throw new Error('one of its blocks is damaged');
    const bytes = Buffer.from(codec(block.data));
    let at = 0;
    const records = Array.from({ length: block.count }, () => {
      const { value, offset } = decoded<unknown>(type, bytes, at);
      if (offset < 0) throw new Error('one of its blocks is damaged');
      at = offset;
      return toJson(value) as JsonObject;
    });
    yield { records, fields };
  }
}

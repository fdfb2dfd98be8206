import avro from 'avsc';
import { Readable } from 'node:stream';
import { callbackify } from 'node:util';
import { messageOf, UserError } from '../../../common/errors.js';
import type { ObjectStore } from '../../../ports/object-store.js';
import { AVRO_CODECS } from '../../values/avro-codecs.js';
import { readTableFile, type Snapshot } from './metadata.js';

// https://iceberg.apache.org/spec/#manifests

interface Manifest {
  manifest_path: string;
  added_snapshot_id: string | null;
}

interface Entry {
  status: number;
  /** Null stands for the snapshot that added the manifest. */
  snapshot_id: string | null;
  /** Any `content` but 0 is a file of deletes. */
  data_file: { content?: number; file_path: string };
}

const [ADDED, DELETED] = [1, 2];

const LONG_AS_TEXT = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => String(bytes.readBigInt64LE()),
  toBuffer: (text: string) => Buffer.from(BigInt64Array.of(BigInt(text)).buffer),
  fromJSON: String,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'string',
  compare: (a: string, b: string) => Math.sign(Number(BigInt(a) - BigInt(b))),
});

const CODECS = Object.fromEntries([...AVRO_CODECS].map(([name, unpack]) => [name, callbackify(unpack)]));

/** Returns the data files that a snapshot added, in a fixed order, and whether it also took rows away. */
export async function changesIn(
  store: ObjectStore,
  snapshot: Snapshot,
): Promise<{ added: string[]; removesRows: boolean }> {
  const id = snapshot['snapshot-id'];
  const manifests = await recordsIn<Manifest>(store, snapshot['manifest-list']);
  const written = manifests.filter((manifest) => (manifest.added_snapshot_id ?? id) === id);
  const { operation, 'deleted-data-files': deletedFiles } = snapshot.summary ?? {};
  // PyIceberg up to 0.11 leaves a deleted file the id of the snapshot that added it. An append deletes nothing.
  const isOwn = ({ snapshot_id, status }: Entry): boolean =>
    (snapshot_id ?? id) === id || (status === DELETED && operation !== 'append');
  const entries = (await Promise.all(written.map(({ manifest_path }) => recordsIn<Entry>(store, manifest_path))))
    .flat()
    .filter(isOwn);
  return {
    added: entries
      .filter(({ status, data_file }) => status === ADDED && !data_file.content)
      .map(({ data_file }) => data_file.file_path)
      .sort(),
    // A writer may drop a file with no entry for it, and may leave the counts out of a summary, so both are asked.
    removesRows:
      Number(deletedFiles) > 0 ||
      entries.some(({ status, data_file }) => status === (data_file.content ? ADDED : DELETED)),
  };
}

export async function recordsIn<Item>(store: ObjectStore, address: string): Promise<Item[]> {
  const bytes = await readTableFile(store, address);
  const decoder = new avro.streams.BlockDecoder({
    codecs: CODECS,
    parseHook: (schema) => avro.Type.forSchema(schema, { registry: { long: LONG_AS_TEXT }, wrapUnions: false }),
  });
  try {
    return (await Readable.from([bytes]).pipe(decoder).toArray()) as Item[];
  } catch (error) {
    throw new UserError(`cannot read the manifest ${address}: ${messageOf(error)}; read the table whole instead`);
  }
}

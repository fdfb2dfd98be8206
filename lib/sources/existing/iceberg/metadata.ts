import { parse } from 'lossless-json';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { messageOf, UserError } from '../../../common/errors.js';
import { withS3Scheme, type ObjectStore } from '../../../ports/object-store.js';

// https://iceberg.apache.org/spec/#table-metadata. Every number is kept as text, since ids have 64 bits.

export type IcebergType =
  | string
  | { type: 'struct'; fields: IcebergField[] }
  | { type: 'list'; element: IcebergType }
  | { type: 'map'; key: IcebergType; value: IcebergType };

export interface IcebergField {
  id: string;
  name: string;
  type: IcebergType;
}

export interface Snapshot {
  'snapshot-id': string;
  'parent-snapshot-id'?: string;
  'schema-id'?: string;
  'manifest-list': string;
  summary?: { operation?: string; 'deleted-data-files'?: string };
}

export interface IcebergMetadata {
  'format-version'?: string;
  'current-snapshot-id'?: string | null;
  'current-schema-id'?: string;
  schemas?: { 'schema-id': string; fields: IcebergField[] }[];
  /** Early writers give `schema` in place of `schemas`. */
  schema?: { fields: IcebergField[] };
  snapshots?: Snapshot[];
}

const NEWEST_FORMAT = 2;

export async function readTableFile(store: ObjectStore, address: string): Promise<Buffer> {
  try {
    return await buffer(await store.read(withS3Scheme(address)));
  } catch (error) {
    throw new UserError(
      `cannot read ${address}: ${messageOf(error)}; check that it lies in the table's location under existingTables`,
    );
  }
}

export async function readMetadata(store: ObjectStore, address: string): Promise<IcebergMetadata> {
  const bytes = await readTableFile(store, address);
  const isGzipped = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const metadata = parse((isGzipped ? gunzipSync(bytes) : bytes).toString(), undefined, String) as IcebergMetadata;
  const version = Number(metadata['format-version']);
  if (version > NEWEST_FORMAT) {
    throw new UserError(
      `the table at ${address} has Iceberg format version ${version}, which Athena cannot read; ` +
        `copy it with the engine that writes it to a table with 'format-version' = '${NEWEST_FORMAT}', and read that`,
    );
  }
  return metadata;
}

/** Returns undefined for a table that has never been written. */
export function currentSnapshot(metadata: IcebergMetadata): Snapshot | undefined {
  return metadata.snapshots?.find((snapshot) => snapshot['snapshot-id'] === metadata['current-snapshot-id']);
}

/** Returns the snapshots after `id`, oldest first, or undefined if the history no longer leads back to `id`. */
export function snapshotsAfter(metadata: IcebergMetadata, id: string): Snapshot[] | undefined {
  const byId = new Map(metadata.snapshots?.map((snapshot) => [snapshot['snapshot-id'], snapshot]));
  const later: Snapshot[] = [];
  for (let at = metadata['current-snapshot-id']; at !== id; at = later.at(-1)!['parent-snapshot-id']) {
    const snapshot = byId.get(at ?? '');
    if (!snapshot) return undefined;
    later.push(snapshot);
  }
  return later.reverse();
}

import type { Table } from '@aws-sdk/client-glue';
import type { ObjectStore } from '../../ports/object-store.js';
import { recordsIn } from '../../sources/existing/iceberg/manifests.js';
import { currentSnapshot, readMetadata, type IcebergMetadata } from '../../sources/existing/iceberg/metadata.js';

// Iceberg's metadata already holds most of the counts that a batch needs. Every field that is read here is optional
// (https://iceberg.apache.org/spec/#manifests), so whatever is missing or does not add up gives no answer.

type ByField<Value> = { key: number; value: Value }[] | null | undefined;

export interface DataFile {
  content?: number;
  record_count: string;
  null_value_counts: ByField<string>;
  lower_bounds: ByField<Buffer>;
  upper_bounds: ByField<Buffer>;
}

const DELETED = 2;

function metadataOf(files: ObjectStore, { Parameters }: Table): Promise<IcebergMetadata> {
  return readMetadata(files, Parameters!.metadata_location!);
}

/** Sums columns in each of which all values but NULL are the same. */
export async function sumsIn(files: ObjectStore, table: Table, columns: string[]): Promise<number[] | undefined> {
  const metadata = await metadataOf(files, table);
  const schema = metadata.schemas?.find((each) => each['schema-id'] === metadata['current-schema-id']);
  const ids = columns.map((column) => schema?.fields.find(({ name }) => name === column)?.id);
  if (ids.includes(undefined)) return undefined;
  const snapshot = currentSnapshot(metadata);
  // The rows' fate rests on these sums, so a table that shows no commit is not taken to be empty.
  if (!snapshot) return undefined;
  const manifests = await recordsIn<{ manifest_path: string }>(files, snapshot['manifest-list']);
  const entries = await Promise.all(
    manifests.map(({ manifest_path }) => recordsIn<{ status: number; data_file: DataFile }>(files, manifest_path)),
  );
  const live = entries.flat().flatMap(({ status, data_file }) => (status === DELETED ? [] : [data_file]));
  const rows = live.reduce((sum, { record_count }) => sum + Number(record_count), 0);
  const total = (snapshot.summary as Record<string, string> | undefined)?.['total-records'];
  return rows === Number(total) ? sumsOfFiles(live, ids.map(Number)) : undefined;
}

export function sumsOfFiles(files: DataFile[], fieldIds: number[]): number[] | undefined {
  const sums = fieldIds.map((id) => files.reduce((sum, file) => sum + sumOfFile(file, id), 0));
  return sums.some(Number.isNaN) ? undefined : sums;
}

/** Returns NaN if the file's statistics do not tell. */
function sumOfFile(file: DataFile, id: number): number {
  const of = <Value>(byField: ByField<Value>): Value | undefined => byField?.find(({ key }) => key === id)?.value;
  if (file.content) return NaN;
  const values = Number(file.record_count) - Number(of(file.null_value_counts));
  const [lowest, highest] = [of(file.lower_bounds), of(file.upper_bounds)];
  // A column that has bounds has a value, whatever its count of NULLs says.
  if (values === 0) return lowest ? NaN : 0;
  if (!lowest || !highest?.equals(lowest)) return NaN;
  return values * (lowest.length === 4 ? lowest.readInt32LE() : Number(lowest.readBigInt64LE()));
}

export async function rowsAddedByLastCommit(
  files: ObjectStore,
  table: Table,
  rowsWritten: number,
): Promise<number | undefined> {
  return addedIfItTallies(currentSnapshot(await metadataOf(files, table))?.summary, rowsWritten);
}

/** The last commit is taken for the statement's only if it wrote just as many rows. */
export function addedIfItTallies(summary: object | undefined, rowsWritten: number): number | undefined {
  const facts = (summary ?? {}) as Record<string, string | undefined>;
  const count = (key: string): number => Number(facts[key] ?? 0);
  const written = count('added-records') + count('added-position-deletes') + count('deleted-records');
  return written > 0 && written === rowsWritten && facts.operation !== 'replace' ? count('added-records') : undefined;
}

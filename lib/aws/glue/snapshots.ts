import type { LosslessNumber } from 'lossless-json';
import { isNamed } from '../clients.js';
import type { S3Store } from '../s3/object-store.js';
import { readDocument } from './iceberg-metadata.js';

// https://iceberg.apache.org/spec/#table-metadata-fields
export interface History {
  'table-uuid': string;
  'last-sequence-number': number;
  'current-snapshot-id'?: number | LosslessNumber | null;
  snapshots?: { 'sequence-number': number; summary?: { operation?: string } }[];
}

/** Compares two metadata files of a table. */
export async function rowsDiffer(files: S3Store, earlier: string, later: string): Promise<boolean> {
  const read = (address: string): Promise<History | undefined> =>
    readDocument<History>(files, address).catch((error: unknown) => {
      if (!isNamed(error, 'NoSuchKey')) throw error;
      return undefined;
    });
  const [before, now] = await Promise.all([read(earlier), read(later)]);
  return !before || !now || historiesDiffer(before, now);
}

/** Iceberg calls a commit a `replace` only if it leaves the rows as they were. */
export function historiesDiffer(before: History, now: History): boolean {
  if (before['table-uuid'] !== now['table-uuid']) return true;
  const since = (now.snapshots ?? []).filter(
    (snapshot) => snapshot['sequence-number'] > before['last-sequence-number'],
  );
  // A commit whose snapshot has expired may have been of any kind.
  if (since.length < now['last-sequence-number'] - before['last-sequence-number']) return true;
  // A table that is rolled back has no new snapshot, and another current one.
  if (since.length === 0) return String(before['current-snapshot-id']) !== String(now['current-snapshot-id']);
  return since.some(({ summary }) => summary?.operation !== 'replace');
}

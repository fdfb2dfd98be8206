import type { StoredFile } from '../ports/object-store.js';
import type { StateStore } from '../ports/state-store.js';
import type { Intent } from './format/batch.js';
import type { LedgerEntry } from './format/pipeline.js';

export const MOST_LOOKED_UP = 20;

/** Returns the ledger's entries from the first of these paths on, in byte order. */
export function readLedger(state: StateStore, ledger: string, paths: string[]): Promise<Map<string, LedgerEntry>> {
  if (paths.length === 0) return Promise.resolve(new Map<string, LedgerEntry>());
  const first = paths.map((path) => Buffer.from(path)).reduce((a, b) => (Buffer.compare(a, b) <= 0 ? a : b));
  return state.list<LedgerEntry>(ledger, first.toString());
}

/** Returns the entries of these paths, and perhaps others. It looks up a few, so that their cost does not grow with the ledger. */
export async function lookUp(state: StateStore, ledger: string, paths: string[]): Promise<Map<string, LedgerEntry>> {
  if (paths.length > MOST_LOOKED_UP) return readLedger(state, ledger, paths);
  const entries = await Promise.all(paths.map((path) => state.get<LedgerEntry>(ledger, path)));
  return new Map(paths.flatMap((path, index) => (entries[index] ? [[path, entries[index]]] : [])));
}

export function isDue(file: StoredFile, entry: LedgerEntry | undefined, allowOverwrites: boolean): boolean {
  if (!entry) return true;
  const changed = entry.size !== file.size || entry.modifiedAt !== file.modifiedAt || entry.tag !== file.tag;
  return changed && (allowOverwrites || entry.skipped === true);
}

export function noteLoaded(
  state: StateStore,
  ledger: string,
  files: StoredFile[],
  batch: number,
  { skippedFiles, leftFiles, checksums = {} }: Pick<Intent, 'skippedFiles' | 'leftFiles' | 'checksums'> = {},
): Promise<void> {
  const [skipped, left, checksumOf] = [new Set(skippedFiles), new Set(leftFiles), new Map(Object.entries(checksums))];
  return state.putMany(
    files
      .filter(({ path }) => !left.has(path))
      .map(({ path, ...file }) => ({
        partition: ledger,
        key: path,
        value: { ...file, batch, skipped: skipped.has(path) || undefined, checksum: checksumOf.get(path) },
      })),
  );
}

/** Notes that files have lost their rows. No listed file is empty, so any that comes back counts as changed. */
export function noteWithdrawn(state: StateStore, ledger: string, paths: string[], batch: number): Promise<void> {
  const value: LedgerEntry = { size: 0, modifiedAt: '', batch, skipped: true, withdrawn: true };
  return state.putMany(paths.map((key) => ({ partition: ledger, key, value })));
}

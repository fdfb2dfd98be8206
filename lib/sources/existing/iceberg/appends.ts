import type { ObjectStore } from '../../../ports/object-store.js';
import type { IcebergProgress } from '../../../state/format/sources.js';
import { fittingCount } from '../planner/path-filter.js';
import type { Snapshot } from './metadata.js';

export interface Appends {
  files: string[];
  /** This snapshot holds all of `files`, with none of their rows deleted. */
  readAt?: Snapshot;
  progress: IcebergProgress;
  more: boolean;
}

/** Returns the next batch of files that `later` snapshots appended. `onChange` gets snapshots that removed rows. */
export async function nextAppends(
  store: ObjectStore,
  later: Snapshot[],
  progress: IcebergProgress,
  onChange: (snapshot: Snapshot) => void,
): Promise<Appends> {
  const batch: Appends = { files: [], progress, more: false };
  for (const snapshot of later) {
    const id = snapshot['snapshot-id'];
    // Compaction writes the same rows to other files.
    const changes =
      snapshot.summary?.operation === 'replace'
        ? undefined
        : await (await import('./manifests.js')).changesIn(store, snapshot);
    if (!changes || changes.removesRows) {
      // From here on the batch's files may be gone, so it is read as of the snapshot before.
      if (batch.files.length > 0) return { ...batch, more: true };
      if (changes) onChange(snapshot);
    } else {
      const done = progress.begun?.snapshot === id ? progress.begun.files : 0;
      const waiting = changes.added.slice(done);
      const taken = fittingCount([...batch.files, ...waiting]) - batch.files.length;
      batch.files.push(...waiting.slice(0, taken));
      batch.readAt = snapshot;
      if (taken < waiting.length)
        return { ...batch, progress: { ...batch.progress, begun: { snapshot: id, files: done + taken } }, more: true };
    }
    batch.progress = { snapshot: id };
  }
  return batch;
}

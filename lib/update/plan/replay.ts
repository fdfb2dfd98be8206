import { amongBatches } from '../../state/batch-ranges.js';
import type { Backlog, BatchRecord } from '../../state/format/repair.js';
import type { Redo } from '../../state/format/write.js';
import type { PastRead } from '../../sources/interface/replay.js';
import { identifier } from '../../sql/quote.js';
import { BATCH_COLUMN } from '../../sql/storage.js';

/** A replay has a batch read what earlier batches read, in place of new input. */
export interface Replay {
  redo: Redo;
  /** The batch reads the input of these records. One that only takes rows out needs none. */
  records: BatchRecord[];
  backlog: Backlog;
}

/** Returns what one stream gave to some batches. */
export function pastReads(records: BatchRecord[], key: string, rewound: number[] = []): PastRead[] {
  const isRewound = new Set(rewound);
  return records.flatMap(({ batch, covers, extents }) =>
    extents[key]
      ? [{ batch: covers?.at(-1)?.[1] ?? batch, extent: extents[key], isRewound: isRewound.has(batch) }]
      : [],
  );
}

/** Returns the condition that a stored row is not among those being replaced. */
export function isUntouched({ redo }: Replay): string {
  return `NOT ${amongBatches(redo.cleared)}`;
}

/** Returns the condition that a stored row came before the replayed batch, or will not be redone after it. */
export function cameBefore(replay: Replay): string {
  const kept = amongBatches(replay.backlog.kept.map((batch) => [batch, batch]));
  return `${isUntouched(replay)} AND (${identifier(BATCH_COLUMN)} < ${replay.redo.place} OR ${kept})`;
}

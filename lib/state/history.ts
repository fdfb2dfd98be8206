import { UPDATE_KEPT_MS, type StateEntry, type StateStore } from '../ports/state-store.js';
import type { UpdateOutcome } from './format/pipeline.js';
import { KEYS, PARTITIONS } from './keys.js';

export function historyEntry(startedAt: string, outcome: UpdateOutcome): StateEntry {
  const expiresAt = new Date(Date.parse(startedAt) + UPDATE_KEPT_MS);
  return {
    partition: PARTITIONS.history,
    key: KEYS.history(startedAt, outcome.updateId),
    value: { ...outcome, startedAt },
    expiresAt,
  };
}

/** The newest update comes first. One that is still open has the state RUNNING, and no counts. */
export function latestUpdates(state: StateStore, count: number): Promise<UpdateOutcome[]> {
  return state.last<UpdateOutcome>(PARTITIONS.history, count);
}

import type { UpdateOutcome } from '../aws/contract/deployment.js';
import { UPDATE_KEPT_MS, type StateEntry, type StateStore } from '../ports/state-store.js';
import { faultsOf, totalOf, type UpdateReport } from '../update/report/summary.js';

const PARTITION = 'updates';
const LONGEST_MESSAGE = 10_000;

/** An update in a size that does not grow with the pipeline. */
export function outcomeOf(report: UpdateReport): UpdateOutcome {
  const { updateId, state, cause, startedAt, durationMs, cost } = report;
  return {
    updateId,
    state,
    cause,
    startedAt,
    durationMs,
    rowsWritten: totalOf(report, 'rows'),
    rowsDropped: totalOf(report, 'droppedRows'),
    filesRead: totalOf(report, 'files'),
    bytesScanned: cost?.bytes_scanned,
    estimatedCostUsd: cost?.estimated_usd,
    message: faultsOf(report).join('\n').slice(0, LONGEST_MESSAGE),
  };
}

export function historyEntry(startedAt: string, outcome: UpdateOutcome): StateEntry {
  const expiresAt = new Date(Date.parse(startedAt) + UPDATE_KEPT_MS);
  return { partition: PARTITION, key: `${startedAt} ${outcome.updateId}`, value: { ...outcome, startedAt }, expiresAt };
}

/** The newest first. One that is still open has the state RUNNING, and no counts. */
export function latestUpdates(state: StateStore, count: number): Promise<UpdateOutcome[]> {
  return state.last<UpdateOutcome>(PARTITION, count);
}

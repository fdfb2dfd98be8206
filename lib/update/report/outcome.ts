import type { UpdateOutcome } from '../../state/format/pipeline.js';
import { faultsOf, totalOf, type UpdateReport } from './summary.js';

const LONGEST_MESSAGE = 10_000;

/** Sums up an update in a size that does not grow with the pipeline. */
export function outcomeOf(report: UpdateReport): UpdateOutcome {
  const { updateId, state, cause, repair, startedAt, durationMs, cost } = report;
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
    repair,
    message: faultsOf(report).join('\n').slice(0, LONGEST_MESSAGE),
  };
}

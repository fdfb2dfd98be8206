import type { UpdateState } from '../../ports/events.js';
import type { StoredFile } from '../../ports/object-store.js';

/** The version of everything that the state store holds. */
export const STATE_FORMAT = 1;

export interface PipelineState {
  format: number;
  /** The update that has begun and not been wound up, and the pass for which its flows are queued. */
  open?: { updateId: string; startedAt: string; pass?: string };
  sweptAt: string;
}

/** An update in brief: an execution's output, the detail of its EventBridge event, and a line of the history. */
export interface UpdateOutcome {
  /** On AWS, also the name of its execution. */
  updateId: string;
  /** `MERGED`: the trigger was left to the update `updateId`, which was already waiting. */
  state: UpdateState | 'MERGED';
  /** What started it: `USER_ACTION`, `API_CALL`, `SCHEDULE`, `FILE_ARRIVAL` or `CONTINUOUS`. */
  cause?: string;
  /** In ISO 8601, UTC. */
  startedAt?: string;
  /** From its start to its end. */
  durationMs?: number;
  /** Over all its flows. */
  rowsWritten?: number;
  /** The rows that expectations dropped. */
  rowsDropped?: number;
  /** The source files that it loaded. */
  filesRead?: number;
  /** By Athena; a local update has none. */
  bytesScanned?: number;
  /** Calculated from what it used on AWS; a local update has none. */
  estimatedCostUsd?: number;
  /** Why it did not complete. */
  message: string;
}

/** A file as it was when a batch took it. Batch 0 stands for a file that was there before the stream began. */
export interface LedgerEntry extends Omit<StoredFile, 'path'> {
  batch: number;
  /** It could not be read, so a changed copy is still to be loaded. */
  skipped?: boolean;
}

import type { UpdateState } from '../../ports/events.js';
import type { StoredFile } from '../../ports/object-store.js';

/**
 * One version number covers everything that the state store holds. Format 2 has the same documents as format 1. It marks
 * a pipeline that has been repaired, which the first release would go on with wrongly.
 */
export const STATE_FORMAT = 2;
export const FIRST_FORMAT = 1;

export interface PipelineState {
  format: number;
  /** This update has begun and has not been wound up. Its flows are queued for `pass`: in a repair, those into `repaired`. */
  open?: { updateId: string; startedAt: string; pass?: string; repaired?: string[] };
  /** The open update was asked to erase the values in this work object. */
  erasedValues?: string;
  /** A repair is saved, and its tables have not all been marked. */
  hasRepair?: boolean;
  sweptAt: string;
}

/** Sums up an update, as an execution's output, the detail of its EventBridge event and a line of history. */
export interface UpdateOutcome {
  /** On AWS, the id is also the name of the update's execution. */
  updateId: string;
  /** `MERGED` means that the trigger was left to the update `updateId`, which was already waiting. */
  state: UpdateState | 'MERGED';
  /** The cause is one of `USER_ACTION`, `API_CALL`, `SCHEDULE`, `FILE_ARRIVAL`, `CONTINUOUS` and `UPSTREAM_UPDATE`. */
  cause?: string;
  /** The time is in ISO 8601, in UTC. */
  startedAt?: string;
  /** The update took this long from its start to its end. */
  durationMs?: number;
  /** All the update's flows together wrote this many rows. */
  rowsWritten?: number;
  /** Expectations dropped this many rows. */
  rowsDropped?: number;
  /** The update loaded this many source files. */
  filesRead?: number;
  /** Athena scanned this many bytes. A local update has no such figure. */
  bytesScanned?: number;
  /** The cost is calculated from what the update used on AWS. A local update has none. */
  estimatedCostUsd?: number;
  /** A repair says here what was asked for. */
  repair?: string;
  /** The message says why the update did not complete. */
  message: string;
}

/** An entry records a file as a batch took it. Batch 0 stands for a file that was there before the stream began. */
export interface LedgerEntry extends Omit<StoredFile, 'path'> {
  batch: number;
  /** The file could not be read, so a changed copy is still to be loaded. */
  skipped?: boolean;
  /** The file was gone when it was reloaded, so it has no rows, and is loaded if it comes back. */
  withdrawn?: boolean;
  /** A local file has no tag, so the CRC-32 of its bytes tells a change from a mere new time. */
  checksum?: number;
}

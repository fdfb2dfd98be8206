import type { RepairPreview } from '../update/repair/plan.js';
import type { PipelineReader } from '../update/report/reader.js';
import type { Description, Place, Repair, Selection } from './api.js';

/** Says whether any process can be running an update that is on record as open, or will soon start the next update. */
export type Runner = 'none' | 'possible' | 'continuous';

/** A host stands for the pipeline behind the page, which is a folder or a stack. */
export interface PipelineHost {
  place: Place;
  describe(): Promise<Description>;
  reader(signal?: AbortSignal): Promise<PipelineReader>;
  /** Returns a mark that changes when the definition is edited. */
  editMark(): number;
  /** Returns a mark that changes with the stored state, or undefined if only reading the state can tell. */
  stateMark(): string | undefined;
  runner(): Promise<Runner>;
  /** Resolves when the update has ended, however it went, and rejects if it never began. */
  runUpdate(selection: Selection): Promise<void>;
  /** Runs a repair, and settles as `runUpdate` does. */
  runRepair(repair: Repair): Promise<void>;
  /** Says what a repair would do, and rejects if it would be refused. */
  previewRepair(repair: Repair, signal: AbortSignal): Promise<RepairPreview>;
  /** Resolves when the running update has ended. */
  stop(): Promise<void>;
  close(): Promise<void>;
}

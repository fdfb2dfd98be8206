import type { PipelineReader } from '../update/report/reader.js';
import type { Description, Place, Selection } from './api.js';

/** Whether anything can be running an update that is on record as open, or will soon start the next. */
export type Runner = 'none' | 'possible' | 'continuous';

/** The pipeline behind the page: a folder or a stack. */
export interface PipelineHost {
  place: Place;
  describe(): Promise<Description>;
  reader(signal?: AbortSignal): Promise<PipelineReader>;
  /** Changes when the definition is edited. */
  editMark(): number;
  /** Changes with the stored state. Undefined if only reading it can tell. */
  stateMark(): string | undefined;
  runner(): Promise<Runner>;
  /** Resolves when the update has ended, however it went, and rejects if it never began. */
  runUpdate(selection: Selection): Promise<void>;
  /** Resolves when the running update has ended. */
  stop(): Promise<void>;
  close(): Promise<void>;
}

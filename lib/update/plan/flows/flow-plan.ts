import type { Column } from '../../../sql/types.js';
import type { Refresh } from '../../../state/format/batch.js';
import type { Write } from '../../../state/format/write.js';
import type { NextBatch } from '../next-batch.js';

/** Each kind of flow has a planner, which decides whether there is a batch and how its rows reach the table. */
export type FlowPlanner = (next: NextBatch) => FlowPlan | { upToDate: Refresh };

export interface FlowPlan {
  /** There is a batch to write. Otherwise the tables are only readied, so that their readers find the columns. */
  isDue: boolean;
  /** The table has to take these columns. */
  columns: Column[];
  /** Decides the writing once the table is ready. `isEmpty` says that it has just been created. */
  writing(isEmpty: boolean): Writing | Promise<Writing>;
}

/** These parts of a write differ by the kind of flow. */
export interface Writing extends Pick<Write, 'method' | 'output' | 'keyed' | 'range'> {
  /** A planner sets this if it has already used the batch's time. */
  time?: string;
  refresh?: Refresh;
}

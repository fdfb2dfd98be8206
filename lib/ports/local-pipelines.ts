import type { Field } from '../sql/types.js';

/** Describes a table of another pipeline on this machine. */
export interface LocalTable {
  columns: Field[];
  /** This text changes when the table is made anew, by a full refresh or in a new state. */
  generation: string;
  /** This batch was the last to change rows, and `lastLoss` the last to update or delete any. */
  published: number;
  lastLoss: number;
  /** These are the latest batches that only inserted. Without the list, no batch updates rows. */
  appendBatches?: number[];
  isInactive: boolean;
  /** Stages the rows that meet a condition on `__batch`, with that column, as a Parquet file in the work store. */
  copyRows(columns: Field[], condition: string, path: string): Promise<void>;
}

/** Opens a table of the pipeline in a folder while `use` runs. Throws a `UserError` if there is no such table. */
export type LocalPipelines = <Result>(
  folder: string,
  table: string,
  use: (table: LocalTable) => Promise<Result>,
) => Promise<Result>;

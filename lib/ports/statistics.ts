import type { TableRef } from './catalog.js';

/** Counts rows without a statement, since on Athena each takes seconds. A method returns undefined unless it is sure. */
export interface TableStatistics {
  /** Returns the sums of these columns of a stored helper. In each, all values but NULL are the same whole number. */
  sumsOf(helper: string, columns: string[]): Promise<number[] | undefined>;
  /** Returns how many rows a table holds of a batch, whose one MERGE has just deleted and inserted `rowsWritten` rows. */
  rowsMerged(table: TableRef, batch: number, rowsWritten: number): Promise<number | undefined>;
}

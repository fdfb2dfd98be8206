import type { Derivation } from '../../../sql/incremental/derive.js';

// A derived query has a part for each way in which a change can reach the result, and each part joins the inputs anew.
// With many joins that all change, it is far more work than the view's own query. Work is counted here in rows read.

export interface InputSize {
  /** A query names the table like this. */
  sqlName: string;
  rows: number;
  /** `added` is the query of the table's new rows, if it has changed. */
  change?: { added: string; rows: number };
}

/** Planning a read of a table and joining it takes about as long as reading this many rows. */
const PER_READ = 20_000;
const PER_WRITTEN_ROW = 2;
/** The derived query may count this many times a recompute's work, since its joins mostly meet few rows. */
const MOST_TIMES = 3;
/** An append may count more, because its joins all start from the new rows and nothing is recomputed after it. */
const MOST_TIMES_TO_APPEND = 7;
/** This much work is lost in the time that any update takes. */
const UNNOTICED = 1_500_000;

function workOf(sql: string, inputs: InputSize[]): { reads: number; work: number } {
  const occurrences = (text: string): number => sql.split(text).length - 1;
  let [reads, rows] = [0, 0];
  for (const { sqlName, rows: all, change } of inputs) {
    const [own, ofChange] = [occurrences(sqlName), change ? occurrences(change.added) : 0];
    reads += own;
    rows += (own - ofChange) * all + ofChange * (change?.rows ?? 0);
  }
  return { reads, work: rows + reads * PER_READ };
}

/** Says why following the changes is more work than recomputing the view, if it is. */
export function excessWork(
  derivation: Derivation,
  view: { sql: string; rows: number },
  inputs: InputSize[],
): string | undefined {
  const [sql, mostTimes] =
    derivation.technique === 'APPEND_ONLY'
      ? [derivation.added, MOST_TIMES_TO_APPEND]
      : [derivation.touched, MOST_TIMES];
  const derived = workOf(sql, inputs);
  const whole = workOf(view.sql, inputs);
  return derived.work > mostTimes * (whole.work + PER_WRITTEN_ROW * view.rows) + UNNOTICED
    ? `following that through its joins takes ${derived.reads} reads of tables, against ${whole.reads}`
    : undefined;
}

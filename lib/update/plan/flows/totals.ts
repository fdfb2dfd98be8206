import type { NextBatch } from '../next-batch.js';
import type { FlowPlan } from './flow-plan.js';
import { outputRows } from './output.js';

/** Plans an aggregate of a stream with no watermark, whose every batch gives all the table's rows anew. */
export function planTotals(next: NextBatch): FlowPlan {
  const { expansion, previous, checkpoint } = next;
  return {
    // The totals come from remembered rows, so a new definition can be applied with no new input.
    isDue: expansion.input.hasNewRows || previous?.definition !== checkpoint.definition,
    columns: next.columns.table,
    writing(isEmpty) {
      const method = isEmpty ? 'fill' : 'replace';
      return { method, output: outputRows(next, method) };
    },
  };
}

import type { NextBatch } from '../next-batch.js';
import { hasNews } from './due.js';
import type { FlowPlan } from './flow-plan.js';
import { outputRows } from './output.js';

/** Plans a flow that adds its rows to a streaming table: a stream, or a flow that runs once. */
export function planAppend(next: NextBatch): FlowPlan {
  return {
    isDue: hasNews(next),
    columns: next.columns.table,
    writing: () => ({ method: 'append', output: outputRows(next, 'append') }),
  };
}

import { widenedColumns } from '../../../pipeline/columns/table-columns.js';
import { athenaCondition } from '../../../pipeline/dialects.js';
import { readsClock } from '../../../sql/analysis.js';
import { withClockAt } from '../../../sql/clock.js';
import { expressionFromText } from '../../../sql/parse/expression.js';
import { queryFromText } from '../../../sql/parse/query.js';
import { bracketed, identifier } from '../../../sql/quote.js';
import type { NextBatch } from '../next-batch.js';
import { hasNews } from './due.js';
import type { FlowPlan } from './flow-plan.js';
import { outputRows } from './output.js';

/** Plans a REPLACE WHERE flow, for its own range or for that of a backfill. */
export function planRange(next: NextBatch): FlowPlan {
  const { update, table, dataset, flow, checkpoint } = next;
  const backfill = new Map(Object.entries(update.request.replaceWhere ?? {})).get(dataset.name);
  const condition = { ...flow.replaceWhere!, ...(backfill !== undefined && { sql: backfill }) };
  const columns = widenedColumns(update.graph, dataset.name, table.working!.columns, next.columns.table);
  const predicate = bracketed(athenaCondition({ condition }, dataset.name, columns));
  const moves = readsClock(expressionFromText(predicate));
  // A backfill leaves the flow's own range as it was, so the next update must not take that to be current.
  if (backfill !== undefined) checkpoint.definition = '';
  return {
    isDue: backfill !== undefined || hasNews(next) || moves,
    columns,
    writing() {
      // The batch takes several statements. Were the range to move between them, rows at its edge would be doubled or lost.
      const now = new Date();
      const range = withClockAt(now, predicate, expressionFromText(predicate));
      const output = outputRows(
        next,
        'replace',
        moves ? withClockAt(now, next.sql, queryFromText(next.sql)) : next.sql,
      );
      const sql = `SELECT * FROM (${output.rows.sql}) AS ${identifier(dataset.name)} WHERE ${range}`;
      return { method: 'replace', range, output: { ...output, rows: { ...output.rows, sql } } };
    },
  };
}

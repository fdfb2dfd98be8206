import { sortColumns, withComments } from '../../pipeline/columns/table-columns.js';
import { isStreaming } from '../../pipeline/graph.js';
import { BATCH_FIELD } from '../../sql/storage.js';
import type { Write } from '../../state/format/write.js';
import type { Table } from '../../state/tables.js';
import { appliesChanges } from '../../write/cdc/plan.js';
import { appendsOnce } from '../../write/write.js';
import type { Writing } from './flows/flow-plan.js';
import type { NextBatch } from './next-batch.js';
import { prepareCompanions } from './prepare.js';
import { isRepeatable, passesOnStagedRows } from './repeatable.js';

/** Returns a time later than the table's last commit even if the clock is not, since a snapshot is versioned by it. */
export function batchTime({ working }: Table): string {
  return new Date(Math.max(Date.now(), working!.publishedAt ? Date.parse(working!.publishedAt) + 1 : 0)).toISOString();
}

/** Completes the write that a flow's planner has decided on, and readies the companions that it takes. */
export async function planWrite(next: NextBatch, writing: Writing, isDue: boolean): Promise<Write> {
  const { update, table, dataset, flow, expansion, shape } = next;
  const { method, keyed, range, output, time = batchTime(table) } = writing;
  const { columns, partitionBy, layout = partitionBy } = table.working!;
  const write: Write = {
    method,
    keyed,
    range,
    redo: expansion.replay?.redo,
    target: table.workingTable,
    columns,
    layout: {
      spec: {
        dataset: dataset.name,
        layer: dataset.layer,
        partitionBy: layout,
        columns: [...withComments(dataset, columns), BATCH_FIELD],
      },
      helper: expansion.newHelper(),
    },
    sortBy: sortColumns(dataset, columns),
    waypoints: expansion.intermediates,
    output,
    rereads: !isStreaming(flow),
    diffHelper: expansion.newHelper(),
    ...(await prepareCompanions(next, writing, isDue)),
    time,
  };
  const repeats = (): boolean => !dataset.identities && isRepeatable(update, flow, shape, output.rules);
  const needsNoCopy =
    output.rules.length > 0
      ? appendsOnce(write)
      : appliesChanges(method) && write.waypoints.length === 0 && passesOnStagedRows(flow, shape, output.rows.sql);
  if (needsNoCopy && repeats()) return { ...write, output: { ...output, repeatable: true } };
  if (output.duplicates && method === 'append' && repeats())
    return { ...write, output: { ...output, rereadable: true } };
  return write;
}

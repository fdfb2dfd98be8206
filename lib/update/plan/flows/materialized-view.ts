import type { Derivation } from '../../../sql/incremental/derive.js';
import type { KeyedRefresh } from '../../../state/format/write.js';
import { rowsAs } from '../../../write/batch.js';
import { rulesOf } from '../expansion/translation.js';
import type { NextBatch } from '../next-batch.js';
import { changedInputs, reasonToRecompute } from './due.js';
import type { FlowPlanner } from './flow-plan.js';
import { outputRows } from './output.js';
import { askForRemovedRows, planRefresh, type ViewQuery } from './refresh.js';

/** The keys of this many changed rows can usually be listed, which takes one statement where storing them takes two. */
const FEW_ROWS = 100;

/** Plans the refresh of a materialized view: none, an incremental one, or a complete recompute. */
export function planMaterializedView(next: NextBatch): ReturnType<FlowPlanner> {
  const { update, dataset, sql, given, expansion, previous, checkpoint } = next;
  const columns = next.columns.table;
  const view: ViewQuery = { dataset, sql, given, columns, rules: rulesOf(dataset, columns), expansion };
  askForRemovedRows(update, view, previous, checkpoint);
  const changed = changedInputs(next);
  const reason = reasonToRecompute(next, view.rules);
  if (reason === undefined && changed.length === 0)
    return { upToDate: { technique: 'NO_OP', reason: 'no input has changed' } };
  return {
    isDue: true,
    columns,
    writing(isEmpty) {
      const {
        derivation,
        changedRows = Infinity,
        ...refresh
      }: ReturnType<typeof planRefresh> = reason === undefined
        ? planRefresh(update, view, previous!, checkpoint, changed)
        : { technique: 'COMPLETE_RECOMPUTE', reason };
      if (derivation?.technique === 'APPEND_ONLY')
        return { method: 'extend', output: outputRows(next, 'extend', derivation.added), refresh };
      const method = isEmpty ? 'fill' : 'replace';
      return {
        method,
        output: outputRows(next, method),
        keyed: derivation && keyedRefresh(next, derivation, changedRows),
        refresh,
      };
    },
  };
}

function keyedRefresh(
  { table, dataset, expansion, given }: NextBatch,
  derivation: Exclude<Derivation, { technique: 'APPEND_ONLY' }>,
  changedRows: number,
): KeyedRefresh {
  const { columns, rowCount } = table.working!;
  const keys = columns.filter(({ name }) => derivation.keys.includes(name));
  return {
    touched: rowsAs(keys, derivation.touched, given),
    sql: rowsAs(columns, derivation.sql, given).sql,
    timeBounds: derivation.timeBounds,
    helper: expansion.newHelper(),
    expectsFew: derivation.technique !== 'ROW_BASED' || changedRows <= FEW_ROWS,
    mostKeys: (dataset.refreshPolicy ?? 'auto') === 'auto' ? Math.ceil(rowCount / 2) : undefined,
  };
}

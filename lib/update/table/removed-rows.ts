import type { Dataset } from '../../pipeline/graph.js';
import { publicTable, type TableRef } from '../../ports/catalog.js';
import type { TableChange } from '../../sql/incremental/model.js';
import { identifier, identifierList } from '../../sql/quote.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import { amongBatches, revisedSince } from '../../state/batch-ranges.js';
import type { Generation, Seen } from '../../state/format/table.js';
import { companionHelper, INPUT_SUBJECTS, inputKey, ROLES, STEPS } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import type { Batch } from '../../write/batch.js';
import { WRITTEN_BY } from '../../write/diff.js';
import type { Update } from '../runtime.js';
import { prepareCompanion } from './companions.js';

// To follow updates and deletes, a view needs its inputs as they were. Athena cannot read between snapshots, so a table
// keeps the rows that it loses in a companion, for as long as a view asks for that.

const BATCH = identifier(BATCH_COLUMN);

/** Returns what the active views that want a table's removed rows have seen of it. */
function followers({ tables }: Update, table: Table): Seen[] {
  return tables.all
    .flatMap(({ state, name }) =>
      state.inactive
        ? []
        : (state.live?.checkpoints[name]?.positions[inputKey(false, INPUT_SUBJECTS.table(table.name))]?.seen ?? []),
    )
    .filter(({ wantsRemoved, generation }) => wantsRemoved && generation === table.working!.number);
}

/** Readies the companion, if a batch that may take rows out is to keep them. */
export async function prepareRemovedRows(
  update: Update,
  table: Table,
  dataset: Dataset,
  worthKeeping: boolean,
): Promise<TableRef | undefined> {
  const { columns, published, removedAfter } = table.working!;
  const kept =
    worthKeeping && followers(update, table).length > 0
      ? await prepareCompanion(update, table, dataset, ROLES.removed, [...columns, WRITTEN_BY])
      : undefined;
  if ((kept === undefined) !== (removedAfter === undefined))
    await table.save(table.withWorking({ removedAfter: kept && published }));
  return kept;
}

/** Tells how a table has changed after a batch. With `lostRows`, the change is read from its companion too. */
export function changeAfter(
  { engine }: Update,
  name: string,
  live: Generation,
  batch: number,
  lostRows: boolean,
): TableChange {
  const columns = identifierList(live.columns.map((column) => column.name));
  const present = `SELECT ${columns}, ${BATCH} FROM ${engine.sqlName(publicTable(name))} WHERE ${BATCH}`;
  // Rows that a repair has put in carry the numbers of the batches that they replace.
  const revised = revisedSince(live, batch);
  const isRevised = revised.length > 0 ? amongBatches(revised) : undefined;
  const added = `(${present} > ${batch}${isRevised ? ` OR ${isRevised}` : ''})`;
  const stayed = `${present} <= ${batch}${isRevised ? ` AND NOT ${isRevised}` : ''}`;
  if (!lostRows) return { added, before: `(${stayed})` };
  const writtenBy = identifier(WRITTEN_BY.name);
  const removed = `SELECT ${columns}, ${writtenBy} AS ${BATCH} FROM ${engine.sqlName(companionHelper(name, live, ROLES.removed))} WHERE ${BATCH} > ${batch}`;
  return {
    added,
    removed: `(${removed})`,
    before: `(${stayed} UNION ALL ${removed} AND ${writtenBy} <= ${batch})`,
  };
}

/** Deletes the removed rows that every view has taken into account. */
export async function forgetRemovedRows(update: Update, table: Table, batch: Batch): Promise<void> {
  const live = table.state.live!;
  if (!live.companions[ROLES.removed]?.columns.length) return;
  const upTo = Math.min(live.published, ...followers(update, table).map((seen) => seen.batch));
  if (live.removedAfter !== undefined && live.removedAfter < upTo)
    await table.save(table.withWorking({ removedAfter: upTo }));
  const companion = update.engine.sqlName(companionHelper(table.name, live, ROLES.removed));
  await batch.run(STEPS.forgetRemovedRows, {
    kind: 'write',
    sql: `DELETE FROM ${companion} WHERE ${BATCH} <= ${upTo}`,
  });
}

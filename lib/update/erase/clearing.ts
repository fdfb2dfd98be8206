import { counted } from '../../common/formatting.js';
import { flowsInto, type Dataset } from '../../pipeline/graph.js';
import { NO_BACKLOG, withBacklog } from '../../state/backlog.js';
import { rangesOf } from '../../state/batch-ranges.js';
import type { Erasing } from '../../state/format/erasure.js';
import type { BatchRecord } from '../../state/format/repair.js';
import type { Companion, Generation } from '../../state/format/table.js';
import { ROLES } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { replayCaveats } from '../repair/describe.js';
import { completeRecords } from '../repair/records.js';
import { operationEnded, updateWarning } from '../report/events.js';
import { companionTable } from '../table/companions.js';
import { refreshTable } from '../table/refresh-table.js';
import { resumeDeletion, runDeletion, withTouched } from './deletion.js';
import { byColumn, partsOf, withUndoneChanges, type Erasure } from './parts.js';
import { planReplays, touchedReads, type Replays } from './replays.js';
import { deletesByColumn } from './trace.js';

type Step = (erasure: Erasure, table: Table, dataset: Dataset) => Promise<void>;

/** Each step takes a table from this stage to a later one, and saves that together with what it has done. */
const STEPS_FROM: Partial<Record<Erasing['stage'], Step>> = {
  prepared: search,
  searched: mark,
  marked: replay,
  replayed: clearRest,
};

/** Takes all that was made from the erased rows out of one table, whose inputs have been cleared. */
export async function clearTable(erasure: Erasure, table: Table, dataset: Dataset): Promise<void> {
  await resumeDeletion(erasure.update, table);
  for (let step; (step = STEPS_FROM[table.state.erasing!.stage]);) await step(erasure, table, dataset);
}

/** Deletes by the column where that gives what a replay would. Elsewhere it finds the batches that hold a value. */
async function search(erasure: Erasure, table: Table, dataset: Dataset): Promise<void> {
  const { update, trace } = erasure;
  const isDeleted = deletesByColumn(update.graph, trace, dataset);
  const parts = isDeleted || dataset.kind === 'streaming_table' ? partsOf(erasure, table, isDeleted) : [];
  await runDeletion(update, table, {
    ...byColumn(erasure, table, parts),
    deletesNothing: !isDeleted,
    reaches: table.name === trace.root ? 'replayed' : 'searched',
  });
}

async function mark(erasure: Erasure, table: Table, dataset: Dataset): Promise<void> {
  if (dataset.kind === 'materialized_view')
    return table.save({ erasing: { ...table.state.erasing!, stage: 'marked' } });
  const replays = await planReplays(erasure, table, dataset);
  const numbers = (records: BatchRecord[]): number[] => records.map(({ batch }) => batch);
  const backlog = withBacklog(table.state.live!.backlog, {
    ...NO_BACKLOG,
    due: numbers(replays.due),
    kept: numbers(replays.kept),
  });
  // What an unfinished reload has left due may hold rows that its input no longer shows, so it is read again too.
  const isDue = backlog !== undefined && backlog.due.length > backlog.rewound.length;
  const all = new Set(backlog?.due);
  const due = isDue ? (await completeRecords(erasure.update, table)).filter(({ batch }) => all.has(batch)) : [];
  await table.save(
    {
      live: { ...table.state.live!, backlog },
      erasing: { ...withReplays(table.state.erasing!, { ...replays, due }), stage: isDue ? 'marked' : 'replayed' },
    },
    replayCaveats(erasure.update, table.name, due).map((caveat) => updateWarning(caveat, 'RUNNING')),
  );
}

export function withReplays(erasing: Erasing, { due, unreplayed }: Replays): Erasing {
  const other = rangesOf(due);
  const touched = withTouched({ ...erasing, touched: withTouched(erasing, 'table', { other }) }, 'quarantine', {
    other,
  });
  return { ...erasing, touched, unreplayed };
}

/** A view has changed in ways that no batch number tells, if any of its inputs has. */
export function withRecompute(erasure: Erasure, erasing: Erasing, { name }: Dataset): Erasing {
  const isTouched = touchedReads(erasure, flowsInto(erasure.update.graph, name)[0]!).length > 0;
  const none = { matched: [], other: [] };
  return isTouched
    ? {
        ...erasing,
        touched: {
          table: { ...none, matched: [[1, erasing.after]] },
          quarantine: { ...none, other: [[1, erasing.after]] },
        },
      }
    : erasing;
}

async function replay(erasure: Erasure, table: Table, dataset: Dataset): Promise<void> {
  const [failure] = (await refreshTable(erasure.update, dataset)).values();
  const isView = dataset.kind === 'materialized_view';
  const erasing = isView ? withRecompute(erasure, table.state.erasing!, dataset) : table.state.erasing!;
  const live = table.state.live!;
  const batches = (erasing.touched.table?.other ?? []).reduce((sum, [first, last]) => sum + last - first + 1, 0);
  const done = isView ? 'recomputed' : `made ${counted(batches, 'batch', 'batches')} anew`;
  await table.save(
    {
      live: live.published > erasing.after || !isView ? withoutRevisions(live, erasing.after) : live,
      // The message may quote a record, so the next update is left to show it.
      erasing: {
        ...erasing,
        stage: 'replayed',
        ...(failure && { unreplayed: `its flow ${failure.flow} fails, as the next update will show` }),
      },
      failed: undefined,
    },
    !failure && (!isView || live.published > erasing.after)
      ? [operationEnded(table.name, 'REPAIR', 'COMPLETED', `${table.name}: ${done}`)]
      : [],
  );
}

/** The erasure itself decides what each reader replays, and has every view recomputed whole. */
function withoutRevisions(live: Generation, after: number): Generation {
  const pruned = <Stored extends Companion>(stored: Stored): Stored => {
    const revisions = stored.revisions?.filter(({ batch }) => batch <= after);
    return { ...stored, revisions: revisions?.length ? revisions : undefined };
  };
  const companions = Object.fromEntries(Object.entries(live.companions).map(([role, each]) => [role, pruned(each)]));
  return { ...pruned(live), companions, lastRemoval: live.published, removedAfter: undefined };
}

/** Clears the change feed after a replay, and by the column whatever no replay could reach. */
async function clearRest(erasure: Erasure, table: Table, dataset: Dataset): Promise<void> {
  const { update, trace } = erasure;
  await dropRemovedRows(erasure, table);
  const { unreplayed, found } = table.state.erasing!;
  const isDeleted = deletesByColumn(update.graph, trace, dataset);
  const isView = dataset.kind === 'materialized_view';
  const isLeft = ({ role }: { role?: string }): boolean => (isView ? role === ROLES.changeFeed : found.length > 0);
  // A copy that is sure also finds what was made from rows that have expired upstream.
  const chosen = unreplayed ? partsOf(erasure, table) : partsOf(erasure, table, !isView).filter(isLeft);
  const deletion = byColumn(erasure, table, isDeleted ? [] : chosen);
  const lacksCopy = flowsInto(update.graph, table.name).some(
    (flow) =>
      touchedReads(erasure, flow).length > 0 &&
      !trace.copies.get(table.name)!.some(({ flows }) => flows.includes(flow.name)),
  );
  if (unreplayed && (lacksCopy || isDeleted)) await noteUncleared(table, dataset, unreplayed, lacksCopy);
  const isReplayed = table.name !== trace.root && (isView || table.state.erasing!.touched.table?.other.length);
  const parts = isReplayed ? withUndoneChanges(erasure, table, dataset, deletion.parts) : deletion.parts;
  await runDeletion(update, table, { ...deletion, parts, reaches: 'cleared' });
}

/** Batches that stay due and views are cleared by the next erasure that can run them. Others need a full refresh. */
function noteUncleared(table: Table, { kind }: Dataset, unreplayed: string, lacksCopy: boolean): Promise<void> {
  const { live, erasing } = table.state;
  const reason = lacksCopy
    ? `it has no copy of the erased column, and ${unreplayed}`
    : `some of its rows came from erased rows that had no value in the column, and ${unreplayed}`;
  if (kind === 'streaming_table' && !live!.backlog) return table.save({ live: { ...live!, uncleared: reason } });
  return table.save({
    erasing: { ...erasing!, faults: [...new Set([...erasing!.faults, `${reason}; mend that, and erase again`])] },
  });
}

/** The rows that a table has lost are only kept to spare its views a complete recompute. */
async function dropRemovedRows({ update }: Erasure, table: Table): Promise<void> {
  const live = table.state.live!;
  if (!live.companions[ROLES.removed]) return;
  const { [ROLES.removed]: removed, ...companions } = live.companions;
  // The companion stays on record until it is gone, but no view may count on it any longer.
  const emptied = { ...companions, [ROLES.removed]: { ...removed!, columns: [] } };
  await table.save({ live: { ...live, companions: emptied, removedAfter: undefined } });
  await update.engine.forgetPast(companionTable(table, ROLES.removed), true);
  await update.engine.drop(companionTable(table, ROLES.removed));
  await table.save({ live: { ...table.state.live!, companions } });
}

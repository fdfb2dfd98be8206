import { UserError } from '../../common/errors.js';
import { CHANGE_TYPE, COMMIT_TIMESTAMP, FAILED_RULES, QUARANTINED_AT } from '../../pipeline/columns/flow-columns.js';
import type { Dataset } from '../../pipeline/graph.js';
import type { TableRef } from '../../ports/catalog.js';
import { isVolatile } from '../../sql/analysis.js';
import { queryFromText } from '../../sql/parse/query.js';
import { overlaps } from '../../state/batch-ranges.js';
import type { Write } from '../../state/format/write.js';
import { quarantineRole, ROLES } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { appliesChanges } from '../../write/cdc/plan.js';
import { rebuildCommand, type Update } from '../runtime.js';
import { prepareCompanion } from '../table/companions.js';
import { beginGeneration, needsNewGeneration } from '../table/generations.js';
import { prepareRemovedRows } from '../table/removed-rows.js';
import type { Writing } from './flows/flow-plan.js';
import { historyConflict } from './flows/history-rules.js';
import type { NextBatch } from './next-batch.js';
import { checkSameStreams } from './redefinition.js';

// Planning changes the catalog only here, in `prepareTable` and for a table's change events. No step changes a row.

/** Begins a new generation if the definition needs one and nothing is lost by it. Throws if the user has to decide. */
export async function renewGeneration(next: NextBatch): Promise<boolean> {
  const { update, table, dataset, flow, columns, previous, checkpoint } = next;
  const conflict = historyConflict(update, table, dataset, flow.changes, columns.changes);
  const redefined = conflict !== undefined || (previous !== undefined && previous.operators !== checkpoint.operators);
  if (needsNewGeneration(update, table.working!, dataset, columns.table, redefined)) {
    await beginGeneration(table, dataset, 'next');
    return true;
  }
  const rebuild = rebuildCommand(update, table.name);
  if (conflict) throw new UserError(`${conflict}, which would falsify its stored history; rebuild it with ${rebuild}`);
  checkSameStreams(next, rebuild);
  return false;
}

/** Creates or widens the companions that a write fills beside its table. */
export async function prepareCompanions(
  { update, table, dataset, expansion, shape }: NextBatch,
  { method, output }: Writing,
  isDue: boolean,
): Promise<Pick<Write, 'quarantine' | 'changeFeed' | 'removedRows'>> {
  for (const { role, columns } of expansion.operators) await prepareCompanion(update, table, dataset, role, columns);
  const { redo } = expansion.replay ?? {};
  const removes = appliesChanges(method) || method === 'replace' || redo !== undefined;
  // With a time stamp or a random value every row differs each time, and keeping them all would help no one.
  const isVain = (): boolean => method === 'replace' && isVolatile(queryFromText(shape));
  // Rows that replaced others carry the old number, so a view that has yet to see them could not tell when they came.
  const isUnclear = (): boolean =>
    table.working!.revisions?.some(({ of }) => of.some((range) => overlaps(redo?.cleared ?? [], range))) === true;
  const quarantined = [...(output.shown ?? table.working!.columns), FAILED_RULES, QUARANTINED_AT];
  return {
    quarantine:
      dataset.quarantine === undefined
        ? undefined
        : await prepareCompanion(update, table, dataset, quarantineRole(dataset.quarantine), quarantined),
    changeFeed: await prepareChangeFeed(update, table, dataset),
    removedRows:
      isDue && removes
        ? await prepareRemovedRows(update, table, dataset, !update.request.erase && !isVain() && !isUnclear())
        : undefined,
  };
}

export async function prepareChangeFeed(update: Update, table: Table, dataset: Dataset): Promise<TableRef | undefined> {
  const { columns, published, feedAfter } = table.working!;
  const feed = keepsChangeFeed(update, dataset)
    ? await prepareCompanion(update, table, dataset, ROLES.changeFeed, [...columns, CHANGE_TYPE, COMMIT_TIMESTAMP])
    : undefined;
  if ((feed === undefined) !== (feedAfter === undefined))
    await table.save(table.withWorking({ feedAfter: feed && published }));
  return feed;
}

/** A table also keeps a change feed for a stream that skips its rewrites, which needs inserted rows as they were. */
function keepsChangeFeed({ graph }: Update, dataset: Dataset): boolean {
  const skipping = graph.flows.some(({ inputs }) =>
    inputs.some(
      (input) => input.kind === 'dataset' && input.name === dataset.name && input.skipChangeCommits && !input.part,
    ),
  );
  return (
    dataset.changeFeed || (skipping && graph.flows.some(({ target, changes }) => target === dataset.name && changes))
  );
}

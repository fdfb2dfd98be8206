import type { Intent } from '../../state/format/batch.js';
import type { Generation } from '../../state/format/table.js';
import { planEntry, type BatchPlan } from '../../state/plans.js';
import type { Table } from '../../state/tables.js';
import type { Update } from '../runtime.js';
import { UNSTAGED } from './phase.js';
import { removeHelpers } from './staging.js';

/** Closes an open batch without publishing it. */
export async function undoBatch(update: Update, table: Table, plan: BatchPlan): Promise<void> {
  // The steps are forgotten first. Were the helpers to go first, a crash would leave steps that point at nothing.
  await table.save({ intent: { ...table.state.intent!, ...UNSTAGED } });
  await removeHelpers(update, plan);
  await table.save(
    { ...table.withWorking(doubtsAfterUndoing(table.working!, table.state.intent!, plan)), intent: undefined },
    [],
    [planEntry(table.name, undefined)],
  );
}

/** A replace that only deletes leaves no trace of having committed, so the view and its readers are to be recomputed. */
function doubtsAfterUndoing(
  generation: Generation,
  { flow, batch }: Intent,
  { write }: BatchPlan,
): Partial<Generation> {
  if (write.method !== 'replace' || !write.rereads) return {};
  const checkpoints = Object.fromEntries(Object.entries(generation.checkpoints).filter(([name]) => name !== flow));
  // A batch that records its changes is never undone once it may have committed.
  if (generation.published === 0 || (write.changeFeed ?? write.removedRows ?? write.range)) return { checkpoints };
  return { checkpoints, published: batch, lastRewrite: batch, lastRemoval: batch };
}

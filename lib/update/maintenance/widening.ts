import { failsFlow } from '../../common/errors.js';
import { helperTable, type TableRef, type TableSpec } from '../../ports/engine.js';
import { BATCH_FIELD, inOrderOf } from '../../sql/storage.js';
import type { Field } from '../../sql/types.js';
import { widensInPlace } from '../../sql/widening.js';
import type { Chore, Table } from '../../state/tables.js';
import { widenByCopy, wideningHelpers } from '../../write/copy.js';
import { Journal } from '../batch/journal.js';
import type { Update } from '../runtime.js';

// A chore can outlast a Lambda, and no batch may be written beside it. So it is on record like an intent, and whoever
// finds it open finishes it first.

export async function beginChore({ pass }: Update, table: Table, chore: Chore): Promise<void> {
  await table.save({ chore: { ...chore, pass, steps: {} } });
}

/** Gives a table or one of its companions the columns of `spec`. `stored` are those that it has, without its batch number. */
export async function widen(
  update: Update,
  table: Table,
  target: TableRef,
  stored: Field[],
  spec: TableSpec,
): Promise<void> {
  if (widensInPlace(stored, spec.columns)) return update.engine.widen(target, spec);
  const existing = [...stored, BATCH_FIELD];
  const helper = `${table.name}__b${table.state.lastBatch + 1}_0`;
  const layout = { helper, spec: { ...spec, columns: inOrderOf(existing, spec.columns) } };
  await beginChore(update, table, { kind: 'widening', target, existing, layout });
  await resumeWidening(update, table);
}

export async function resumeWidening(update: Update, table: Table): Promise<void> {
  const { chore } = table.state;
  if (chore?.kind !== 'widening') return;
  const close = async (): Promise<void> => {
    for (const helper of wideningHelpers(chore.layout)) await update.engine.drop(helperTable(helper));
    const upkeep = { ...table.working!.upkeep, swappedAt: new Date().toISOString() };
    await table.save({ ...table.withWorking({ arranged: undefined, upkeep }), chore: undefined });
  };
  try {
    await widenByCopy(new Journal(update, table, 'chore'), chore.target, chore.existing, chore.layout);
  } catch (error) {
    if (!failsFlow(error) || table.state.chore!.committing) throw error;
    // First forget the steps: were the helpers to go first, a crash would leave steps that point at nothing.
    await table.save({ chore: { ...chore, steps: {}, attempt: undefined } });
    await close();
    throw error;
  }
  await close();
}

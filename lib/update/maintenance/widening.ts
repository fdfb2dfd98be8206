import { failsFlow } from '../../common/errors.js';
import { helperTable, type TableRef, type TableSpec } from '../../ports/catalog.js';
import { BATCH_FIELD, inOrderOf } from '../../sql/storage.js';
import type { Field } from '../../sql/types.js';
import { widensInPlace } from '../../sql/widening.js';
import type { Maintenance } from '../../state/format/table.js';
import { batchHelper } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { widenByCopy, wideningHelpers } from '../../write/copy.js';
import { Journal } from '../batch/journal.js';
import type { Update } from '../runtime.js';

// Maintenance can outlast a Lambda, and no batch may be written beside it. So it is on record like an intent, and whoever
// finds it open finishes it first.

export async function beginMaintenance({ pass }: Update, table: Table, work: Maintenance): Promise<void> {
  await table.save({ chore: { ...work, pass, steps: {} } });
}

/**
 * Gives a table or one of its companions the columns of `spec`. `stored` are its columns now, less the batch number.
 */
export async function widen(
  update: Update,
  table: Table,
  target: TableRef,
  stored: Field[],
  spec: TableSpec,
): Promise<void> {
  if (widensInPlace(stored, spec.columns)) return update.engine.widen(target, spec);
  const existing = [...stored, BATCH_FIELD];
  const helper = batchHelper(table.name, table.state.lastBatch + 1, 0);
  const layout = { helper, spec: { ...spec, columns: inOrderOf(existing, spec.columns) } };
  await beginMaintenance(update, table, { kind: 'widening', target, existing, layout });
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
    // The steps are forgotten first. Were the helpers to go first, a crash would leave steps that point at nothing.
    await table.save({ chore: { ...chore, steps: {}, attempt: undefined } });
    await close();
    throw error;
  }
  await close();
}

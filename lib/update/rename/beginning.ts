import { RepairRefused } from '../../common/errors.js';
import { someOf } from '../../common/formatting.js';
import { publicTable } from '../../ports/catalog.js';
import { erasedHelper } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { inactiveNames } from '../maintenance/inactive.js';
import { updateWarning } from '../report/events.js';
import { recoverEarlierWork } from '../run/earlier-work.js';
import type { Update } from '../runtime.js';
import { removeDiscarded } from '../table/generations.js';
import { applyRenames, pendingRenames } from './renames.js';

/** Makes the definition's renames, once no open batch names a table by its old name. */
export async function beginRenames(update: Update): Promise<void> {
  const { graph, tables, engine } = update;
  const pending = pendingRenames(graph, tables).filter(({ table }) => !table.state.renaming);
  if (pending.length > 0) await recoverEarlierWork(update, new Set(), true);
  for (const { table, to } of pending) {
    if (table.state.intent ?? table.state.chore)
      throw new RepairRefused(
        `${table.name} cannot be renamed while a batch of it is half written; finish that under the old definition`,
      );
    if (to !== table.name && (await engine.columnsOf(publicTable(to))))
      throw new RepairRefused(
        `${table.name} cannot be renamed, because a table named ${to} exists; drop that, or choose another name`,
      );
  }
  for (const { table, to } of pending) if (to !== table.name) await vacate(update, tables.named(to));
  await applyRenames(update);
  await update.recorder.log(...idleRenames(update).map((warning) => updateWarning(warning)));
}

/** A new deployment has nothing to rename, so a rename that does nothing is a mistake only if a table is left behind. */
function idleRenames({ graph, tables, commandFor }: Update): string[] {
  return graph.datasets.flatMap(({ name, renamedFrom }) => {
    if (renamedFrom === undefined) return [];
    if (tables.states.get(renamedFrom)?.live)
      return `${renamedFrom} is not renamed, because ${name} has been built already; to keep the rows of ${renamedFrom}, declare it under that name again, run ${commandFor('prune')} ${name}, and then rename it`;
    const left = tables.states.get(name)?.live ? [] : inactiveNames(graph, tables.states);
    return left.length > 0
      ? `${name} is built anew, because no table ${renamedFrom} is stored; renamedFrom may have meant ${someOf(left)}`
      : [];
  });
}

/** A pruned table leaves the hashes of its erased values, which are not those of the table that takes its name. */
async function vacate(update: Update, pruned: Table): Promise<void> {
  if (pruned.state.erased) await pruned.save({ erased: undefined });
  await update.engine.drop(erasedHelper(pruned.name));
  await removeDiscarded(update, pruned);
}

import { failsFlow } from '../../common/errors.js';
import { withComments } from '../../pipeline/columns/table-columns.js';
import type { Dataset } from '../../pipeline/graph.js';
import { BATCH_FIELD } from '../../sql/storage.js';
import { batchHelper } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { arrange } from '../maintenance/upkeep.js';
import { resumeWidening } from '../maintenance/widening.js';
import { publishComments } from '../table/comments.js';
import { partsOf, type Erasure, type Part } from './parts.js';

// Iceberg's DELETE only marks rows. OPTIMIZE may pass a file over, and the bounds in old manifests quote values too. So
// each table is copied to a new folder, and the old folder is removed whole.

export async function purgeTable(erasure: Erasure, table: Table, dataset: Dataset): Promise<void> {
  const { update } = erasure;
  if (table.state.erasing!.stage !== 'cleared') return;
  const attempt = (work: () => Promise<void>): Promise<void> =>
    work().catch((error: unknown) => {
      if (!failsFlow(error)) throw error;
      const erasing = table.state.erasing!;
      const fault = `the deleted rows may still be in its files, because of this: ${error.message}; erase again`;
      return table.save({ erasing: { ...erasing, faults: [...erasing.faults, fault] } });
    });
  if (update.engine.keepsDeletedRows) {
    await attempt(() => resumeWidening(update, table));
    for (const part of partsOf(erasure, table)) {
      if (!table.state.erasing!.copied?.includes(part.table.name))
        await attempt(() => copy(erasure, table, dataset, part));
      await attempt(() => update.engine.forgetPast(part.table, true));
    }
    await attempt(() => arrange(update, table, dataset).then(() => publishComments(update, table, dataset)));
  }
  await table.save({ erasing: { ...table.state.erasing!, stage: 'purged' } });
}

async function copy(
  { update }: Erasure,
  table: Table,
  dataset: Dataset,
  { table: target, role, columns }: Part,
): Promise<void> {
  const { live, lastBatch, erasing, chore } = table.state;
  if (chore) return;
  const { partitionBy, layout = partitionBy } = live!;
  const spec = {
    dataset: target.name,
    layer: dataset.layer,
    partitionBy: role ? [] : layout,
    columns: [...(role ? columns : withComments(dataset, columns)), BATCH_FIELD],
  };
  const work = {
    target,
    existing: [...columns, BATCH_FIELD],
    layout: { spec, helper: batchHelper(table.name, lastBatch + 1, 0) },
  };
  // The copy takes a batch's number, so that it is not taken for a write from outside.
  await table.save({
    lastBatch: lastBatch + 1,
    chore: { kind: 'widening', ...work, pass: update.pass, steps: {} },
    erasing: { ...erasing!, copied: [...(erasing!.copied ?? []), target.name] },
    comments: undefined,
  });
  await resumeWidening(update, table);
}

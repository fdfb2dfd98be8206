import type { StateEntry } from '../../ports/state-store.js';
import type { Intent } from '../../state/format/batch.js';
import type { BatchRecord, Extent } from '../../state/format/repair.js';
import { ledgerName, parseInputKey } from '../../state/keys.js';
import { noteLoaded, noteWithdrawn } from '../../state/ledger.js';
import type { BatchPlan } from '../../state/plans.js';
import { recordEntry } from '../../state/records.js';
import type { Table } from '../../state/tables.js';
import type { Update } from '../runtime.js';

/**
 * Enters a written batch's files in their ledgers, and returns the entries to save when it is published. It is safe to
 * repeat.
 */
export async function recordBatch(
  update: Update,
  table: Table,
  plan: BatchPlan,
  intent: Intent,
): Promise<StateEntry[]> {
  const { redo } = plan.write;
  if (redo?.takesBack) return [];
  const ledgerOf = (input: string): string => ledgerName(table.name, table.working!.number, intent.flow, input);
  if (!redo)
    for (const { input, files } of plan.loads)
      await noteLoaded(update.state, ledgerOf(input), files, intent.batch, intent);

  const unread = new Set([...(intent.skippedFiles ?? []), ...(intent.leftFiles ?? [])]);
  const publishedExtent = async ({ batch }: BatchRecord, input: string, extent: Extent): Promise<Extent> => {
    if (!extent.files) return extent;
    const own = new Set(extent.files);
    const loaded = (plan.loads.find((load) => load.input === input)?.files ?? []).filter(({ path }) =>
      own.delete(path),
    );
    if (redo) {
      await noteLoaded(update.state, ledgerOf(input), loaded, batch, intent);
      await noteWithdrawn(update.state, ledgerOf(input), [...own], batch);
    }
    return {
      ...extent,
      files: loaded.map(({ path }) => path).filter((path) => !unread.has(path)),
      reloaded: undefined,
    };
  };

  const { rows, upserted = 0, deleted = 0 } = intent.result!;
  const written = {
    updateId: update.request.updateId,
    at: new Date().toISOString(),
    definition: intent.definition,
    rows: rows ?? upserted + deleted,
  };
  const entries: StateEntry[] = [];
  for (const record of table.working!.kind === 'streaming_table' ? (plan.records ?? []) : []) {
    const { batch, flow } = record;
    if (redo && !redo.settles.includes(batch)) continue;
    const extents: BatchRecord['extents'] = {};
    for (const [input, extent] of Object.entries(record.extents))
      if (parseInputKey(input).stream) extents[input] = await publishedExtent(record, input, extent);
    entries.push(recordEntry(table.name, table.working!, { batch, flow, extents, written }));
  }
  // One commit takes only so many entries, and a replay of snapshots may settle any number of records.
  if (entries.length > 1) await update.state.putMany(entries.splice(1));
  return entries;
}

import { randomUUID } from 'node:crypto';
import { UsageError } from '../../common/errors.js';
import { STATE_FORMAT } from '../../state/format/pipeline.js';
import { pipelineEntry, readPipelineState } from '../../state/pipeline.js';
import type { Erase, Update } from '../runtime.js';
import { erasedColumn } from './request.js';
import { readValues, spelledAs } from './values.js';

/** Finishes any erasure that an earlier update left, and then the one that this update was asked for. */
export async function runErasures(update: Update): Promise<void> {
  const finish = async (): Promise<void> => {
    const root = update.tables.all.find(({ state }) => state.erasing?.request);
    if (root) await (await import('./erasure.js')).finishErasure(update, root);
  };
  await finish();
  if (update.request.erase) await saveErasure(update, update.request.erase).then(finish);
}

async function saveErasure(
  { state, tables, work }: Update,
  { table: name, column: path, values }: Erase,
): Promise<void> {
  const pipeline = await readPipelineState(state);
  if (pipeline.open!.repaired) return;
  const table = tables.named(name);
  const column = erasedColumn(table, path);
  const given = await readValues(work, values);
  if (!given) throw new UsageError(`there is no ${work.locate(values)} with the values to erase`);
  spelledAs(column, given);
  const request = { id: randomUUID(), column, values };
  await table.save(
    { erasing: { request, stage: 'asked', after: table.state.lastBatch, touched: {}, found: [], faults: [] } },
    [],
    [pipelineEntry({ ...pipeline, format: STATE_FORMAT, open: { ...pipeline.open!, repaired: [] } })],
  );
}

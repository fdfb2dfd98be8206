import { failsFlow } from '../../common/errors.js';
import type { TableRef } from '../../ports/catalog.js';
import type { Engine } from '../../ports/engine.js';
import { tableFingerprint } from '../../state/fingerprints.js';
import { planEntry, readPlan, type BatchPlan } from '../../state/plans.js';
import { recordedAt, recordEntry } from '../../state/records.js';
import type { Table } from '../../state/tables.js';
import { batchCountSql } from '../../write/append.js';
import { ExpectationViolation } from '../../write/expectations.js';
import { write } from '../../write/write.js';
import { withoutErasedQuotes } from '../erase/unquoting.js';
import { withOrigin } from '../repair/origins.js';
import type { Update } from '../runtime.js';
import { Journal } from './journal.js';
import { phaseOf } from './phase.js';
import { publishedEvents, publishedGeneration } from './publish.js';
import { recordBatch } from './recording.js';
import { recoveryFor, type Occasion } from './recovery.js';
import { removeHelpers, stageInput } from './staging.js';
import { undoBatch } from './undo.js';

// A batch takes effect exactly once. Its exact input is saved as an intent before anything is written. Every step
// after that can be repeated safely, and one last state write publishes the checkpoint together with the metrics.

export async function runBatch(update: Update, table: Table, flow: string, plan: BatchPlan): Promise<void> {
  const batch = table.state.lastBatch + 1;
  const definition = tableFingerprint(update.graph, table.name).current;
  const intent = { batch, flow, definition, pass: update.pass, steps: {} };
  await table.save({ lastBatch: batch, intent }, [], [planEntry(table.name, plan)]);
  await finish(update, table, plan);
}

/** Moves a flow's checkpoint where there is no batch to run. A record of what it has passed takes a batch's number. */
export function saveCheckpoint(
  table: Table,
  flow: string,
  { checkpoint, events, records = [] }: Pick<BatchPlan, 'checkpoint' | 'events' | 'records'>,
): Promise<void> {
  const [generation, [record]] = [table.working!, records];
  const checkpoints = { ...generation.checkpoints, [flow]: checkpoint };
  if (!record) return table.save(table.withWorking({ checkpoints }), events);
  return table.save(
    { ...table.withWorking({ checkpoints, ...recordedAt(generation, record.batch) }), lastBatch: record.batch },
    events,
    [recordEntry(table.name, generation, record)],
  );
}

/** Deals with a table's open batch, if it has one, as `recoveryFor` decides. */
export async function recoverBatch(update: Update, table: Table, occasion: Occasion): Promise<void> {
  if (!table.state.intent) return;
  await recover(
    update,
    table,
    await readPlan(update.state, table.name),
    occasion,
    new Journal(update, table, 'intent'),
  );
}

async function recover(
  update: Update,
  table: Table,
  plan: BatchPlan,
  occasion: Occasion,
  journal: Journal<'intent'>,
): Promise<void> {
  const tableHasRows = async (): Promise<boolean> => {
    // An earlier update's statement may still be running, and must not commit after the table has been asked.
    if (occasion === 'unwanted') await journal.abandonAttempts();
    return hasRowsOf(update.engine, plan.write.target, journal.open.batch);
  };
  switch (await recoveryFor(phaseOf(journal.open), occasion, tableHasRows)) {
    case 'resume':
      return finish(update, table, plan);
    case 'undo':
      return undoBatch(update, table, plan);
    case 'keep open':
      // A statement that ran beside the failed one stays on record, since it may yet commit.
      return journal.save({ pass: update.pass });
    case 'give up':
      await table.save(table.withWorking({ incomplete: true }));
      return undoBatch(update, table, plan);
  }
}

/** Takes an open batch through its remaining phases. */
async function finish(update: Update, table: Table, plan: BatchPlan): Promise<void> {
  const journal = new Journal(update, table, 'intent');
  const { flow } = journal.open;
  try {
    if (phaseOf(journal.open) === 'planned') {
      const staged = await stageInput(update, flow, plan);
      await journal.save({ ...staged, warnings: await withoutErasedQuotes(update, table, staged.warnings!) });
    }
    if (phaseOf(journal.open) !== 'written')
      await journal.save({ result: await write(journal, plan.write), attempt: undefined });
    await publish(update, table, plan, journal);
  } catch (error) {
    if (failsFlow(error)) await recover(update, table, plan, 'failed', journal);
    throw error instanceof ExpectationViolation ? await withOrigin(update, table, flow, plan, error) : error;
  }
}

async function publish(
  update: Update,
  table: Table,
  plan: BatchPlan,
  { open: intent, bytesScanned }: Journal<'intent'>,
): Promise<void> {
  const generation = table.working!;
  const records = await recordBatch(update, table, plan, intent);
  await removeHelpers(update, plan);
  await table.save(
    { ...table.withWorking(publishedGeneration(generation, intent, plan, intent.result!)), intent: undefined },
    publishedEvents(table.name, intent, plan, intent.result!, bytesScanned),
    [planEntry(table.name, undefined), ...records],
  );
}

async function hasRowsOf(engine: Engine, target: TableRef, batch: number): Promise<boolean> {
  if (!(await engine.columnsOf(target))) return false;
  return (await engine.query(batchCountSql(engine.sqlName(target), batch))).rows[0]![0] !== '0';
}

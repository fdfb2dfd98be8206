import { failsFlow, RepairRefused, UsageError } from '../../common/errors.js';
import { withBacklog } from '../../state/backlog.js';
import { STATE_FORMAT } from '../../state/format/pipeline.js';
import type { Repair } from '../../state/format/repair.js';
import { KEYS, PARTITIONS } from '../../state/keys.js';
import { pipelineEntry, readPipelineState } from '../../state/pipeline.js';
import { recordEntry } from '../../state/records.js';
import { operationEnded, updateWarning } from '../report/events.js';
import type { Update } from '../runtime.js';
import { restoreFormer } from '../table/former.js';
import { stepText } from './describe.js';
import { planRepair } from './plan.js';
import { completeRecords } from './records.js';

// A repair is saved whole, and then marks its tables. From there on it is part of their ordinary turns.

const SAVED = { partition: PARTITIONS.pipeline, key: KEYS.repair };

/** Plans the repair that an update was asked for and saves it, once. Returns the datasets that are to have a turn. */
export async function saveRepair(update: Update): Promise<string[]> {
  const { recorder, state, tables } = update;
  const pipeline = await readPipelineState(state);
  if (pipeline.open!.repaired) return pipeline.open!.repaired;
  const { repair, datasets, steps, warnings } = await planRepair(update, update.request).catch((error: unknown) => {
    // A source that cannot be asked ends the repair as a refusal does.
    throw failsFlow(error) && !(error instanceof UsageError) ? new RepairRefused(error.message) : error;
  });
  const busy = repair.tables.map(({ table }) => tables.named(table)).find(({ state }) => state.intent ?? state.chore);
  if (busy)
    throw new RepairRefused(
      `nothing was changed, because a batch of ${busy.name} is half written; finish it with ${update.commandFor('run')}`,
    );

  const hasRepair = repair.tables.length > 0 || undefined;
  const told = steps.filter(({ action }) => action !== 'REFRESH');
  const logged = new Set(recorder.events.map(({ message }) => message));
  const events = [
    ...warnings.map((warning) => updateWarning(warning)),
    ...told.map((step) => operationEnded(step.table, 'REPAIR', 'COMPLETED', `${step.table}: ${stepText(step)}`)),
    ...(told.length === 0 ? [operationEnded(undefined, 'REPAIR', 'COMPLETED', 'No batch needs repair.')] : []),
  ];
  await recorder.log(...events.filter(({ message }) => !logged.has(message)));
  await recorder.commit([
    pipelineEntry({
      ...pipeline,
      ...(hasRepair && { format: STATE_FORMAT, hasRepair }),
      open: { ...pipeline.open!, repaired: datasets },
    }),
    { ...SAVED, value: hasRepair && repair },
  ]);
  return datasets;
}

/** Marks the tables of a saved repair, whichever update saved it. */
export async function applyRepair(update: Update): Promise<void> {
  const { recorder, state, tables } = update;
  const { hasRepair, ...pipeline } = await readPipelineState(state);
  if (!hasRepair) return;
  for (const { table: name, restored, rebuilt, records, backlog } of (await state.get<Repair>(
    SAVED.partition,
    SAVED.key,
  ))!.tables) {
    const table = tables.named(name);
    if (restored !== undefined) await restoreFormer(update, table, restored);
    if (rebuilt) await table.save({ fullRefreshDue: true });
    if (backlog.due.length === 0) continue;
    await completeRecords(update, table);
    const live = table.state.live!;
    await state.putMany(records.map((record) => recordEntry(name, live, record)));
    await table.save({ live: { ...live, backlog: withBacklog(live.backlog, backlog) } });
  }
  await recorder.commit([pipelineEntry(pipeline), { ...SAVED, value: undefined }]);
}

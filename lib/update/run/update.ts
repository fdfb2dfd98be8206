import { RepairRefused, Suspended, UsageError } from '../../common/errors.js';
import { matches, passFingerprint } from '../../state/fingerprints.js';
import type { NewEvent } from '../../state/format/batch.js';
import { pipelineEntry, readPipelineState } from '../../state/pipeline.js';
import { readTableStates, Tables } from '../../state/tables.js';
import { attemptsOf } from '../batch/journal.js';
import { recoverBatch } from '../batch/run.js';
import { prune } from '../maintenance/inactive.js';
import { sweep } from '../maintenance/sweep.js';
import { keepUp } from '../maintenance/upkeep.js';
import { updateProgress } from '../report/events.js';
import type { Recorder } from '../report/recorder.js';
import { hasEnded, type UpdateReport } from '../report/summary.js';
import { isRepair, type Runtime, type Update, type UpdateRequest } from '../runtime.js';
import { abandonNext } from '../table/generations.js';
import { begin } from './beginning.js';
import { runDatasets } from './dag.js';
import { recoverEarlierWork } from './earlier-work.js';
import { endUpdate, takeOver } from './ending.js';
import { select } from './selection.js';

/** An update that was asked to refresh what it cannot fails with this error class. */
export const INVALID_SELECTION = 'INVALID_SELECTION';
const SWEEP_EVERY_MS = 24 * 3600_000;

/**
 * Starts an update, or goes on with it: what is done is read back from its events, so resuming after a crash or a
 * suspension is the same call. The caller holds the pipeline's lease. Returns undefined while work is suspended.
 */
export async function advanceUpdate(runtime: Runtime, request: UpdateRequest): Promise<UpdateReport | undefined> {
  await honourEarlierStop(runtime, request);
  const recorder = await takeOver(runtime, request);
  if (hasEnded(recorder.report.state)) return endUpdate(runtime, recorder);
  try {
    return await endUpdate(runtime, recorder, await work(await updateOf(runtime, request, recorder)));
  } catch (error) {
    if (error instanceof Suspended) return runtime.signal?.aborted ? stopUpdate(runtime, request) : undefined;
    if (!(error instanceof UsageError || error instanceof RepairRefused)) throw error;
    const errorClass = error instanceof UsageError ? INVALID_SELECTION : 'REPAIR_REFUSED';
    return endUpdate(runtime, recorder, updateProgress('FAILED', error.message, errorClass));
  }
}

/** Ends an update that cannot go on. What it left open is finished by the next update. */
export async function failUpdate(runtime: Runtime, request: UpdateRequest, cause: string): Promise<UpdateReport> {
  await honourEarlierStop(runtime, request);
  return endUpdate(runtime, await takeOver(runtime, request), updateProgress('FAILED', cause, 'UPDATE_FAILED'));
}

/** Ends an update on request. An open batch is left to the next, but a full refresh is called off: it may be the mistake. */
export async function stopUpdate(runtime: Runtime, request: UpdateRequest): Promise<UpdateReport> {
  const recorder = await takeOver(runtime, request);
  if (hasEnded(recorder.report.state)) return endUpdate(runtime, recorder);
  const update = await updateOf(runtime, request, recorder);
  for (const table of update.tables.all) {
    const { intent, chore, next } = table.state;
    for (const { executionId } of attemptsOf(intent ?? chore))
      if (executionId !== undefined) await runtime.engine.cancel(executionId);
    if (next) await recoverBatch(update, table, 'discarded');
    if (next && chore) await table.save({ chore: undefined });
    await abandonNext(table);
  }
  return endUpdate(runtime, recorder, updateProgress('CANCELED', 'Update was stopped.'));
}

/** Stops an earlier update that was asked to stop, or this one would go through with its full refresh. */
async function honourEarlierStop(runtime: Runtime, request: UpdateRequest): Promise<void> {
  if (!runtime.wasAskedToStop) return;
  const { updateId = request.updateId } = (await readPipelineState(runtime.state)).open ?? {};
  if (updateId !== request.updateId && (await runtime.wasAskedToStop(updateId)))
    await stopUpdate({ ...runtime, cost: undefined, onEvent: undefined }, { ...request, updateId });
}

async function updateOf(runtime: Runtime, request: UpdateRequest, recorder: Recorder): Promise<Update> {
  const tables = new Tables(await readTableStates(runtime.state), recorder);
  const pass = passFingerprint(request.updateId, runtime.graph);
  // An update that an earlier release began goes on under the name that it has there.
  const begun = recorder.events.length > 0 ? (await readPipelineState(runtime.state)).open?.pass : undefined;
  return { ...runtime, request, recorder, tables, pass: matches(begun, pass) ? begun! : pass.current };
}

/** Does all the update's work, and returns its last event. */
async function work(update: Update): Promise<NewEvent> {
  const { request, recorder, graph } = update;
  await begin(update);
  if (request.erase) {
    const isWhole = recorder.report.failedOperations.length === 0;
    return isWhole
      ? updateProgress('COMPLETED')
      : updateProgress('FAILED', 'The erasure is incomplete.', 'ERASURE_INCOMPLETE');
  }
  if (!isRepair(request)) await recoverEarlierWork(update, select(graph, request).refreshed);
  await runDatasets(update, recorder.report.datasets);
  const failed = recorder.report.datasets.filter(({ status }) => status === 'FAILED').map(({ name }) => name);

  // A table that has been renamed keeps its old rows until the new one is built.
  const allBuilt = failed.length === 0 && recorder.report.datasets.every(({ status }) => status !== 'EXCLUDED');
  const dropsInactive = graph.settings.dropInactiveTables && !request.optimize && !isRepair(request) && allBuilt;
  if (request.prune ?? dropsInactive) await prune(update, request.prune ?? []);
  await keepUp(update);
  await sweepIfDue(update);

  const { failedOperations } = recorder.report;
  if (request.optimize && failedOperations.length > 0) return updateProgress('FAILED', 'Upkeep failed.');
  return failed.length > 0
    ? updateProgress('FAILED', `Update failed in ${failed.join(', ')}.`)
    : updateProgress('COMPLETED');
}

async function sweepIfDue(update: Update): Promise<void> {
  const pipeline = await readPipelineState(update.state);
  if (!update.request.optimize && Date.now() - Date.parse(pipeline.sweptAt) < SWEEP_EVERY_MS) return;
  await sweep(update);
  await update.recorder.commit([pipelineEntry({ ...pipeline, sweptAt: new Date().toISOString() })]);
}

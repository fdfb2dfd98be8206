import { flowsInto } from '../../pipeline/graph.js';
import type { NewEvent } from '../../state/format/batch.js';
import { historyEntry } from '../../state/history.js';
import { pipelineEntry, readPipelineState } from '../../state/pipeline.js';
import { dropStrayValues } from '../erase/stray-values.js';
import { flowProgress, updateProgress } from '../report/events.js';
import { outcomeOf } from '../report/outcome.js';
import { Recorder } from '../report/recorder.js';
import { hasEnded, type UpdateReport } from '../report/summary.js';
import type { Runtime, UpdateRequest } from '../runtime.js';

/** Makes an update the pipeline's open one, unless it has ended. An update that was left open is ended first. */
export async function takeOver(runtime: Runtime, { updateId, cause, erase }: UpdateRequest): Promise<Recorder> {
  const pipeline = await readPipelineState(runtime.state);
  const recorder = await Recorder.resuming(runtime, updateId);
  const { report } = recorder;
  if (pipeline.open?.updateId === updateId || hasEnded(report.state)) return recorder;
  if (pipeline.open) {
    const ending = updateProgress('CANCELED', `Update was interrupted; update ${updateId} takes over.`);
    await endUpdate(
      { ...runtime, cost: undefined },
      await Recorder.resuming({ ...runtime, onEvent: undefined }, pipeline.open.updateId),
      ending,
      erase?.values,
    );
  }
  const startedAt = new Date().toISOString();
  await recorder.commit([
    pipelineEntry({ ...pipeline, open: { updateId, startedAt }, erasedValues: erase?.values }),
    historyEntry(startedAt, outcomeOf({ ...report, state: 'RUNNING', cause })),
  ]);
  return recorder;
}

/** Logs an update's last event, if it has none yet, and winds the update up. It is safe to repeat. */
export async function endUpdate(
  runtime: Runtime,
  recorder: Recorder,
  ending?: NewEvent,
  wantedValues?: string,
): Promise<UpdateReport> {
  const { state, datasets } = recorder.report;
  if (ending && !hasEnded(state)) {
    const stopped = datasets
      .filter(({ status }) => ['QUEUED', 'STARTING', 'RUNNING'].includes(status))
      .flatMap(({ name }) => flowsInto(runtime.graph, name))
      .map((flow) => flowProgress(flow, 'STOPPED'));
    const update_progress = { ...ending.details.update_progress!, cost: runtime.cost?.() };
    await recorder.log(...stopped, { ...ending, details: { update_progress } });
  }

  const { report } = recorder;
  const { open, erasedValues, ...pipeline } = await readPipelineState(runtime.state);
  if (open?.updateId !== recorder.updateId) return report;
  // A redriven execution names the same values as the one that it takes over from.
  if (erasedValues !== undefined && erasedValues !== wantedValues) await dropStrayValues(runtime, erasedValues);
  await runtime.state.exportEvents(recorder.events);
  await runtime.onEnded?.(report);
  await recorder.commit([pipelineEntry(pipeline), historyEntry(open.startedAt, outcomeOf(report))]);
  return report;
}

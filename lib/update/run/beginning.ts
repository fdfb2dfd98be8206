import { flowsInto, streamingDependants } from '../../pipeline/graph.js';
import type { NewEvent } from '../../state/format/batch.js';
import { pipelineEntry, readPipelineState } from '../../state/pipeline.js';
import { runErasures } from '../erase/beginning.js';
import { inactiveNames, markInactive, namesToPrune } from '../maintenance/inactive.js';
import { beginRenames } from '../rename/beginning.js';
import { repairName } from '../repair/describe.js';
import { lossWarnings } from '../repair/full-refresh.js';
import { applyRepair, saveRepair } from '../repair/marks.js';
import { datasetDefined, flowProgress, updateCreated, updateProgress, updateWarning } from '../report/events.js';
import { rebuildCommand, type Update } from '../runtime.js';
import { recoverEarlierWork } from './earlier-work.js';
import { select, type Selected } from './selection.js';

/** Queues the flows that the request selects: once, and again whenever another definition is deployed meanwhile. */
export async function begin(update: Update): Promise<void> {
  const { graph, request, recorder, tables, pass } = update;
  const { open, hasRepair } = await readPipelineState(update.state);
  if (open!.pass === pass) return;

  const isFirst = open!.pass === undefined;
  if (recorder.events.length === 0)
    await recorder.log(updateCreated(request, repairName(request)), updateProgress('INITIALIZING'));
  if (hasRepair) await applyRepair(update);
  const selected = select(graph, request);
  await beginRenames(update);
  // An erasure does all its work here, which may take long.
  if (request.erase && recorder.report.state !== 'RUNNING') await recorder.log(updateProgress('RUNNING'));
  await runErasures(update);
  if (request.rewind ?? request.reload) selected.refreshed = await beginRepair(update);
  if (request.prune) namesToPrune(inactiveNames(graph, tables.states), request.prune);
  else await markInactive(update);
  if (isFirst && selected.rebuilt.size > 0) {
    const losses = (await lossWarnings(update, selected.rebuilt)).map((warning) => updateWarning(warning));
    await recorder.log(...losses, ...strandedStreams(update, selected), updateProgress('RESETTING'));
    for (const name of selected.rebuilt) await tables.named(name).save({ fullRefreshDue: true });
  }

  if (!isFirst) await recorder.log(...redefined(update));
  if (!(request.optimize ?? request.prune ?? request.erase)) await recorder.log(...queued(update, selected));
  const pipeline = await readPipelineState(update.state);
  await recorder.commit(
    [pipelineEntry({ ...pipeline, open: { ...pipeline.open!, pass } })],
    request.erase ? [] : [updateProgress('RUNNING')],
  );
}

/** Returns the datasets that a repair gives a turn. */
async function beginRepair(update: Update): Promise<Set<string>> {
  // A batch that has written nothing is undone rather than finished, since it may be the very mistake.
  await recoverEarlierWork(update, new Set());
  const datasets = await saveRepair(update);
  await applyRepair(update);
  return new Set(datasets);
}

function queued({ graph }: Update, { refreshed }: Selected): NewEvent[] {
  const flows = graph.datasets
    .filter(({ kind }) => kind !== 'temporary_view')
    .flatMap(({ name }) => flowsInto(graph, name));
  return [
    ...graph.datasets.map((dataset) => datasetDefined(graph, dataset)),
    ...flows.map((flow) => flowProgress(flow, refreshed.has(flow.target) ? 'QUEUED' : 'EXCLUDED')),
  ];
}

/** Takes out every flow of the earlier definition. Those that remain are queued again. */
function redefined({ recorder }: Update): NewEvent[] {
  const flows = new Map(
    recorder.events.flatMap(({ origin: { flow_name, dataset_name } }) =>
      flow_name ? [[`${dataset_name} ${flow_name}`, { name: flow_name, target: dataset_name! }]] : [],
    ),
  );
  return [
    updateWarning(
      'another definition was deployed during the update, and the update goes on with the new one',
      'RUNNING',
    ),
    ...[...flows.values()].map((flow) => flowProgress(flow, 'EXCLUDED')),
  ];
}

function strandedStreams(update: Update, { rebuilt }: Selected): NewEvent[] {
  const stranded = [...new Set([...rebuilt].flatMap((name) => streamingDependants(update.graph, name)))].filter(
    (name) => !rebuilt.has(name),
  );
  if (stranded.length === 0) return [];
  return [
    updateWarning(
      `without --cascade, streams of a fully refreshed table fail until they are rebuilt too: ${rebuildCommand(update, ...stranded)}`,
    ),
  ];
}

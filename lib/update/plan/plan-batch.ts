import type { Dataset, Flow } from '../../pipeline/graph.js';
import { analyzeStreams } from '../../pipeline/resolve/streams.js';
import type { Amount } from '../../sources/interface/planner.js';
import { parseInputKey } from '../../state/keys.js';
import type { BatchPlan } from '../../state/plans.js';
import { checkpointOf, type Table } from '../../state/tables.js';
import { keepingOut } from '../erase/keep-out.js';
import { arrange } from '../maintenance/upkeep.js';
import { filesAdded, flowWarning, refreshPlanned } from '../report/events.js';
import type { Update } from '../runtime.js';
import { prepareTable } from '../table/generations.js';
import { planAppend } from './flows/append.js';
import { planChanges } from './flows/changes.js';
import type { FlowPlanner } from './flows/flow-plan.js';
import { planMaterializedView } from './flows/materialized-view.js';
import { planRange } from './flows/range.js';
import { planTotals } from './flows/totals.js';
import { nextBatch, type NextBatch } from './next-batch.js';
import { planWrite } from './plan-write.js';
import { prepareChangeFeed, renewGeneration } from './prepare.js';
import { rereadWarnings, sequenceWarnings } from './redefinition.js';
import type { Replay } from './replay.js';

/** With no new input there is no batch, but the checkpoint may still move. */
export type Planned = (BatchPlan & { amounts: Amount[] }) | Pick<BatchPlan, 'checkpoint' | 'events' | 'records'>;

/** Tells whether a flow needs no further batch in this update. */
export function isFinished({ pass }: Update, table: Table, flow: Flow): boolean {
  const { finishedBy } = checkpointOf(table.working, flow.name) ?? {};
  return finishedBy !== undefined && (flow.once || finishedBy === pass);
}

/** Works out a flow's next batch, and readies the table and its companions for it. */
export async function planBatch(
  update: Update,
  table: Table,
  dataset: Dataset,
  flow: Flow,
  replay?: Replay,
): Promise<Planned> {
  const next = await nextBatch(update, table, dataset, flow, replay);
  const { checkpoint, expansion } = next;
  const flowPlan = plannerFor(next)(next);
  if ('upToDate' in flowPlan) {
    await prepareChangeFeed(update, table, dataset);
    const warnings = expansion.input.warnings.map((warning) => flowWarning(flow, warning));
    return { checkpoint, events: [refreshPlanned(flow, flowPlan.upToDate), ...warnings] };
  }
  if (await renewGeneration(next)) {
    // The expansion names the generation's tables, so it is made again. Only the old checkpoint tells what is new.
    return { ...(await planBatch(update, table, dataset, flow)), amounts: expansion.input.amounts };
  }

  const isDue = flowPlan.isDue || replay !== undefined;
  const isEmpty = await prepareTable(update, table, dataset, flowPlan.columns);
  const { refresh, ...writing } = await flowPlan.writing(isEmpty);
  const write = keepingOut(next, await planWrite(next, writing, isDue));
  await arrange(update, table, dataset);

  const { stages, loads, listings, amounts, warnings, extents } = expansion.input;
  const notices = sequenceWarnings(next).map((warning) => flowWarning(flow, warning));
  const record = { batch: table.state.lastBatch + 1, flow: flow.name, extents };
  if (!isDue) {
    const hasMoved = Object.keys(extents).some((key) => parseInputKey(key).stream);
    const events = [...notices, ...warnings.map((warning) => flowWarning(flow, warning))];
    return { checkpoint, events, records: hasMoved ? [{ ...record, idle: true }] : [] };
  }
  return {
    stages,
    write,
    loads,
    checkpoint,
    events: [...notices, ...listings.map(({ path, files }) => filesAdded(flow, path, files))],
    warnings: [...rereadWarnings(next), ...warnings, ...expansion.caveats],
    refresh,
    amounts,
    records: replay?.records ?? [record],
  };
}

function plannerFor({ update, dataset, flow }: NextBatch): FlowPlanner {
  if (dataset.kind === 'materialized_view') return planMaterializedView;
  if (flow.changes) return planChanges;
  if (flow.replaceWhere) return planRange;
  return analyzeStreams(flow, update.graph).stream?.mode === 'complete' ? planTotals : planAppend;
}

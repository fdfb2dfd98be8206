import { failsFlow } from '../../common/errors.js';
import { datasetsRead, flowsInto, isTable, type Dataset, type Flow } from '../../pipeline/graph.js';
import type { Refresh } from '../../state/format/batch.js';
import { ledgerName } from '../../state/keys.js';
import { noteLoaded } from '../../state/ledger.js';
import type { BatchPlan } from '../../state/plans.js';
import type { Table } from '../../state/tables.js';
import { appliesChanges } from '../../write/cdc/plan.js';
import { publishedGeneration } from '../batch/publish.js';
import { isFinished, planBatch } from '../plan/plan-batch.js';
import { nextDue } from '../repair/replaying.js';
import { noteRevisions } from '../repair/revisions.js';
import { select } from '../run/selection.js';
import type { Runtime, Update, UpdateRequest } from '../runtime.js';
import { openGeneration, swapInNext } from '../table/generations.js';
import { noticeOutsideWrites } from '../table/outside-writes.js';
import { dryRunUpdate } from './dry-run.js';

/** A preview says what the next update would do in one flow. */
export interface FlowPreview {
  dataset: string;
  flow: string;
  /**
   * A materialized view has one of the refresh techniques, and a stream has `APPEND`, `APPLY_CHANGES`, `REPLACE` or
   * `NO_OP`. Either may have `FAIL` or `SKIP` instead.
   */
  technique: string;
  reason?: string;
  files: number;
  bytes: number;
  messages: number;
  /** These tables would have something new for the flow. */
  tables: string[];
  error?: string;
}

/** Plans an update without writing. Each batch is taken to give rows, so that what reads its table can be planned too. */
export async function previewUpdate(runtime: Runtime, request: UpdateRequest): Promise<FlowPreview[]> {
  const update = await dryRunUpdate(runtime, request);
  const { refreshed, rebuilt } = select(runtime.graph, request);
  const previews: FlowPreview[] = [];
  /** Maps a dataset to the failed dataset that blocks its readers. */
  const failures = new Map<string, string>();
  for (const dataset of runtime.graph.datasets) {
    const flows = flowsInto(runtime.graph, dataset.name);
    if (isTable(dataset) && !refreshed.has(dataset.name)) continue;
    const failed = datasetsRead(flows)
      .map((input) => failures.get(input))
      .find((name) => name !== undefined);
    if (failed !== undefined) failures.set(dataset.name, failed);
    if (!isTable(dataset)) continue;
    if (failed !== undefined) {
      previews.push(...flows.map((flow) => ({ ...idle(flow), technique: 'SKIP', reason: `${failed} would fail` })));
      continue;
    }
    const table = update.tables.named(dataset.name);
    await noticeOutsideWrites(update, table);
    // The input of an unfinished batch is planned again, which shows the same work.
    await table.save({
      intent: undefined,
      chore: undefined,
      fullRefreshDue: rebuilt.has(table.name) || table.state.fullRefreshDue,
    });
    const isRebuilt = table.state.fullRefreshDue && table.state.live;
    for (const flow of flows) {
      const preview = await previewFlow(update, table, dataset, flow, previews);
      previews.push(isRebuilt ? { ...preview, reason: 'a full refresh builds it anew' } : preview);
      if (preview.error !== undefined) failures.set(dataset.name, dataset.name);
    }
    await swapInNext(update, table);
  }
  return previews;
}

function idle({ target, name }: Flow): FlowPreview {
  return { dataset: target, flow: name, technique: 'NO_OP', files: 0, bytes: 0, messages: 0, tables: [] };
}

async function previewFlow(
  update: Update,
  table: Table,
  dataset: Dataset,
  flow: Flow,
  earlier: FlowPreview[],
): Promise<FlowPreview> {
  const preview = idle(flow);
  try {
    await openGeneration(update, table, dataset);
    await noteRevisions(update, table);
    for (;;) {
      // The batches that a repair has left due come first, whichever of the table's flows they belong to.
      const due = await nextDue(update, table);
      if (!due && isFinished(update, table, flow)) return preview;
      const plan = await planBatch(update, table, dataset, due?.flow ?? flow, due?.replay);
      if (due) preview.reason = 'a repair has left batches to read again';
      if (!('write' in plan)) return preview;

      for (const { files = 0, bytes = 0, messages = 0, table: read } of plan.amounts) {
        preview.files += files;
        preview.bytes += bytes;
        preview.messages += messages;
        if (read !== undefined && !preview.tables.includes(read)) preview.tables.push(read);
      }
      const awaited = preview.tables.some((name) =>
        earlier.some((each) => each.dataset === name && each.technique !== 'NO_OP'),
      );
      Object.assign(
        preview,
        plan.refresh ? viewPreview(plan.refresh, dataset, awaited) : { technique: streamTechnique(plan) },
      );
      await pretendWritten(update, table, due?.flow ?? flow, plan);
    }
  } catch (error) {
    if (!failsFlow(error)) throw error;
    return { ...preview, technique: 'FAIL', error: error.message };
  }
}

/** With `awaited` input, how much will change is not known yet. */
function viewPreview(
  { technique, reason }: Refresh,
  { refreshPolicy = 'auto' }: Dataset,
  awaited: boolean,
): Partial<FlowPreview> {
  if (!awaited || technique === 'COMPLETE_RECOMPUTE') return { technique, reason };
  const byCost = refreshPolicy === 'auto' && technique !== 'APPEND_ONLY';
  return { technique, reason: byCost ? 'unless so much changes that a complete recompute is cheaper' : undefined };
}

function streamTechnique({ write: { method } }: BatchPlan): string {
  return appliesChanges(method) ? 'APPLY_CHANGES' : method === 'append' ? 'APPEND' : 'REPLACE';
}

async function pretendWritten({ state, pass }: Update, table: Table, flow: Flow, plan: BatchPlan): Promise<void> {
  const [generation, batch] = [table.working!, table.state.lastBatch + 1];
  for (const { input, files } of plan.write.redo ? [] : plan.loads)
    await noteLoaded(state, ledgerName(table.name, generation.number, flow.name, input), files, batch);
  const result = { rows: 1, added: 0, duplicates: 0, late: 0, quarantined: plan.write.quarantine ? 1 : 0 };
  const published = publishedGeneration(generation, { batch, flow: flow.name, pass, steps: {} }, plan, result);
  const mayRemove = appliesChanges(plan.write.method) || plan.write.method === 'replace';
  await table.save({
    ...table.withWorking({ ...published, ...(mayRemove && { lastRemoval: batch }) }),
    lastBatch: batch,
  });
}

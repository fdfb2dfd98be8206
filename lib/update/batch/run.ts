import { failsFlow } from '../../common/errors.js';
import { datasetNamed, datasetsRead, flowsInto, isTable, type Graph } from '../../pipeline/graph.js';
import { helperTable } from '../../ports/engine.js';
import type { StateEntry } from '../../ports/state-store.js';
import { parseTasks, stageColumns, stageFolder } from '../../sources/files/planner/stage.js';
import { ledgerName, noteLoaded } from '../../state/ledger.js';
import type { Generation, Intent, Table } from '../../state/tables.js';
import { batchCountSql } from '../../write/append.js';
import { helpersOf, write } from '../../write/write.js';
import type { BatchPlan } from '../plan/plan-batch.js';
import { fingerprint, type Update } from '../runtime.js';
import { Journal } from './journal.js';
import { publishedEvents, publishedGeneration } from './publish.js';
import { stageMessages } from './staging.js';

// The exactly-once protocol. A batch's exact input is saved as an intent before anything is written. Every step after
// that can be repeated safely, and one last state write publishes the checkpoint together with the metrics.

const PLANS = 'plans';
const MOST_WARNINGS = 20;

function planEntry(table: Table, plan: BatchPlan | undefined): StateEntry {
  return { partition: PLANS, key: table.name, value: plan };
}

async function openPlan({ state }: Update, table: Table): Promise<BatchPlan> {
  return (await state.get<BatchPlan>(PLANS, table.name))!;
}

export async function runBatch(update: Update, table: Table, flow: string, plan: BatchPlan): Promise<void> {
  const batch = table.state.lastBatch + 1;
  await table.save(
    {
      lastBatch: batch,
      intent: { batch, flow, definition: definitionOf(update.graph, table.name), pass: update.pass, steps: {} },
    },
    [],
    [planEntry(table, plan)],
  );
  await finishOrUndo(update, table, plan);
}

/** Deals with the intent that a crash or a suspension left open, if there is one. */
export async function resumeBatch(update: Update, table: Table): Promise<void> {
  if (table.state.intent) await finishOrUndo(update, table, await openPlan(update, table));
}

/**
 * Undoes an earlier update's batch that has written nothing, if this update would not run it: its table is left out,
 * rebuilt or redefined. Otherwise a query that was stopped for never ending would hold up every later update.
 */
export async function withdrawUnwantedBatch(update: Update, table: Table, isSelected: boolean): Promise<void> {
  const { intent, fullRefreshDue } = table.state;
  if (!intent || (intent.committing ?? intent.result)) return;
  const definition = definitionOf(update.graph, table.name);
  if (isSelected && !fullRefreshDue && (intent.definition ?? definition) === definition) return;
  const journal = new Journal(update, table, 'intent');
  await journal.abandonAttempt();
  const plan = await openPlan(update, table);
  if (!(await hasWritten(update, plan, journal.open))) await undo(update, table, plan);
}

/** Covers the views that the table reads through, and not the lines on which they stand. */
function definitionOf(graph: Graph, table: string): string {
  const names = new Set([table]);
  for (const name of names)
    for (const input of datasetsRead(flowsInto(graph, name)))
      if (!isTable(datasetNamed(graph, input))) names.add(input);
  const parts = [...names].map((name) => [graph.datasets.find((it) => it.name === name), flowsInto(graph, name)]);
  return fingerprint(JSON.stringify(parts, (key, value: unknown) => (key === 'location' ? undefined : value)));
}

/** Closes an open intent without finishing it. Its generation may be left with part of the batch. */
export async function giveUpBatch(update: Update, table: Table): Promise<void> {
  if (!table.state.intent) return;
  await table.save(table.withWorking({ incomplete: true }));
  await undo(update, table, await openPlan(update, table));
}

async function finishOrUndo(update: Update, table: Table, plan: BatchPlan): Promise<void> {
  const journal = new Journal(update, table, 'intent');
  try {
    await finish(update, table, plan, journal);
  } catch (error) {
    if (!failsFlow(error)) throw error;
    // Readers may have seen rows that are in the table, so such a batch stays open for the next update to finish.
    if (await hasWritten(update, plan, journal.open)) await journal.save({ attempt: undefined, pass: update.pass });
    else await undo(update, table, plan);
    throw error;
  }
}

async function finish(update: Update, table: Table, plan: BatchPlan, journal: Journal<'intent'>): Promise<void> {
  if (!journal.open.warnings) await journal.save(await stageInput(update, plan));
  if (!journal.open.result) await journal.save({ result: await write(journal, plan.write), attempt: undefined });
  const { open: intent, bytesScanned } = journal;
  const generation = table.working!;
  for (const { input, files } of plan.loads)
    await noteLoaded(
      update.state,
      ledgerName(table.name, generation.number, intent.flow, input),
      files,
      intent.batch,
      intent.skippedFiles,
    );
  await removeHelpers(update, plan);
  await table.save(
    { ...table.withWorking(publishedGeneration(generation, intent, plan, intent.result!)), intent: undefined },
    publishedEvents(table.name, intent, plan, intent.result!, bytesScanned),
    [planEntry(table, undefined)],
  );
}

async function stageInput(update: Update, plan: BatchPlan): Promise<Partial<Intent>> {
  const { ingest, engine } = update;
  const tasks = [];
  for (const stage of plan.stages) tasks.push(...(await parseTasks(stage, ingest)));
  const results = await ingest(tasks);
  for (const stage of plan.stages) await engine.attachParquet(stage.helper, stageColumns(stage), stageFolder(stage));
  const ofMessages = await stageMessages(update, plan.kafkaStages ?? []);
  const warnings = [...new Set([plan, ...results, ...ofMessages].flatMap((result) => result.warnings))];
  const times = [
    ...plan.loads.flatMap(({ files }) => files.map(({ modifiedAt }) => modifiedAt)),
    ...ofMessages.flatMap(({ oldest }) => oldest ?? []),
  ];
  const leftOut = warnings.length - MOST_WARNINGS;
  return {
    warnings:
      leftOut > 0 ? [...warnings.slice(0, MOST_WARNINGS), `and ${leftOut} more warnings about the input`] : warnings,
    skippedFiles: results.flatMap(({ skipped = [] }) => skipped),
    oldestInput: times.sort()[0],
  };
}

// A statement can commit and still be reported as failed, so the table has the last word.
async function hasWritten({ engine }: Update, { write: { target } }: BatchPlan, intent: Intent): Promise<boolean> {
  if (intent.committing ?? intent.result) return true;
  if (!intent.warnings || !(await engine.columnsOf(target))) return false;
  return (await engine.query(batchCountSql(engine.sqlName(target), intent.batch))).rows[0]![0] !== '0';
}

async function undo(update: Update, table: Table, plan: BatchPlan): Promise<void> {
  // First forget the steps: were the helpers to go first, a crash would leave steps that point at nothing.
  await table.save({ intent: { ...table.state.intent!, steps: {}, attempt: undefined, warnings: undefined } });
  await removeHelpers(update, plan);
  await table.save(
    { ...table.withWorking(doubtsAfterUndoing(table.working!, table.state.intent!, plan)), intent: undefined },
    [],
    [planEntry(table, undefined)],
  );
}

/** A replace that only deletes leaves no trace of having committed, so the view and its readers are to be recomputed. */
function doubtsAfterUndoing(
  generation: Generation,
  { flow, batch }: Intent,
  { write }: BatchPlan,
): Partial<Generation> {
  if (write.method !== 'replace' || !write.rereads) return {};
  const checkpoints = Object.fromEntries(Object.entries(generation.checkpoints).filter(([name]) => name !== flow));
  // A batch that records its changes is never undone once it may have committed.
  if (generation.published === 0 || (write.changeFeed ?? write.removedRows)) return { checkpoints };
  return { checkpoints, published: batch, lastRewrite: batch, lastRemoval: batch };
}

async function removeHelpers({ engine, work }: Update, plan: BatchPlan): Promise<void> {
  const stages = [...plan.stages, ...(plan.kafkaStages ?? [])];
  for (const helper of [...stages.map((stage) => stage.helper), ...helpersOf(plan.write)])
    await engine.drop(helperTable(helper));
  for (const stage of stages) await work.removeFolder(stageFolder(stage));
}

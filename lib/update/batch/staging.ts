import { allEnded } from '../../common/pausing.js';
import { helperTable } from '../../ports/catalog.js';
import { changedWhileRead } from '../../sources/changed-files.js';
import { sourcePlanner } from '../../sources/registry/planner.js';
import type { Intent } from '../../state/format/batch.js';
import { stageFolder } from '../../state/keys.js';
import type { BatchPlan } from '../../state/plans.js';
import { helpersOf } from '../../write/write.js';
import type { Update } from '../runtime.js';

const MOST_WARNINGS = 20;

/** Has each source stage its part of the input, and returns what to save in the intent once it is all readable. */
export async function stageInput(update: Update, flow: string, plan: BatchPlan): Promise<Partial<Intent>> {
  // The sources work side by side, so that on AWS all their tasks go out in one round.
  const staged = await allEnded(
    plan.stages.map(({ kind, stage }) => sourcePlanner({ kind }).stage(stage, stageFolder(stage), update)),
  );
  const leftFiles = staged.flatMap(({ leftFiles = [] }) => leftFiles);
  if (leftFiles.length > 0 && !mayLeaveFiles(update, flow, plan)) throw changedWhileRead(leftFiles[0]!);
  const checksums = staged.flatMap(({ checksums = {} }) => Object.entries(checksums));
  for (const [index, { stage }] of plan.stages.entries()) {
    const { columns, outputs } = staged[index]!;
    if (outputs) await removeStrays(update, stageFolder(stage), outputs);
    await update.engine.attachParquet(stage.helper, columns, stageFolder(stage));
  }
  const warnings = [...new Set([plan, ...staged].flatMap((each) => each.warnings))];
  const times = [
    ...plan.loads.flatMap(({ files }) => files.map(({ modifiedAt }) => modifiedAt)),
    ...staged.flatMap(({ oldestInput }) => oldestInput ?? []),
  ];
  const leftOut = warnings.length - MOST_WARNINGS;
  return {
    warnings:
      leftOut > 0 ? [...warnings.slice(0, MOST_WARNINGS), `and ${leftOut} more warnings about the input`] : warnings,
    skippedFiles: staged.flatMap(({ skippedFiles = [] }) => skippedFiles),
    leftFiles: leftFiles.length > 0 ? leftFiles : undefined,
    checksums: checksums.length > 0 ? Object.fromEntries(checksums) : undefined,
    oldestInput: times.sort()[0],
  };
}

/** An earlier try may have staged rows of a file that has changed since, and those would be loaded twice. */
async function removeStrays({ work }: Update, folder: string, outputs: string[]): Promise<void> {
  const wanted = new Set(outputs);
  for (const { path } of await work.list(folder)) if (!wanted.has(path)) await work.removeFolder(path);
}

/**
 * Only a stream can leave a file to a later batch, and neither a replay nor a flow that runs once has one. A whole read or a snapshot would
 * give a wrong result without the file, and of two reads of one file, the other may have taken it.
 */
function mayLeaveFiles({ graph }: Update, name: string, { stages, loads, write }: BatchPlan): boolean {
  if (write.redo) return false;
  const flow = graph.flows.find((each) => each.name === name);
  return flow !== undefined && !flow.once && !flow.changes?.fromSnapshots && stages.length === 1 && loads.length === 1;
}

/** Drops the batch's helper tables and its staged files. */
export async function removeHelpers({ engine, work }: Update, plan: BatchPlan): Promise<void> {
  const stages = plan.stages.map(({ stage }) => stage);
  for (const helper of [...stages.map((stage) => stage.helper), ...helpersOf(plan.write)])
    await engine.drop(helperTable(helper));
  for (const stage of stages) await work.removeFolder(stageFolder(stage));
}

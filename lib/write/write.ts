import { blamesSql } from '../common/errors.js';
import { allEnded } from '../common/pausing.js';
import type { Reach, Scope, Write, WriteResult } from '../state/format/write.js';
import { STEPS } from '../state/keys.js';
import { append, appendChunks, countBatch } from './append.js';
import type { Batch } from './batch.js';
import { applyChanges } from './cdc/apply.js';
import { appliesChanges } from './cdc/plan.js';
import type { PreparedCommit } from './commit.js';
import { asInserts } from './diff.js';
import { evaluate, evaluationHelpers, keptRows, type EvaluationResult } from './evaluation.js';
import { ExpectationViolation } from './expectations.js';
import { extend, recompute } from './recompute.js';
import { redoAppend } from './redo.js';
import { reachOf, rowsIn } from './scope.js';
import { quarantineDropped, recordChanges, recordRemovals, remember } from './side-tables.js';

/** Tells whether the batch makes commits of which its target shows no trace: to other tables, or under another number. */
function commitsMore({ method, waypoints, quarantine, changeFeed, redo }: Write): boolean {
  return (
    appliesChanges(method) ||
    (quarantine ?? changeFeed ?? redo) !== undefined ||
    waypoints.some(({ remembered }) => remembered)
  );
}

/** Plain rows go straight into the table, in one statement. */
function needsEvaluation(write: Write): boolean {
  const { rules, duplicates } = write.output;
  return rules.length > 0 || duplicates !== undefined || write.layout.spec.partitionBy.length > 0 || commitsMore(write);
}

/** Tells whether evaluated rows go into their table in one commit and nowhere else, and so need not be stored. */
export function appendsOnce(write: Write): boolean {
  const { method, waypoints, output, layout } = write;
  return (
    method === 'append' &&
    waypoints.length + layout.spec.partitionBy.length === 0 &&
    !output.duplicates &&
    !commitsMore(write)
  );
}

/** Lists the helper tables that a write may make. */
export function helpersOf(write: Write): string[] {
  const { method, waypoints, output, layout, diffHelper, changeFeed, removedRows, keyed, range, redo } = write;
  const merges = method !== 'append';
  return [
    ...[...waypoints, ...(needsEvaluation(write) ? [output] : [])].flatMap(evaluationHelpers),
    ...(appliesChanges(method) ? [method.historyHelper] : []),
    ...(appliesChanges(method) || (merges ? (changeFeed ?? removedRows ?? range) : redo && changeFeed)
      ? [diffHelper]
      : []),
    ...(keyed ? [keyed.helper] : []),
    ...(merges && layout.spec.partitionBy.length > 0 ? [layout.helper] : []),
  ];
}

export async function write(batch: Batch, plan: Write): Promise<WriteResult> {
  const { keyed, output } = plan;
  if (!keyed) return evaluateAndCommit(batch, plan);
  const reach = await batch.decided(STEPS.reach, () => reachOf(batch, keyed));
  if (reach.kind === 'nothing') return { rows: 0, untouched: true, duplicates: 0, late: 0, quarantined: 0 };
  if (reach.kind === 'all') return { ...(await evaluateAndCommit(batch, plan)), widenedBecause: reach.because };
  const rows = { ...output.rows, sql: rowsIn(reach.scope, keyed) };
  try {
    return await evaluateAndCommit(batch, { ...plan, output: { ...output, rows } }, reach.scope);
  } catch (error) {
    // An engine may compute a key, to filter by it, on rows that the query's own conditions keep it from.
    if (!blamesSql(error) || error instanceof ExpectationViolation) throw error;
    const widened: Reach = { kind: 'all', because: `the refresh in part failed: ${error.message}` };
    if (!(await batch.revise(STEPS.reach, widened))) throw error;
    return write(batch, plan);
  }
}

/** Stores whatever the rows' fate depends on, and then derives every commit from that. */
async function evaluateAndCommit(batch: Batch, plan: Write, scope?: Scope): Promise<WriteResult> {
  const passed: EvaluationResult[] = [];
  for (const intermediate of plan.waypoints) passed.push(await evaluate(batch, intermediate));
  const result = needsEvaluation(plan) ? await evaluate(batch, plan.output) : undefined;

  const prepared = await prepareTarget(batch, plan, result, scope);
  if (commitsMore(plan)) await batch.beginCommits();
  const committed = prepared.commit();
  await allEnded<unknown>([
    committed,
    recordChanges(batch, plan, prepared.changes),
    recordRemovals(batch, plan, prepared.removesRows ? prepared.changes : undefined),
    quarantineDropped(batch, plan, result, scope),
    ...plan.waypoints.map((intermediate, index) => remember(batch, intermediate, passed[index]!, plan.redo)),
  ]);
  const written = await committed;

  const results = [...passed, ...(result ? [result] : [])];
  const total = (fate: 'dropped' | 'duplicates' | 'late'): number => results.reduce((sum, each) => sum + each[fate], 0);
  const expectations = results.flatMap((each) => each.expectations);
  return {
    ...written,
    read: result?.read ?? written.rows,
    duplicates: total('duplicates'),
    late: total('late'),
    quarantined: plan.quarantine ? result!.dropped : 0,
    quality: expectations.length > 0 ? { dropped_records: total('dropped'), expectations } : undefined,
  };
}

async function prepareTarget(
  batch: Batch,
  plan: Write,
  result: EvaluationResult | undefined,
  scope?: Scope,
): Promise<PreparedCommit> {
  const { method, target, output, sortBy, redo } = plan;
  if (appliesChanges(method)) return applyChanges(batch, plan, method, result!);
  if (method === 'extend') return extend(batch, plan, result);
  // A partitioned table that will be replaced must have a layout that one MERGE can cover, from the start.
  if (method === 'replace' || (method === 'fill' && plan.layout.spec.partitionBy.length > 0))
    return recompute(batch, plan, result, scope);
  if (redo && method === 'append') return redoAppend(batch, plan, redo, result!);
  const rows = { ...output.rows, sortBy };
  // No rows inserted can also mean that an earlier attempt inserted them.
  if (!result)
    return { commit: async () => ({ rows: (await append(batch, target, rows)) || (await countBatch(batch, target)) }) };
  return {
    changes: result.kept > 0 ? asInserts(keptRows(output, batch.engine)) : undefined,
    commit: async () => ({ rows: await appendChunks(batch, target, rows, result.chunks) }),
  };
}

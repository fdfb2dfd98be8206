import { blamesSql } from '../common/errors.js';
import type { Write, WriteResult, Written } from '../state/format/write.js';
import { append, countBatch } from './append.js';
import type { Batch } from './batch.js';
import { applyChanges } from './cdc/apply.js';
import { asInserts } from './diff.js';
import { judge, judgingHelpers, keptRows, type Verdict } from './evaluation.js';
import { ExpectationViolation } from './expectations.js';
import { extend, recompute } from './recompute.js';
import { reachOf, rowsIn, type Reach, type Scope } from './scope.js';
import { quarantineDropped, recordChanges, recordRemovals, remember } from './side-tables.js';

/** Whether the batch writes to other tables than its target. */
function commitsMore({ method, waypoints, quarantine, changeFeed }: Write): boolean {
  return (
    typeof method === 'object' ||
    (quarantine ?? changeFeed) !== undefined ||
    waypoints.some(({ remembered }) => remembered)
  );
}

/** Plain rows go straight into the table, in one statement. */
function needsJudging(write: Write): boolean {
  const { rules, duplicates } = write.output;
  return rules.length > 0 || duplicates !== undefined || write.layout.spec.partitionBy.length > 0 || commitsMore(write);
}

/** Whether judged rows go into their table in one commit, and nowhere else. Only such rows need not be stored. */
export function appendsOnce(write: Write): boolean {
  const { method, waypoints, output, layout } = write;
  return (
    method === 'append' &&
    waypoints.length + layout.spec.partitionBy.length === 0 &&
    !output.duplicates &&
    !commitsMore(write)
  );
}

/** The helper tables that a write may make. */
export function helpersOf(write: Write): string[] {
  const { method, waypoints, output, layout, diffHelper, changeFeed, removedRows, keyed } = write;
  const merges = method !== 'append';
  return [
    ...[...waypoints, ...(needsJudging(write) ? [output] : [])].flatMap(judgingHelpers),
    ...(typeof method === 'object' ? [method.historyHelper] : []),
    ...(typeof method === 'object' || (merges && (changeFeed ?? removedRows)) ? [diffHelper] : []),
    ...(keyed ? [keyed.helper] : []),
    ...(merges && layout.spec.partitionBy.length > 0 ? [layout.helper] : []),
  ];
}

export async function write(batch: Batch, plan: Write): Promise<WriteResult> {
  const { keyed, output } = plan;
  if (!keyed) return judgeAndCommit(batch, plan);
  const reach = await batch.decided('reach', () => reachOf(batch, keyed));
  if (reach.kind === 'nothing') return { rows: 0, untouched: true, duplicates: 0, late: 0, quarantined: 0 };
  if (reach.kind === 'all') return { ...(await judgeAndCommit(batch, plan)), widenedBecause: reach.because };
  const rows = { ...output.rows, sql: rowsIn(reach.scope, keyed) };
  try {
    return await judgeAndCommit(batch, { ...plan, output: { ...output, rows } }, reach.scope);
  } catch (error) {
    // An engine may compute a key, to filter by it, on rows that the query's own conditions keep it from.
    if (!blamesSql(error) || error instanceof ExpectationViolation) throw error;
    const widened: Reach = { kind: 'all', because: `the refresh in part failed: ${error.message}` };
    if (!(await batch.revise('reach', widened))) throw error;
    return write(batch, plan);
  }
}

/** Stores whatever the rows' fate depends on, and then derives every commit from that. */
async function judgeAndCommit(batch: Batch, plan: Write, scope?: Scope): Promise<WriteResult> {
  const passed: Verdict[] = [];
  for (const waypoint of plan.waypoints) passed.push(await judge(batch, waypoint));
  const verdict = needsJudging(plan) ? await judge(batch, plan.output) : undefined;

  const { changes, ...written } = await writeTarget(batch, plan, verdict, scope);
  if (commitsMore(plan)) await batch.beginCommits();
  await recordChanges(batch, plan, changes);
  await recordRemovals(batch, plan, { changes, ...written });
  await quarantineDropped(batch, plan, verdict, scope);
  for (const [index, waypoint] of plan.waypoints.entries()) await remember(batch, waypoint, passed[index]!);

  const verdicts = [...passed, ...(verdict ? [verdict] : [])];
  const total = (fate: 'dropped' | 'duplicates' | 'late'): number =>
    verdicts.reduce((sum, each) => sum + each[fate], 0);
  const expectations = verdicts.flatMap((each) => each.expectations);
  return {
    ...written,
    read: verdict?.read ?? written.rows,
    duplicates: total('duplicates'),
    late: total('late'),
    quarantined: plan.quarantine ? verdict!.dropped : 0,
    quality: expectations.length > 0 ? { dropped_records: total('dropped'), expectations } : undefined,
  };
}

async function writeTarget(batch: Batch, plan: Write, verdict: Verdict | undefined, scope?: Scope): Promise<Written> {
  const { method, target, output, sortBy } = plan;
  if (typeof method === 'object') return applyChanges(batch, plan, method, verdict!);
  if (method === 'extend') return extend(batch, plan, verdict, commitsMore(plan));
  // A partitioned table that will be replaced must have a layout that one MERGE can cover, from the start.
  if (method === 'replace' || (method === 'fill' && plan.layout.spec.partitionBy.length > 0))
    return recompute(batch, plan, verdict, commitsMore(plan), scope);
  // No rows inserted can also mean that an earlier attempt inserted them.
  if (!verdict)
    return { rows: (await append(batch, target, { ...output.rows, sortBy })) || (await countBatch(batch, target)) };

  if (commitsMore(plan)) await batch.beginCommits();
  let rows = 0;
  for (const { sql, count } of verdict.chunks) {
    await append(batch, target, { ...output.rows, sql, sortBy }, rows);
    rows += count;
  }
  return { rows, changes: rows > 0 ? asInserts(keptRows(output, batch.engine)) : undefined };
}

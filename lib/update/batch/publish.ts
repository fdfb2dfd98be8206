import { partitionName } from '../../sql/layout.js';
import { withoutBatches } from '../../state/backlog.js';
import type { Intent, NewEvent } from '../../state/format/batch.js';
import type { Backlog } from '../../state/format/repair.js';
import type { Companion, Generation } from '../../state/format/table.js';
import type { Redo, WriteResult } from '../../state/format/write.js';
import { quarantineName } from '../../state/keys.js';
import type { BatchPlan } from '../../state/plans.js';
import { recordedAt } from '../../state/records.js';
import { wearOf } from '../maintenance/upkeep.js';
import { completeInstead } from '../plan/flows/refresh.js';
import { batchMetrics, flowWarning, refreshPlanned } from '../report/events.js';

// One state write ends a batch, and this file works out what it holds.

const MOST_APPEND_BATCHES = 1000;

export function publishedGeneration(
  generation: Generation,
  { batch, flow }: Intent,
  { write, checkpoint, records }: BatchPlan,
  result: WriteResult,
): Generation {
  const { rows = 0, upserted = 0, deleted = 0, rewrote, untouched, quarantined, layout = generation.layout } = result;
  const { wear, unvacuumedSince = write.time } = generation.upkeep;
  const swappedAt = result.layout ? new Date().toISOString() : generation.upkeep.swappedAt;
  const published = {
    ...generation,
    layout,
    checkpoints: { ...generation.checkpoints, [flow]: checkpoint },
    ...(records && generation.kind === 'streaming_table' && recordedAt(generation, batch)),
    backlog: settled(generation.backlog, write.redo),
    upkeep: { ...generation.upkeep, wear: wear + wearOf(result), unvacuumedSince, committedAt: write.time, swappedAt },
  };
  if (!untouched && (rewrote || rows + upserted + deleted > 0)) {
    const redo = write.method === 'append' ? write.redo : undefined;
    Object.assign(published, changedBy(batch, generation, redo, rows), { publishedAt: write.time });
    Object.assign(published, tallied(generation, batch, result));
    if (rewrote) published.lastRewrite = batch;
    else if (write.method !== 'append')
      published.appendBatches = [...(generation.appendBatches ?? []), batch].slice(-MOST_APPEND_BATCHES);
  }
  const replaced = write.method === 'replace' || (write.method === 'extend' && quarantined > 0);
  if (!write.quarantine || !(quarantined > 0 || replaced || write.redo)) return published;
  const companions = Object.entries(generation.companions).map(([role, companion]) =>
    quarantineName(role) === undefined
      ? [role, companion]
      : [
          role,
          {
            ...companion,
            ...changedBy(batch, companion, replaced ? undefined : write.redo, quarantined),
            lastRewrite: replaced ? batch : undefined,
          },
        ],
  );
  return { ...published, companions: Object.fromEntries(companions) as Generation['companions'] };
}

/** Tells a table's readers of a batch. A redo adds no rows after those that they have read, and revises some of those. */
function changedBy(batch: number, table: Companion, redo: Redo | undefined, rows: number): Partial<Companion> {
  if (!redo) return { published: batch, lastAddition: undefined };
  const { published, lastAddition = published, revisions = [] } = table;
  return {
    published: batch,
    lastAddition: Math.max(lastAddition, rows > 0 ? redo.place : 0),
    lastRevision: batch,
    revisions: [...revisions, { batch, of: redo.cleared }],
  };
}

function settled(backlog: Backlog | undefined, redo: Redo | undefined): Backlog | undefined {
  return backlog && redo ? withoutBatches(backlog, redo.settles, redo.takesBack) : backlog;
}

function tallied(
  { rowCount, churn, lastRemoval }: Generation,
  batch: number,
  result: WriteResult,
): Partial<Generation> {
  const { rows, upserted = 0, added = rows ?? upserted, replacedAll, removed = replacedAll ? rowCount : 0 } = result;
  return {
    rowCount: Math.max(rowCount - removed, 0) + added,
    churn: churn + added + removed,
    lastRemoval: removed > 0 || replacedAll ? batch : lastRemoval,
  };
}

export function publishedEvents(
  target: string,
  intent: Intent,
  { events, refresh }: BatchPlan,
  result: WriteResult,
  bytesScanned: number | undefined,
): NewEvent[] {
  const flow = { name: intent.flow, target };
  const { rows, upserted, deleted, read, duplicates, late, quarantined, layout, quality } = result;
  const warnings = [
    ...(intent.warnings ?? []),
    ...(result.warnings ?? []),
    ...(late > 0
      ? [
          `${late} ${late === 1 ? 'row' : 'rows'} came after the watermark had closed the group, and went uncounted; a longer delay waits for such rows`,
        ]
      : []),
    ...(layout
      ? [
          `one commit can span 100 partitions, so the table is now ${layout.length > 0 ? `partitioned by ${layout.map(partitionName).join(', ')}` : 'not partitioned'}`,
        ]
      : []),
  ];
  const metrics = {
    num_input_rows: read,
    num_output_rows: rows,
    num_upserted_rows: upserted,
    num_deleted_rows: deleted,
    num_duplicate_rows: duplicates,
    num_quarantined_rows: quarantined,
    num_late_rows: late,
    bytes_scanned: bytesScanned,
    lag_seconds:
      intent.oldestInput === undefined
        ? undefined
        : Math.max(0, Math.round((Date.now() - Date.parse(intent.oldestInput)) / 1000)),
  };
  const planned = refresh && result.widenedBecause ? completeInstead(refresh, result.widenedBecause) : refresh;
  const all = [
    ...(planned ? [refreshPlanned(flow, planned)] : []),
    ...events,
    ...warnings.map((warning) => flowWarning(flow, warning)),
    batchMetrics(flow, { metrics, data_quality: quality }),
  ];
  return all.map((event) => ({ ...event, batch: intent.batch }));
}

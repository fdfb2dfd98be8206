import { flowsInto, type Flow, type Input } from '../../pipeline/graph.js';
import type { PositionContext } from '../../sources/interface/planner.js';
import { sourcePlanner } from '../../sources/registry/planner.js';
import type { BatchRange, BatchRecord, Extent, TableExtent } from '../../state/format/repair.js';
import type { Position } from '../../state/format/table.js';
import { ledgerName } from '../../state/keys.js';
import { readRecords, recordEntry, recordRemoval, unrecordedIn } from '../../state/records.js';
import { checkpointOf, type Table } from '../../state/tables.js';
import { inputsByKey } from '../plan/input-keys.js';
import type { Update } from '../runtime.js';

// The first release kept no records. Those of its batches are worked out from checkpoints and ledgers when a repair first
// needs them: one for each batch where ledgers name the batches, and otherwise one for all that a flow has read.

/** Returns the flow that would read a record's input again. One that runs once, or has been removed, does not. */
export function replayingFlow({ graph }: Update, table: Table, { flow }: Pick<BatchRecord, 'flow'>): Flow | undefined {
  return flowsInto(graph, table.name).find(({ name, once }) => name === flow && !once);
}

export function streamsOf({ graph }: Update, flow: Flow): [key: string, input: Input][] {
  return [...inputsByKey(graph, flow)].filter(([, { stream }]) => stream);
}

export function positionContext(ports: Update, table: Table, flow: string, key: string): PositionContext<Position> {
  const live = table.state.live!;
  return {
    ports,
    previous: checkpointOf(live, flow)?.positions[key],
    ledger: ledgerName(table.name, live.number, flow, key),
  };
}

/** Returns the records of all the live generation's batches, in order. It writes nothing. */
export async function recordsOf(update: Update, table: Table): Promise<BatchRecord[]> {
  const { live, lastBatch } = table.state;
  const unrecorded = unrecordedIn(live!, lastBatch);
  const stored = await readRecords(update.state, table.name, live!, unrecorded?.upTo);
  if (!unrecorded) return stored;
  const earlier = await workedOut(update, table, unrecorded.upTo, stored);
  return [...earlier.map((record) => ({ ...record, writtenBy: unrecorded.at })), ...stored];
}

/** Stores the records that had to be worked out, and returns all. */
export async function completeRecords(update: Update, table: Table): Promise<BatchRecord[]> {
  const [{ live, lastBatch }, records] = [table.state, await recordsOf(update, table)];
  const unrecorded = unrecordedIn(live!, lastBatch);
  if (!unrecorded) return records;
  const isEarlier = ({ batch }: BatchRecord): boolean => batch <= unrecorded.upTo;
  const superseded = (await readRecords(update.state, table.name, live!)).filter(isEarlier);
  await update.state.putMany(superseded.map((record) => recordRemoval(table.name, live!, record)));
  await update.state.putMany(records.filter(isEarlier).map((record) => recordEntry(table.name, live!, record)));
  await table.save({ live: { ...live!, recorded: lastBatch, unrecorded: undefined } });
  return records;
}

type Reads = { batch?: number; extent: Extent }[] | undefined;

async function workedOut(update: Update, table: Table, upTo: number, later: BatchRecord[]): Promise<BatchRecord[]> {
  const { checkpoints, begunAfter } = table.state.live!;
  const flows = flowsInto(update.graph, table.name).filter(({ name, once }) => !once && name in checkpoints);
  const read: { flow: string; streams: [key: string, reads: Reads][] }[] = [];
  for (const flow of flows) {
    const streams: [string, Reads][] = [];
    for (const [key, input] of streamsOf(update, flow)) {
      const next = later.find((record) => record.flow === flow.name && record.extents[key])?.extents[key];
      const reads = await readsWithoutRecords(update, table, flow, key, input, { upTo, next });
      if (reads?.length !== 0) streams.push([key, reads]);
    }
    if (streams.length > 0) read.push({ flow: flow.name, streams });
  }

  const hasBatches = ([, reads]: [string, Reads]): boolean => reads?.every(({ batch }) => batch !== undefined) === true;
  if (read.every(({ streams }) => streams.every(hasBatches))) {
    const records = new Map<number, BatchRecord>();
    for (const { flow, streams } of read)
      for (const [key, reads] of streams)
        for (const { batch, extent } of reads!)
          records.set(batch!, { batch: batch!, flow, extents: { ...records.get(batch!)?.extents, [key]: extent } });
    return [...records.values()].sort((a, b) => a.batch - b.batch);
  }

  // No row says which flow wrote it, so the flows take the last numbers, and each clears all but those redone before it.
  const first = upTo - read.length + 1;
  const hasOtherRows = Object.keys(checkpoints).length > flows.length;
  return read.map(({ flow, streams }, index) => {
    const covers: BatchRange[] = [
      [begunAfter + 1, first - 1],
      [first + index, upTo],
    ];
    const extents = Object.fromEntries(streams.flatMap(([key, reads]) => (reads ? [[key, asOne(reads)]] : [])));
    const unknown = hasOtherRows || streams.some(([, reads]) => !reads) || undefined;
    return { batch: first + index, covers, unknown, flow, extents };
  });
}

function asOne(reads: NonNullable<Reads>): Extent {
  return reads.length === 1 ? reads[0]!.extent : { files: reads.flatMap(({ extent }) => extent.files!) };
}

async function readsWithoutRecords(
  update: Update,
  table: Table,
  flow: Flow,
  key: string,
  input: Input,
  before: { upTo: number; next: Extent | undefined },
): Promise<Reads> {
  const { streamed, upTo: reached } = checkpointOf(table.state.live, flow.name)!.positions[key] ?? {};
  if (!streamed) return [];
  if (input.kind !== 'dataset')
    return sourcePlanner(input).replay.unrecorded(input, before, positionContext(update, table, flow.name, key));
  const next = before.next as TableExtent | undefined;
  const [generation, upTo] = next ? [next.generation, next.after] : [reached!.generation, reached!.batch];
  const after = Math.max((input.versions?.from ?? 0) - 1, 0);
  if (upTo <= after) return [];
  // A stream that began with a table that changes has had that table's rows of a moment that is not on record.
  const { lastRewrite } = update.tables.named(input.name).state.live ?? {};
  if (input.versions?.from === undefined && (input.part === 'changes' || (!input.part && lastRewrite)))
    return undefined;
  const extent: TableExtent = { generation, after, upTo };
  return [{ extent }];
}

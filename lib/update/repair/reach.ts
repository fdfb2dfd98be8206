import { datasetNamed, type DatasetRead, type Flow } from '../../pipeline/graph.js';
import { analyzeStreams, type Operator } from '../../pipeline/resolve/streams.js';
import { PROPERTIES } from '../../pipeline/settings/properties.js';
import { overlaps } from '../../state/batch-ranges.js';
import type { BatchRange, BatchRecord, TableExtent } from '../../state/format/repair.js';
import type { Table } from '../../state/tables.js';
import { withViews } from '../plan/input-keys.js';
import type { Update } from '../runtime.js';
import { replayingFlow, streamsOf } from './records.js';

// A flow that works row by row redoes only the batches whose input has changed. This file works out what a flow that
// remembers has to redo besides.

export interface Reach {
  /** The rows of these batches may differ now. */
  changed: BatchRecord[];
  /** These batches are read again: those that have changed, and any that only restore what the flow has forgotten. */
  due: BatchRecord[];
  /** These batches would be due, but their flows do not run again. */
  kept: BatchRecord[];
}

/** Returns the records that read some of the given batches of the tables that their flows stream. */
export function readersOf(
  update: Update,
  table: Table,
  records: BatchRecord[],
  batchesOf: (read: DatasetRead, flow: string, key: string) => BatchRange[],
): BatchRecord[] {
  const flows = update.graph.flows.filter(({ target }) => target === table.name);
  const reads = flows.flatMap((flow) =>
    streamsOf(update, flow).flatMap(([key, input]) => {
      if (input.kind !== 'dataset') return [];
      const generation = update.tables.named(input.name).state.live?.number;
      return [{ flow: flow.name, key, generation, batches: batchesOf(input, flow.name, key) }];
    }),
  );
  return records.filter((record) =>
    reads.some(({ flow, key, generation, batches }) => {
      const extent = record.flow === flow ? (record.extents[key] as TableExtent | undefined) : undefined;
      return extent?.generation === generation && extent && overlaps(batches, [extent.after + 1, extent.upTo]);
    }),
  );
}

/** Returns all that has to be redone in a table if `seeds` are. */
export function reachOf(update: Update, table: Table, records: BatchRecord[], seeds: BatchRecord[]): Reach {
  const dataset = datasetNamed(update.graph, table.name);
  const flows = new Map(
    [...new Set(records.map(({ flow }) => flow))].map((flow) => [flow, replayingFlow(update, table, { flow })]),
  );
  const operators = new Map([...flows].map(([name, flow]) => [name, flow ? operatorsOf(update, flow) : []]));
  const replays = ({ flow }: BatchRecord): boolean => flows.get(flow) !== undefined;

  const withLater = (given: BatchRecord[]): BatchRecord[] => {
    const isTied = given.some(({ covers }) => covers);
    const chosen = new Set([...given, ...records.filter(({ covers }) => isTied && covers)]);
    const begun = new Set<string>();
    return records.filter((record) => {
      if (chosen.has(record) && replays(record)) begun.add(record.flow);
      const follows = dataset.dropDuplicates
        ? begun.size > 0
        : begun.has(record.flow) && operators.get(record.flow)!.some(needsOrder);
      return chosen.has(record) || (follows && !record.idle);
    });
  };
  const changed = withLater(seeds);

  const retention =
    table.state.live!.history?.scdType === 1 ? dataset.properties[PROPERTIES.tombstoneSeconds] : undefined;
  const mayBeForgotten = ({ written, writtenBy = written?.at }: BatchRecord): boolean =>
    retention !== undefined &&
    writtenBy !== undefined &&
    Date.now() - Date.parse(writtenBy) >= 1000 * Number(retention);
  const redone = changed.filter(replays);
  const hasLostEvents = redone.some(mayBeForgotten);
  const forgetful = new Set(redone.map(({ flow }) => flow).filter((flow) => operators.get(flow)!.some(forgets)));
  const due = withLater([
    ...changed,
    ...records.filter(({ flow, idle }) => !idle && (hasLostEvents || forgetful.has(flow))),
  ]);
  return { changed: redone, due: due.filter(replays), kept: due.filter((record) => !replays(record) && !record.idle) };
}

function operatorsOf({ graph }: Update, flow: Flow): Operator[] {
  return withViews(graph, flow).flatMap((each) => analyzeStreams(each, graph).operators);
}

/** Totals are the same in whatever batches their rows come. */
function needsOrder(operator: Operator): boolean {
  return operator.kind !== 'aggregate' || forgets(operator);
}

function forgets(operator: Operator): boolean {
  return operator.kind === 'aggregate' && operator.closing !== undefined;
}

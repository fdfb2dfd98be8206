import { flowsInto } from '../../pipeline/graph.js';
import type { Loss } from '../../sources/interface/replay.js';
import { sourcePlanner } from '../../sources/registry/planner.js';
import { overlaps, rangesOf } from '../../state/batch-ranges.js';
import type { BatchRecord, TableExtent } from '../../state/format/repair.js';
import { readRecords } from '../../state/records.js';
import type { Table } from '../../state/tables.js';
import { readTable, type Read } from '../plan/expansion/table-input.js';
import { rowsOfExtent } from '../plan/expansion/table-replay.js';
import { pastReads } from '../plan/replay.js';
import type { Update } from '../runtime.js';
import { positionContext, streamsOf } from './records.js';

/** Tells whether a batch of a table is itself about to be read again. */
type IsDue = (table: string, batch: number) => boolean;

/** Returns what these batches of a table read from sources, and could not read again as it was. */
export async function lostInSources(update: Update, table: Table, records: BatchRecord[]): Promise<Loss[]> {
  const losses: Loss[][] = [];
  for (const flow of flowsInto(update.graph, table.name)) {
    const own = records.filter((record) => record.flow === flow.name);
    for (const [key, input] of streamsOf(update, flow)) {
      const reads = pastReads(own, key);
      if (input.kind !== 'dataset' && reads.length > 0)
        losses.push(
          await sourcePlanner(input).replay.losses(input, reads, positionContext(update, table, flow.name, key)),
        );
    }
  }
  return losses.flat();
}

/** Returns what these batches of a table read from other tables, and could not read again. */
export async function lostInTables(
  update: Update,
  table: Table,
  records: BatchRecord[],
  isDue: IsDue,
): Promise<Loss[]> {
  const losses: Loss[][] = [];
  for (const flow of flowsInto(update.graph, table.name)) {
    const own = records.filter((record) => record.flow === flow.name);
    for (const [key, input] of streamsOf(update, flow))
      if (input.kind === 'dataset') losses.push(await lostInTable(update, input, key, own, isDue));
  }
  return losses.flat();
}

/** Names the tables that a table streams, and of which some rows have expired. */
export async function thinnedInputs(update: Update, table: string): Promise<string[]> {
  const reads = flowsInto(update.graph, table).flatMap((flow) => streamsOf(update, flow));
  const thinned: string[] = [];
  for (const name of new Set(reads.flatMap(([, read]) => (read.kind === 'dataset' && !read.part ? read.name : [])))) {
    const { live } = update.tables.named(name).state;
    if (live && (await readRecords(update.state, name, live)).some((record) => record.thinned)) thinned.push(name);
  }
  return thinned;
}

async function lostInTable(
  update: Update,
  read: Read,
  key: string,
  records: BatchRecord[],
  isDue: IsDue,
): Promise<Loss[]> {
  const reading = records.filter(({ extents }) => extents[key]);
  if (reading.length === 0) return [];
  const table = readTable(update, read);
  const upstream = read.part ? [] : await readRecords(update.state, read.name, table.live);
  const thinned = rangesOf(upstream.filter(({ thinned, batch }) => thinned && !isDue(read.name, batch)));
  return reading.flatMap(({ batch, extents, idle }): Loss[] => {
    const extent = extents[key] as TableExtent;
    const lost = (name: string): Loss[] => [{ batch, name, how: 'gone' }];
    if (extent.generation !== table.live.number)
      return idle || extent.generation > table.live.number
        ? []
        : lost(`what ${table.name} held before its full refresh`);
    if (overlaps(thinned, [extent.after + 1, extent.upTo])) return lost(`expired rows of ${table.name}`);
    return rowsOfExtent(update, read, table, extent) ? [] : lost(`what ${table.name} held before its rows changed`);
  });
}

import { flowsInto, type DatasetRead } from '../../pipeline/graph.js';
import { NO_BACKLOG, withBacklog } from '../../state/backlog.js';
import { revisedSince } from '../../state/batch-ranges.js';
import type { BatchRecord } from '../../state/format/repair.js';
import type { Companion, TablePosition } from '../../state/format/table.js';
import { INPUT_SUBJECTS, inputKey, quarantineName } from '../../state/keys.js';
import { checkpointOf, type Table } from '../../state/tables.js';
import { storedPart } from '../plan/expansion/table-input.js';
import type { Update } from '../runtime.js';
import { reachOf, readersOf } from './reach.js';
import { completeRecords, streamsOf } from './records.js';

// A table tells of its replaced batches in revisions. Each reader takes note of them in its own turn, so a repair reaches
// a table that has failed or was left out whenever that table next runs.

export function seenUpTo({ upTo, revisionsSeen = 0 }: TablePosition): number {
  return Math.max(upTo?.batch ?? 0, revisionsSeen);
}

/** Makes due the batches of a table whose input has been revised since. */
export async function noteRevisions(update: Update, table: Table): Promise<void> {
  const { live, next } = table.state;
  if (!live || next || live.kind !== 'streaming_table') return;
  const unseen = (read: DatasetRead, flow: string, key: string): ReturnType<typeof revisedSince> => {
    const [stored, position] = [storedPart(update, read), checkpointOf(live, flow)?.positions[key]];
    const isSame = position?.upTo?.generation === update.tables.named(read.name).state.live?.number;
    return stored && position && isSame && read.part !== 'changes' ? revisedSince(stored, seenUpTo(position)) : [];
  };
  const revised = flowsInto(update.graph, table.name).flatMap((flow) =>
    streamsOf(update, flow).flatMap(([key, read]) =>
      read.kind === 'dataset' && unseen(read, flow.name, key).length > 0 ? [{ flow: flow.name, key, read }] : [],
    ),
  );
  if (revised.length === 0) return;

  const records = await completeRecords(update, table);
  const { due, kept } = reachOf(update, table, records, readersOf(update, table, records, unseen));
  const numbers = (some: BatchRecord[]): number[] => some.map(({ batch }) => batch);
  const backlog = withBacklog(live.backlog, { ...NO_BACKLOG, due: numbers(due), kept: numbers(kept) });
  const checkpoints = structuredClone(live.checkpoints);
  for (const { flow, key, read } of revised)
    checkpoints[flow]!.positions[key]!.revisionsSeen = storedPart(update, read)!.published;
  await table.save(table.withWorking({ backlog, checkpoints }));
}

/** Drops the revisions of a table and of its quarantine that every reader has seen. */
export async function forgetRevisions(update: Update, table: Table): Promise<void> {
  const { live } = table.state;
  if (!live) return;
  let hasChanged = false;
  const pruned = <Stored extends Companion>(stored: Stored, part?: 'quarantine'): Stored => {
    if (!stored.revisions) return stored;
    const seen = Math.min(...readersSeen(update, table, part));
    const revisions = stored.revisions.filter(({ batch }) => batch > seen);
    hasChanged ||= revisions.length < stored.revisions.length;
    return { ...stored, revisions: revisions.length > 0 ? revisions : undefined };
  };
  const companions = Object.entries(live.companions).map(([role, companion]) => [
    role,
    quarantineName(role) === undefined ? companion : pruned(companion, 'quarantine'),
  ]);
  const kept = { ...pruned(live), companions: Object.fromEntries(companions) as typeof live.companions };
  if (hasChanged) await table.save({ live: kept });
}

/** Returns the last batch of a table that each stream and each materialized view has taken note of. */
function readersSeen({ tables, graph }: Update, { name, state }: Table, part?: 'quarantine'): number[] {
  const keyOf = (stream: boolean): string => inputKey(stream, INPUT_SUBJECTS.table(name, part));
  const declared = new Set(graph.flows.map((flow) => flow.name));
  return tables.all.flatMap(({ state: { live, next, former = [], inactive } }) =>
    [...former, live, next].flatMap((generation) =>
      Object.entries(generation?.checkpoints ?? {}).flatMap(([flow, { positions }]) => {
        if (!inactive && !declared.has(flow)) return [];
        const [stream, seen] = [
          positions[keyOf(true)],
          generation!.kind === 'materialized_view' ? positions[keyOf(false)]?.seen : undefined,
        ];
        const { number } = state.live!;
        return [
          ...(stream?.upTo?.generation === number ? [seenUpTo(stream)] : []),
          ...(seen?.generation === number ? [seen.batch] : []),
        ];
      }),
    ),
  );
}

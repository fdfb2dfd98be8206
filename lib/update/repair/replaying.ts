import { throwIfStopping } from '../../common/pausing.js';
import { datasetNamed, type Flow } from '../../pipeline/graph.js';
import type { StateEntry } from '../../ports/state-store.js';
import { withoutBatches } from '../../state/backlog.js';
import { rangesOf } from '../../state/batch-ranges.js';
import type { Backlog, BatchRecord } from '../../state/format/repair.js';
import { ledgerName } from '../../state/keys.js';
import { clearPartition, readRecord, readRecords, recordRemoval } from '../../state/records.js';
import type { Table } from '../../state/tables.js';
import { runBatch, saveCheckpoint } from '../batch/run.js';
import { planBatch } from '../plan/plan-batch.js';
import { Redefined } from '../plan/redefinition.js';
import type { Replay } from '../plan/replay.js';
import type { Update } from '../runtime.js';
import { replayingFlow } from './records.js';

/** One statement names the batches that it takes back, and has to stay within Athena's limit. */
const MOST_TAKEN_BACK = 1000;

export interface DueWork {
  flow: Flow;
  replay: Replay;
}

/** Returns the next batch of a table's backlog. In a rewind, rows are only taken out. */
export async function nextDue(update: Update, table: Table): Promise<DueWork | undefined> {
  const { backlog } = table.working ?? {};
  if (!backlog) return undefined;
  const takesBack = await firstOf(update, table, backlog.toTakeBack);
  const first = takesBack ?? (update.request.rewind ? undefined : await firstOf(update, table, backlog.due));
  if (!first) return undefined;
  const flow = replayingFlow(update, table, first)!;
  if (flow.changes?.fromSnapshots)
    return { flow, replay: await ofSnapshots(update, table, backlog, takesBack !== undefined) };
  if (!takesBack) {
    const redo = { cleared: rangesOf([first]), place: first.batch, takesBack: false, settles: [first.batch] };
    return { flow, replay: { redo, records: [first], backlog } };
  }
  const waiting = new Set(backlog.toTakeBack);
  const taken = (await readRecords(update.state, table.name, table.working!, first.batch - 1))
    .filter(({ batch, flow }) => waiting.has(batch) && flow === first.flow)
    .slice(0, MOST_TAKEN_BACK);
  const redo = {
    cleared: rangesOf(taken),
    place: first.batch,
    takesBack: true,
    settles: taken.map(({ batch }) => batch),
  };
  return { flow, replay: { redo, records: [], backlog } };
}

/** The batches of a flow that has been removed since stay due, in case it comes back. */
async function firstOf(update: Update, table: Table, batches: number[]): Promise<BatchRecord | undefined> {
  for (const batch of batches) {
    const record = await readRecord(update.state, table.name, table.working!, batch);
    if (record && replayingFlow(update, table, record)) return record;
  }
  return undefined;
}

/** A table of snapshots remembers no events, so it is worked out anew from all its snapshots, in one batch. */
async function ofSnapshots({ state }: Update, table: Table, backlog: Backlog, takesBack: boolean): Promise<Replay> {
  const all = await readRecords(state, table.name, table.working!);
  const left = new Set(takesBack ? backlog.rewound : []);
  const redo = {
    cleared: [[0, table.state.lastBatch] as [number, number]],
    place: all.at(-1)!.batch,
    takesBack,
    settles: takesBack ? backlog.toTakeBack : backlog.due,
  };
  return { redo, records: all.filter(({ batch }) => !left.has(batch)), backlog };
}

export async function runDue(update: Update, table: Table, { flow, replay }: DueWork): Promise<void> {
  throwIfStopping(update);
  try {
    const planned = await planBatch(update, table, datasetNamed(update.graph, table.name), flow, replay);
    await ('write' in planned
      ? runBatch(update, table, flow.name, planned)
      : saveCheckpoint(table, flow.name, planned));
  } catch (error) {
    if (!(error instanceof Redefined && (await startAfresh(update, table, flow)))) throw error;
  }
}

/** A flow whose every batch has been taken back has nothing to go on from, so it may be redefined in any way. */
async function startAfresh({ state }: Update, table: Table, flow: Flow): Promise<boolean> {
  const generation = table.working!;
  const { [flow.name]: checkpoint, ...checkpoints } = generation.checkpoints;
  const [rewound, toTakeBack] = [new Set(generation.backlog!.rewound), new Set(generation.backlog!.toTakeBack)];
  const own = (await readRecords(state, table.name, generation)).filter((record) => record.flow === flow.name);
  if (!own.every(({ batch, idle }) => idle ?? (rewound.has(batch) && !toTakeBack.has(batch)))) return false;

  for (const input of Object.keys(checkpoint!.positions))
    await clearPartition(state, ledgerName(table.name, generation.number, flow.name, input));
  // One due record goes only with the checkpoint, so that after a crash it leads back here.
  const last = own.findLast(({ idle }) => !idle) ?? own[0]!;
  const removal = (record: BatchRecord): StateEntry => recordRemoval(table.name, generation, record);
  await state.putMany(own.filter((record) => record !== last).map(removal));
  const others = new Set((await readRecords(state, table.name, generation)).map(({ batch }) => batch));
  const gone = generation.backlog!.due.filter((batch) => batch === last.batch || !others.has(batch));
  await table.save(
    table.withWorking({ checkpoints, backlog: withoutBatches(generation.backlog!, gone) }),
    [],
    [removal(last)],
  );
  return true;
}

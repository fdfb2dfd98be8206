import { RepairRefused } from '../../common/errors.js';
import { someOf } from '../../common/formatting.js';
import { downstreamNames, isTable, type DatasetRead } from '../../pipeline/graph.js';
import { rowsChange } from '../../pipeline/resolve/streams.js';
import type { Loss } from '../../sources/interface/replay.js';
import { NO_BACKLOG } from '../../state/backlog.js';
import { rangesOf } from '../../state/batch-ranges.js';
import type { BatchRange, BatchRecord, Repair } from '../../state/format/repair.js';
import type { Table } from '../../state/tables.js';
import { dryRunUpdate } from '../inspect/dry-run.js';
import { rebuildCommand, reloadCommand, type Runtime, type Update, type UpdateRequest } from '../runtime.js';
import { caveatsOf, stepsOf, type RepairStep } from './describe.js';
import { lostInSources, lostInTables } from './losses.js';
import { reachOf, readersOf, type Reach } from './reach.js';
import { recordsOf, replayingFlow } from './records.js';
import { reloadRoots } from './reload.js';
import { rewindRoots } from './rewind.js';
import type { Root } from './roots.js';

/** Says all that a repair will do, before any of it is done. */
export interface RepairPlan {
  repair: Repair;
  /** The update gives these datasets a turn. */
  datasets: string[];
  steps: RepairStep[];
  warnings: string[];
}

/** Holds what a repair does to the batches of one table. */
export interface Redoing extends Omit<Reach, 'changed'> {
  rewound: BatchRecord[];
}

/** Works out a whole repair, and writes nothing. Throws `RepairRefused` if input that it needs is no longer there. */
export async function planRepair(runtime: Runtime, request: UpdateRequest): Promise<RepairPlan> {
  const update = await dryRunUpdate(runtime, request);
  const roots = await (request.rewind ? rewindRoots(update, request.rewind) : reloadRoots(update, request.reload!));
  const reached = downstreamNames(update.graph, roots.keys());
  const plan: RepairPlan = { repair: { tables: [] }, datasets: [...reached], steps: [], warnings: [] };
  const redone = new Map<string, Redoing>();
  for (const dataset of update.graph.datasets.filter((each) => isTable(each) && reached.has(each.name))) {
    const [table, root] = [update.tables.named(dataset.name), roots.get(dataset.name) ?? {}];
    const hasBatches = table.state.live?.kind === 'streaming_table' && !root.rebuilt;
    const redoing = hasBatches ? await redoingIn(update, table, root, redone) : { due: [], rewound: [], kept: [] };
    redone.set(table.name, redoing);
    plan.steps.push(...stepsOf(update, dataset, root, redoing));
    plan.warnings.push(...caveatsOf(update, dataset, redoing, redone));

    // A reload marks only its roots. Their readers find out from the revisions, once those have been written.
    const marked = (request.rewind ?? root.reloaded) ? redoing : undefined;
    const numbers = (list: keyof Redoing): number[] => marked?.[list].map(({ batch }) => batch) ?? [];
    const backlog = {
      ...NO_BACKLOG,
      due: numbers('due'),
      kept: numbers('kept'),
      rewound: numbers('rewound'),
      toTakeBack: numbers('rewound'),
    };
    const { restored, rebuilt, reloaded: records = [] } = root;
    if (backlog.due.length > 0 || (restored ?? rebuilt))
      plan.repair.tables.push({ table: table.name, restored, rebuilt, records, backlog });
  }
  return plan;
}

/** A preview is what a dry run shows of a repair. */
export type RepairPreview = Pick<RepairPlan, 'steps' | 'warnings'>;

export async function previewRepair(runtime: Runtime, request: UpdateRequest): Promise<RepairPreview> {
  const { steps, warnings } = await planRepair(runtime, request);
  const changed = [...new Set(steps.filter(({ action }) => action !== 'REFRESH').map(({ table }) => table))];
  const outside = `a stream in another pipeline that reads ${changed.length > 2 ? 'any of these tables' : changed.join(' or ')} will see rows deleted`;
  if (request.rewind && changed.length === 0) return { steps: [], warnings };
  return { steps, warnings: changed.length > 0 ? [...warnings, outside] : warnings };
}

async function redoingIn(update: Update, table: Table, root: Root, upstream: Map<string, Redoing>): Promise<Redoing> {
  const changed = new Map(root.reloaded?.map((record) => [record.batch, record]));
  const records = (await recordsOf(update, table)).map((record) => changed.get(record.batch) ?? record);
  const own = (some: BatchRecord[] = []): BatchRecord[] => {
    const batches = new Set(some.map(({ batch }) => batch));
    return records.filter(({ batch }) => batches.has(batch));
  };
  const reading = (list: 'rewound' | 'due'): BatchRecord[] =>
    readersOf(update, table, records, (read) => revisedIn(update, read, upstream.get(read.name)?.[list] ?? []));

  const taken = reachOf(update, table, records, [
    ...own(root.rewound),
    ...reading('rewound').filter(({ idle }) => !idle),
  ]);
  const { due, kept } = reachOf(update, table, records, [
    ...taken.due,
    ...taken.kept,
    ...own(root.reloaded),
    ...reading('due'),
  ]);
  const redoing = { rewound: taken.changed, due, kept };
  if (due.length > 0) await checkPossible(update, table, records, redoing, upstream);
  return redoing;
}

/** Only rows that are appended keep their batch's number. A stream of any other table meets a repair as a change. */
function revisedIn({ graph, tables }: Update, { name, part }: DatasetRead, records: BatchRecord[]): BatchRange[] {
  if (records.length === 0 || part === 'changes') return [];
  const isAppended = !rowsChange(name, graph) || (part === 'quarantine' && tables.named(name).state.live!.history);
  return isAppended ? rangesOf(records) : [];
}

async function checkPossible(
  update: Update,
  table: Table,
  records: BatchRecord[],
  { due, rewound }: Redoing,
  upstream: Map<string, Redoing>,
): Promise<void> {
  const { name, state } = table;
  const rebuild = `${rebuildCommand(update, name)} --cascade`;
  if (state.next ?? state.fullRefreshDue)
    throw new RepairRefused(
      `a full refresh of ${name} is unfinished; finish it with ${update.commandFor('run')}, and then repair the table`,
    );

  const fromSnapshots = due.some((record) => replayingFlow(update, table, record)!.changes?.fromSnapshots);
  const needed = fromSnapshots ? records : due;
  if (needed.some(({ unknown }) => unknown))
    throw new RepairRefused(
      `an earlier release wrote ${name}, and kept no record of what its batches read; rebuild it with ${rebuild}`,
    );

  const dueUpstream = new Map([...upstream].map(([input, { due }]) => [input, new Set(due.map(({ batch }) => batch))]));
  const isRewound = new Set([...rewound.map(({ batch }) => batch), ...(state.live!.backlog?.rewound ?? [])]);
  const reloaded = new Set(
    needed.flatMap(({ extents }) => Object.values(extents).flatMap((extent) => extent.reloaded ?? [])),
  );
  const files = new Set(
    needed.flatMap(({ extents }) => Object.values(extents).flatMap((extent) => extent.files ?? [])),
  );
  const losses = [
    ...(await lostInSources(update, table, needed)),
    ...(await lostInTables(update, table, needed, (input, batch) => dueUpstream.get(input)?.has(batch) === true)),
  ].filter(({ batch, name, how }) => !reloaded.has(name) && !(how === 'changed' && isRewound.has(batch)));
  if (losses.length === 0) return;

  const names = [...new Set(losses.map((loss) => loss.name))];
  const asked = update.request.reload ?? [];
  const remedy = names.every((each) => files.has(each))
    ? `restore ${names.length === 1 ? 'it' : 'them'}, or take ${names.length === 1 ? 'it' : 'them'} as found, with no rows for what is gone: ${reloadCommand(update, [...new Set([...asked, ...reloaded, ...names])].slice(0, MOST_IN_COMMAND))}`
    : `to build the table from what is left, run ${rebuild}`;
  throw new RepairRefused(
    `nothing was changed, because ${name} would have to read again ${someOf([...new Set(losses.map(lossName))])}; ${remedy}`,
  );
}

const MOST_IN_COMMAND = 20;

function lossName({ name, how }: Loss): string {
  return `${name} (${how === 'overwritten' ? 'since overwritten' : how})`;
}

import { RepairRefused, UsageError } from '../../common/errors.js';
import { counted } from '../../common/formatting.js';
import { datasetNamed, flowsInto, isStreaming } from '../../pipeline/graph.js';
import type { UpdateOutcome } from '../../state/format/pipeline.js';
import type { BatchRecord } from '../../state/format/repair.js';
import { PARTITIONS } from '../../state/keys.js';
import { readRecords } from '../../state/records.js';
import type { Table } from '../../state/tables.js';
import { rebuildCommand, type Rewind, type Update } from '../runtime.js';
import { recordsOf } from './records.js';
import { restoreGenerations } from './restoring.js';
import type { Roots } from './roots.js';

/** A write is a batch, or the swap that ends a full refresh. */
interface Write {
  updateId: string;
  at: string;
}

/** Tells whether a write came after the point to which tables are rewound. */
export type IsLater = (write: Write) => boolean;

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d:?\d\d)?)?$/i;

/** Finds the batches and the full refreshes that a rewind takes back. `update` is a dry run, in which it swaps tables back. */
export async function rewindRoots(update: Update, { tables: names, back, to }: Rewind): Promise<Roots> {
  const tables = names
    .filter((name) => datasetNamed(update.graph, name).kind === 'streaming_table')
    .map((name) => update.tables.named(name))
    .filter(({ state }) => state.live);
  const isLater = to === undefined ? await lastUpdates(update, tables, back!) : await afterPoint(update, tables, to);
  const roots = await restoreGenerations(update, tables, isLater);
  for (const table of tables) {
    const rewound = stillWritten(table, await recordsOf(update, table)).filter(
      ({ written }) => written && isLater(written),
    );
    const whole = flowsInto(update.graph, table.name).find(
      (flow) => !flow.once && !isStreaming(flow) && rewound.some((record) => record.flow === flow.name),
    );
    if (whole) {
      throw new RepairRefused(
        `${table.name} cannot be rewound, because its flow ${whole.name} reads its input whole, and what that held before is not kept; correct the input, and run an update`,
      );
    }
    const root = roots.get(table.name);
    roots.set(table.name, { ...root, rewound: [...(root?.rewound ?? []), ...rewound] });
  }
  return roots;
}

function stillWritten({ state }: Table, records: BatchRecord[]): BatchRecord[] {
  const rewound = new Set(state.live!.backlog?.rewound);
  return records.filter(({ batch }) => !rewound.has(batch));
}

async function lastUpdates(update: Update, tables: Table[], back: number): Promise<IsLater> {
  const writes: Write[] = [];
  let unrecorded: Table | undefined;
  for (const table of tables) {
    const records = await recordsOf(update, table);
    if (records.some(({ writtenBy }) => writtenBy)) unrecorded = table;
    const { live, former = [] } = table.state;
    const all = [stillWritten(table, records)];
    for (const generation of former) {
      const rewound = new Set(generation.backlog?.rewound);
      all.push((await readRecords(update.state, table.name, generation)).filter(({ batch }) => !rewound.has(batch)));
    }
    for (const { written } of all.flat()) if (written) writes.push(written);
    for (const { rebuilt } of [...former, live!]) if (rebuilt) writes.push(rebuilt);
  }
  const latestFirst = [...new Set(writes.sort((a, b) => b.at.localeCompare(a.at)).map(({ updateId }) => updateId))];
  if (latestFirst.length < back) {
    if (unrecorded) throw withoutRecords(update, unrecorded);
    const names = tables.map(({ name }) => name).join(' or ') || 'those tables';
    throw new UsageError(
      latestFirst.length === 0
        ? `no update that wrote to ${names} is left to rewind`
        : `only ${counted(latestFirst.length, 'update')} that wrote to ${names} can be rewound`,
    );
  }
  const taken = new Set(latestFirst.slice(0, back));
  return ({ updateId }) => taken.has(updateId);
}

async function afterPoint(update: Update, tables: Table[], to: string): Promise<IsLater> {
  const point = await pointOf(update, to);
  for (const table of tables) {
    const records = await recordsOf(update, table);
    if (records.some(({ writtenBy = '' }) => writtenBy > point.endedAt)) throw withoutRecords(update, table);
  }
  return ({ updateId, at }) => at > point.at && updateId !== point.updateId;
}

async function pointOf({ state }: Update, to: string): Promise<Write & { endedAt: string }> {
  const [, day, clock = '00:00', zone = 'Z'] = TIME.exec(to) ?? [];
  if (day !== undefined) {
    const time = new Date(`${day}T${clock}${zone.toUpperCase().replace('UTC', 'Z')}`);
    // JavaScript would take the 30th of February for a day in March.
    if (Number.isNaN(time.getTime()) || !new Date(day).toISOString().startsWith(day))
      throw new UsageError(`there is no such time as ${to}`);
    if (time.getTime() > Date.now())
      throw new UsageError(`${to} is still to come; a time is in UTC unless it ends in an offset, such as +02:00`);
    return { updateId: '', at: time.toISOString(), endedAt: time.toISOString() };
  }
  const history = [...(await state.list<UpdateOutcome>(PARTITIONS.history)).values()];
  const exact = history.filter(({ updateId }) => updateId === to);
  const [found, other] = exact.length > 0 ? exact : history.filter(({ updateId }) => updateId.startsWith(to));
  if (other) throw new UsageError(`several updates start with "${to}"; give more of the id`);
  if (!found)
    throw new UsageError(`"${to}" is neither an update in the history nor a time, such as 2026-03-01T14:30, in UTC`);
  const endedAt = new Date(Date.parse(found.startedAt!) + (found.durationMs ?? 0)).toISOString();
  return { updateId: found.updateId, at: found.startedAt!, endedAt };
}

function withoutRecords(update: Update, { name }: Table): RepairRefused {
  return new RepairRefused(
    `${name} cannot be rewound that far, because an earlier release wrote its older batches and kept no record of their updates; rewind less far, or rebuild it with ${rebuildCommand(update, name)} --cascade`,
  );
}

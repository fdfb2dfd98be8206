import { randomUUID } from 'node:crypto';
import { UserError } from '../../common/errors.js';
import { fingerprint } from '../../common/fingerprint.js';
import { MOST_MERGED_COLUMNS, widenedColumns } from '../../pipeline/columns/table-columns.js';
import { flowsInto, kindName, type Dataset } from '../../pipeline/graph.js';
import { publicTable } from '../../ports/catalog.js';
import { BATCH_COLUMN, BATCH_FIELD } from '../../sql/storage.js';
import { sameColumns, type Column, type Field } from '../../sql/types.js';
import type { Generation } from '../../state/format/table.js';
import { companionHelper, generationHelper, ledgerName, quarantineName, recordsName } from '../../state/keys.js';
import { clearPartition } from '../../state/records.js';
import type { Table } from '../../state/tables.js';
import { widen } from '../maintenance/widening.js';
import { updateWarning } from '../report/events.js';
import { rebuildCommand, type Update } from '../runtime.js';

/** Makes sure that there is a generation to write to: the first, or a new one if a full refresh is due. */
export async function openGeneration(update: Update, table: Table, dataset: Dataset): Promise<void> {
  const { fullRefreshDue, view } = table.state;
  const rebuild = rebuildCommand(update, table.name);
  if (view !== undefined) {
    await update.engine.drop(publicTable(table.name));
    await table.save({ view: undefined });
  }
  if (table.working && !fullRefreshDue) {
    if (table.working.incomplete)
      throw new UserError(`a batch was left half written; rebuild the table with ${rebuild}`);
    if (table.working.kind === dataset.kind) return;
    throw new UserError(
      `it is stored as a ${kindName(table.working.kind)}; to make it a ${kindName(dataset.kind)}, run ${rebuild}`,
    );
  }
  const occupied =
    table.state.live !== undefined || (await update.engine.columnsOf(publicTable(table.name))) !== undefined;
  if (occupied && !fullRefreshDue) {
    throw new UserError(
      `a table of this name exists that the pipeline has no record of; to replace it, run ${rebuild}`,
    );
  }
  await beginGeneration(table, dataset, occupied ? 'next' : 'live');
}

export async function beginGeneration(
  table: Table,
  { kind, partitionBy }: Dataset,
  slot: 'live' | 'next',
): Promise<void> {
  const { lastGeneration, next, discarded = [] } = table.state;
  const generation: Generation = {
    number: lastGeneration + 1,
    id: randomUUID(),
    kind,
    columns: [],
    partitionBy,
    published: 0,
    begunAfter: table.state.lastBatch,
    recorded: table.state.lastBatch,
    rowCount: 0,
    churn: 0,
    upkeep: { wear: 0 },
    companions: {},
    checkpoints: {},
  };
  await table.save({
    [slot]: generation,
    lastGeneration: generation.number,
    fullRefreshDue: undefined,
    discarded: next ? [...discarded, next] : discarded,
  });
}

/** Creates or widens the working table so that it takes these columns. Returns true if it has just been created. */
export async function prepareTable(
  update: Update,
  table: Table,
  dataset: Dataset,
  columns: Column[],
): Promise<boolean> {
  const known = table.working!.columns;
  const wanted = widenedColumns(update.graph, table.name, known, columns);
  if (known.length > 0 && sameColumns(wanted, known)) return false;

  // The catalog is asked, because a crash may have come between a change to it and the saving of that change.
  const stored = (await update.engine.columnsOf(table.workingTable))?.filter(({ name }) => name !== BATCH_COLUMN);
  if (stored && !sameColumns(stored, known)) {
    await table.save(table.withWorking({ columns: stored }));
    return prepareTable(update, table, dataset, columns);
  }
  if (!stored && known.length > 0)
    throw new UserError(`the table is gone; rebuild it with ${rebuildCommand(update, table.name)}`);
  const { partitionBy, layout = partitionBy } = table.working!;
  const spec = { dataset: dataset.name, columns: [...wanted, BATCH_FIELD], partitionBy: layout, layer: dataset.layer };
  await (stored
    ? widen(update, table, table.workingTable, stored, spec)
    : update.engine.createTable(table.workingTable, spec));
  await table.save(table.withWorking({ columns: wanted.map(({ name, type }) => ({ name, type })) }));
  return !stored;
}

/** Tells whether a table is to be rebuilt without being asked. That happens only where nothing is lost by it. */
export function needsNewGeneration(
  update: Update,
  generation: Generation,
  dataset: Dataset,
  columns: Field[],
  redefined: boolean,
): boolean {
  const repartitioned = fingerprint(generation.partitionBy) !== fingerprint(dataset.partitionBy);
  if (generation.columns.length === 0) return repartitioned;
  if (dataset.kind === 'materialized_view') {
    // A new generation would end the change feed, so there added columns are added in place.
    const compared = dataset.changeFeed ? columns.slice(0, generation.columns.length) : columns;
    const unmergeable = columns.length > MOST_MERGED_COLUMNS && generation.published > 0;
    return repartitioned || unmergeable || !sameColumns(generation.columns, compared);
  }
  const positions = Object.values(generation.checkpoints).flatMap((checkpoint) => Object.values(checkpoint.positions));
  const unused =
    generation.published === 0 &&
    !positions.some(({ streamed }) => streamed) &&
    flowsInto(update.graph, dataset.name).length === 1;
  if (unused) return repartitioned || redefined || !sameColumns(generation.columns, columns);
  if (repartitioned)
    throw new UserError(`its partitioning changed; rebuild it with ${rebuildCommand(update, dataset.name)}`);
  return false;
}

/** Makes the finished next generation the one that readers see. */
export async function swapInNext(update: Update, table: Table): Promise<void> {
  const { engine, request } = update;
  const { next, live, former = [], discarded = [] } = table.state;
  if (!next) return;
  if (!table.state.swapping) await table.save({ swapping: true });
  // A materialized view can always be computed again, and a generation that is rewound is not wanted back.
  const kept = live?.kind === 'streaming_table' && live.published > 0 && live.number < next.number ? live : undefined;
  if (kept) await engine.setAside(publicTable(table.name), generationHelper(table.name, kept).name);
  await engine.swapIn(generationHelper(table.name, next).name, publicTable(table.name));
  for (const role of Object.keys(next.companions)) {
    const name = quarantineName(role);
    if (name === undefined) continue;
    if (kept?.companions[role]) await engine.setAside(publicTable(name), companionHelper(table.name, kept, role).name);
    await engine.swapIn(companionHelper(table.name, next, role).name, publicTable(name));
  }
  const at = new Date().toISOString();
  const rebuilt = kept ? { updateId: request.updateId, at } : next.rebuilt;
  await table.save(
    {
      live: { ...next, rebuilt, builtUpTo: next.published, upkeep: { ...next.upkeep, swappedAt: at } },
      next: undefined,
      swapping: undefined,
      comments: undefined,
      ...(kept
        ? { former: [...former, { ...kept, replacedAt: at }] }
        : { discarded: live ? [...discarded, live] : discarded }),
    },
    next.published === 0 && live?.published && next.kind === 'streaming_table'
      ? [updateWarning(`${table.name} is empty after its full refresh, because its sources gave no rows`, 'RUNNING')]
      : [],
  );
}

/** Gives up a rebuild. The old rows were never touched. */
export async function abandonNext(table: Table): Promise<void> {
  const { next, fullRefreshDue, swapping, intent, chore, discarded = [] } = table.state;
  if (swapping || (next && (intent ?? chore)) || !(next ?? fullRefreshDue)) return;
  await table.save({ next: undefined, fullRefreshDue: undefined, discarded: next ? [...discarded, next] : discarded });
}

export async function removeDiscarded({ engine, state }: Update, table: Table): Promise<void> {
  const { discarded = [] } = table.state;
  for (const generation of discarded) {
    await engine.drop(generationHelper(table.name, generation));
    for (const helper of Object.keys(generation.companions).map((role) =>
      companionHelper(table.name, generation, role),
    )) {
      // A companion that has been copied has older files, which nothing would look for once it is gone.
      await engine.forgetPast(helper, true);
      await engine.drop(helper);
    }
    for (const [flow, { positions }] of Object.entries(generation.checkpoints)) {
      const ledgers = Object.keys(positions).filter((input) => positions[input]!.streamed);
      for (const input of ledgers) await clearPartition(state, ledgerName(table.name, generation.number, flow, input));
    }
    if (generation.kind === 'streaming_table') await clearPartition(state, recordsName(table.name, generation.number));
  }
  if (discarded.length > 0) await table.save({ discarded: [] });
}

import pLimit from 'p-limit';
import { failsFlow } from '../../common/errors.js';
import { allEnded } from '../../common/pausing.js';
import { sortColumns } from '../../pipeline/columns/table-columns.js';
import { isTable, type Dataset } from '../../pipeline/graph.js';
import { PROPERTIES } from '../../pipeline/settings/properties.js';
import { COLUMNS_WITH_STATISTICS, USUAL_SNAPSHOT_SECONDS, type TableRef } from '../../ports/catalog.js';
import { arrangementFingerprint } from '../../state/fingerprints.js';
import type { WriteResult } from '../../state/format/write.js';
import { STEPS } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { Journal } from '../batch/journal.js';
import { forgetRevisions } from '../repair/revisions.js';
import { operationEnded, updateWarning } from '../report/events.js';
import type { Update } from '../runtime.js';
import { storedTables } from '../table/companions.js';
import { retireFormer } from '../table/former.js';
import { watchingTable } from '../table/outside-writes.js';
import { forgetRemovedRows } from '../table/removed-rows.js';
import { beginExpiry, resumeExpiry } from './expiry.js';
import { beginMaintenance } from './widening.js';

const WORN = 24;
const DAY_MS = 24 * 3600_000;
/** Athena lets no query run this long, so by then none is still reading the files of a replaced table. */
const LONGEST_READ_MS = 5 * 3600_000;
const TABLES_AT_ONCE = 4;
/** One OPTIMIZE covers 100 partitions. Whatever this many runs leave waits for the next maintenance. */
const MOST_RUNS = 50;

/** An append leaves a small file, a merge also a file of deletes, and a replace a whole dead copy of the table. */
export function wearOf({ untouched, removed, replacedAll }: WriteResult): number {
  if (untouched) return 0;
  return replacedAll ? 6 : removed ? 2 : 1;
}

function isPast(time: string | undefined, milliseconds: number): boolean {
  return time !== undefined && Date.now() - Date.parse(time) >= milliseconds;
}

/** Tells the engine how a table's files are to be kept, when that has changed. */
export async function arrange({ engine }: Update, table: Table, dataset: Dataset): Promise<void> {
  const { columns, companions, layout, arranged } = table.working!;
  const [sortBy, seconds] = [sortColumns(dataset, columns), dataset.properties[PROPERTIES.snapshotSeconds]];
  const tables = storedTables(table);
  const isWide = [{ columns }, ...Object.values(companions)].some(
    (each) => each.columns.length >= COLUMNS_WITH_STATISTICS,
  );
  const wanted = arrangementFingerprint(sortBy, seconds, layout, tables.length, isWide);
  if (wanted === arranged) return;
  const snapshotSeconds = seconds === undefined ? undefined : Number(seconds);
  const warnings = new Set<string>();
  for (const [index, each] of tables.entries()) {
    const warning = await engine.arrange(each, { sortBy: index === 0 ? sortBy : [], snapshotSeconds });
    if (warning !== undefined) warnings.add(`${table.name}: ${warning}`);
  }
  await table.save(
    table.withWorking({ arranged: wanted }),
    [...warnings].map((text) => updateWarning(text, 'RUNNING')),
  );
}

/** Expires rows, and optimizes and vacuums the tables that need it, or those that the request names. It runs when no flow does. */
export async function keepUp(update: Update): Promise<void> {
  const limit = pLimit(TABLES_AT_ONCE);
  await allEnded(
    update.graph.datasets.filter(isTable).map((dataset) =>
      limit(async () => {
        const table = update.tables.named(dataset.name);
        await retireFormer(update, table, isAskedFor(update, table));
        await forgetRevisions(update, table);
        if (dataset.retention ?? table.state.chore ?? upkeepDue(update, table, dataset))
          await watchingTable(update, table, () => maintain(update, table, dataset));
      }),
    ),
  );
}

async function maintain(update: Update, table: Table, dataset: Dataset): Promise<void> {
  await beginExpiry(update, table, dataset, isAskedFor(update, table)).catch((error: unknown) => {
    if (!failsFlow(error)) throw error;
    return update.recorder.log(
      operationEnded(table.name, 'UPKEEP', 'FAILED', `no rows of ${table.name} expire: ${error.message}`),
    );
  });
  await resumeExpiry(update, table);
  const due = upkeepDue(update, table, dataset);
  if (due) await beginMaintenance(update, table, { kind: 'upkeep', ...due });
  await resumeUpkeep(update, table);
}

function isAskedFor({ request: { optimize } }: Update, { name }: Table): boolean {
  return optimize !== undefined && (optimize.length === 0 || optimize.includes(name));
}

function upkeepDue(update: Update, table: Table, dataset: Dataset): Record<'optimize' | 'vacuum', boolean> | undefined {
  const { live, next, intent, chore } = table.state;
  if (!live?.columns.length || (next ?? intent ?? chore) || live.upkeep.pass === update.pass) return undefined;
  if (update.request.optimize) return isAskedFor(update, table) ? { optimize: true, vacuum: true } : undefined;
  const { wear, unvacuumedSince, swappedAt } = live.upkeep;
  const [optimize, vacuum] = [wear >= WORN, isPast(unvacuumedSince, DAY_MS) || isPast(swappedAt, DAY_MS)];
  // Glue's versions and the files of replaced tables are still Lakeline's to remove.
  if (dataset.properties[PROPERTIES.automaticUpkeep]?.toLowerCase() === 'false')
    return vacuum ? { optimize: false, vacuum: false } : undefined;
  return optimize || vacuum ? { optimize, vacuum } : undefined;
}

/** A failure leaves the rows as they were, so it is only logged, and the other steps go on. */
export async function resumeUpkeep(update: Update, table: Table): Promise<void> {
  const { chore, live } = table.state;
  if (chore?.kind !== 'upkeep') return;
  const journal = new Journal(update, table, 'chore');
  const kinds = (['optimize', 'vacuum'] as const).filter((kind) => chore[kind]);
  const daily = chore.vacuum || !chore.optimize;
  const formerFiles = daily && isPast(live!.upkeep.swappedAt, isAskedFor(update, table) ? 0 : LONGEST_READ_MS);
  const faults: string[] = [];
  const attempt = (step: string, work: Promise<void>): Promise<void> =>
    work.catch((error: unknown) => {
      if (!failsFlow(error)) throw error;
      faults.push(`${step} of ${table.name} failed, and its rows are as they were: ${error.message}`);
    });

  if (chore.optimize) await attempt('optimize', forgetRemovedRows(update, table, journal));
  for (const each of storedTables(table)) {
    for (const kind of kinds) await attempt(kind, runToEnd(journal, kind, each));
    await attempt('tidying', update.engine.forgetPast(each, formerFiles));
  }

  const now = new Date().toISOString();
  const upkeep = { ...live!.upkeep, pass: chore.pass };
  if (chore.optimize)
    Object.assign(upkeep, { wear: 0, committedAt: now, unvacuumedSince: upkeep.unvacuumedSince ?? now });
  // Whatever failed, or was too young to remove, is tried again a day later.
  const settled = faults.length === 0 && (!chore.vacuum || isPast(upkeep.committedAt, snapshotAgeMs(update, table)));
  if (daily) upkeep.unvacuumedSince = settled ? undefined : now;
  if (formerFiles) upkeep.swappedAt = faults.length === 0 ? undefined : now;
  const done = kinds.map((kind) => (kind === 'optimize' ? 'optimized' : 'vacuumed')).join(' and ') || 'tidied';
  await table.save({ live: { ...table.state.live!, upkeep }, chore: undefined }, [
    operationEnded(table.name, 'UPKEEP', faults[0] ? 'FAILED' : 'COMPLETED', faults[0] ?? `${table.name}: ${done}`),
  ]);
}

async function runToEnd(journal: Journal<'chore'>, kind: 'optimize' | 'vacuum', table: TableRef): Promise<void> {
  for (let run = 1; run <= MOST_RUNS; run++)
    if (!(await journal.run(STEPS.upkeep(kind, table.name, run), { kind, table })).unfinished) return;
}

function snapshotAgeMs({ graph }: Update, table: Table): number {
  const properties = graph.datasets.find(({ name }) => name === table.name)?.properties;
  return 1000 * Number(properties?.[PROPERTIES.snapshotSeconds] ?? USUAL_SNAPSHOT_SECONDS);
}

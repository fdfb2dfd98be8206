import { failsFlow } from '../../common/errors.js';
import { counted, someOf } from '../../common/formatting.js';
import { helperTable } from '../../ports/catalog.js';
import type { Engine } from '../../ports/engine.js';
import { identifier } from '../../sql/quote.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import { amongBatches, joined } from '../../state/batch-ranges.js';
import type { NewEvent } from '../../state/format/batch.js';
import type { DeletedPart, Deletion, Erasing, Touched } from '../../state/format/erasure.js';
import type { BatchRange } from '../../state/format/repair.js';
import type { Generation } from '../../state/format/table.js';
import { quarantineName, ROLES, STEPS } from '../../state/keys.js';
import { recordedAt } from '../../state/records.js';
import type { Table } from '../../state/tables.js';
import { count, store } from '../../write/batch.js';
import { Journal } from '../batch/journal.js';
import { operationEnded, updateWarning } from '../report/events.js';
import type { Update } from '../runtime.js';
import { afterRemoval, withRowsRemoved } from '../table/removal.js';

const MOST_KEYS_LISTED = 100;
const MOST_BATCHES_NAMED = 1000;

/** A finding counts the rows of one batch in one part that are to go. */
export interface Finding {
  part: DeletedPart;
  batch: number;
  holdsValue: boolean;
  rows: number;
}

export function findingsSql(engine: Engine, parts: DeletedPart[]): string {
  const select = ({ table, condition, holdsValue }: DeletedPart, index: number): string =>
    `SELECT ${index} AS part, coalesce(${identifier(BATCH_COLUMN)}, 0) AS batch, if(${holdsValue === condition ? 'true' : holdsValue}, 1, 0) AS holds FROM ${engine.sqlName(table)} WHERE ${condition}`;
  return `SELECT part, batch, holds, count(*) FROM (${parts.map(select).join(' UNION ALL ')}) GROUP BY 1, 2, 3`;
}

export function findingsIn(parts: DeletedPart[], counts: number[][]): Finding[] {
  return counts.map(([index, batch, holds, rows]) => ({
    part: parts[index!]!,
    batch: batch!,
    holdsValue: holds === 1,
    rows: rows!,
  }));
}

export function rowsIn(findings: Finding[]): number {
  return findings.reduce((sum, { rows }) => sum + rows, 0);
}

function batchesOf(findings: Finding[]): BatchRange[] {
  return findings.map(({ batch }) => [batch, batch]);
}

/** Naming the batches spares the other rows their hashing. A row that someone else has inserted has no batch. */
function inBatches(findings: Finding[]): string {
  const isNamed = findings.length <= MOST_BATCHES_NAMED && findings.every(({ batch }) => batch > 0);
  return isNamed ? `${amongBatches(joined(batchesOf(findings)))} AND ` : '';
}

function isQuarantine({ role }: DeletedPart): boolean {
  return role !== undefined && quarantineName(role) !== undefined;
}

export function withTouched(
  { touched }: Erasing,
  part: keyof Erasing['touched'],
  added: Partial<Touched>,
): Erasing['touched'] {
  const both = (list: keyof Touched): BatchRange[] =>
    joined([...(touched[part]?.[list] ?? []), ...(added[list] ?? [])]);
  const [matched, other] = [both('matched'), both('other')];
  return matched.length + other.length > 0 ? { ...touched, [part]: { matched, other } } : touched;
}

/** Returns an erasure's progress once it knows of these rows. */
export function withFindings(earlier: Erasing, findings: Finding[], areDeleted: boolean): Erasing {
  const erasing = { ...earlier, found: joined([...earlier.found, ...batchesOf(findings)]) };
  for (const part of areDeleted ? (['table', 'quarantine'] as const) : []) {
    const own = findings.filter((finding) => isQuarantine(finding.part) === (part === 'quarantine'));
    erasing.touched = withTouched(erasing, part, {
      matched: batchesOf(own.filter(({ holdsValue }) => holdsValue)),
      other: batchesOf(own.filter(({ holdsValue }) => !holdsValue)),
    });
  }
  return erasing;
}

/** Runs a deletion as the table's maintenance, under a batch number of its own. */
export async function runDeletion(update: Update, table: Table, deletion: Deletion): Promise<void> {
  const { lastBatch, erasing } = table.state;
  if (deletion.parts.length === 0) return table.save({ erasing: { ...erasing!, stage: deletion.reaches } });
  await table.save({ lastBatch: lastBatch + 1, chore: { kind: 'erasure', ...deletion, pass: update.pass, steps: {} } });
  await resumeDeletion(update, table);
}

/** A statement that fails is noted as a fault, and the other parts are still cleared. */
export async function resumeDeletion(update: Update, table: Table): Promise<void> {
  const { chore } = table.state;
  if (chore?.kind !== 'erasure') return;
  const [journal, { engine }, { parts, keys, deletesNothing }] = [new Journal(update, table, 'chore'), update, chore];
  const faults: string[] = [];
  const attempt = <Result>(work: () => Promise<Result>): Promise<Result | undefined> =>
    work().catch((error: unknown) => {
      if (!failsFlow(error)) throw error;
      return void faults.push(error.message);
    });
  const { findings = [], listed = [] } = (await attempt(() => search(journal, chore))) ?? {};
  const deleted = deletesNothing ? [] : findings;
  for (const part of parts.filter((each) => deleted.some((finding) => finding.part === each))) {
    const sql = `DELETE FROM ${engine.sqlName(part.table)} WHERE ${inBatches(deleted.filter((finding) => finding.part === part))}${part.condition}`;
    await attempt(() => journal.run(STEPS.clear(part.table.name), { kind: 'write', sql }));
  }
  if (keys) {
    // The steps that read the keys must be on record before the keys go.
    await journal.save({ attempt: undefined });
    await engine.drop(helperTable(keys.helper));
  }
  const erasing = withFindings(table.state.erasing!, findings, !deletesNothing);
  await table.save(
    {
      live: afterDeletion(table.state.live!, journal.number, deleted),
      erasing: { ...erasing, stage: chore.reaches, faults: [...erasing.faults, ...faults] },
      chore: undefined,
    },
    deleted.length > 0 ? deletionEvents(table.name, deleted, keys?.names ?? [], listed) : [],
  );
}

async function search(
  journal: Journal<'chore'>,
  { parts, keys }: Deletion,
): Promise<{ findings: Finding[]; listed: string[] }> {
  const stored = keys && (await store(journal, keys.helper, keys.sql));
  const findings = findingsIn(parts, await count(journal, STEPS.find('parts'), findingsSql(journal.engine, parts)));
  if (!stored || findings.length === 0) return { findings, listed: [] };
  const sql = `SELECT "__key" FROM ${stored} ORDER BY 1 LIMIT ${MOST_KEYS_LISTED + 1}`;
  const { rows } = await journal.run(STEPS.listKeys, { kind: 'read', sql });
  return { findings, listed: rows.map(([key]) => (JSON.parse(key as string) as unknown[]).map(String).join('/')) };
}

function afterDeletion(generation: Generation, batch: number, deleted: Finding[]): Generation {
  if (deleted.length === 0) return generation;
  const own = deleted.filter(({ part }) => part.role === undefined);
  const isSeen = own.length > 0 || deleted.some(({ part }) => part.role === ROLES.changeFeed);
  // The rows are not kept for the views, which are therefore recomputed whole, and so write no key into a statement.
  const live = isSeen ? { ...withRowsRemoved(generation, batch, rowsIn(own)), removedAfter: undefined } : generation;
  const companions = { ...live.companions };
  for (const { role } of deleted.map(({ part }) => part).filter(isQuarantine))
    companions[role!] = { ...companions[role!]!, ...afterRemoval(generation.companions[role!]!, batch) };
  return { ...live, companions, ...(live.kind === 'streaming_table' && recordedAt(generation, batch)) };
}

export function partName(table: string, role: string | undefined): string {
  if (role === undefined) return table;
  const names = { [ROLES.changeFeed]: 'the change feed', [ROLES.events]: 'the remembered changes' };
  return quarantineName(role) ?? `${names[role] ?? 'the remembered rows'} of ${table}`;
}

function deletionEvents(table: string, deleted: Finding[], keyNames: string[], keys: string[]): NewEvent[] {
  const amounts = [...new Set(deleted.map(({ part }) => part))].map((part) => {
    const rows = counted(rowsIn(deleted.filter((finding) => finding.part === part)), 'row');
    return part.role === undefined
      ? rows
      : `${rows} in ${partName('it', part.role).replace(/^the (.*) of it$/, 'its $1')}`;
  });
  const listed = `${someOf(keys.slice(0, MOST_KEYS_LISTED), MOST_KEYS_LISTED)}${keys.length > MOST_KEYS_LISTED ? ' and more' : ''}`;
  const warning = `${table} has lost every version of the keys that held an erased value, which are ${keyNames.join('/')} ${listed}. To keep their other changes out too, erase them by that key where they come in`;
  return [
    operationEnded(table, 'REPAIR', 'COMPLETED', `${table}: erased ${amounts.join(', ')}`),
    ...(keys.length > 0 ? [updateWarning(warning, 'RUNNING')] : []),
  ];
}

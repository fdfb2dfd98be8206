import { UserError } from '../../../common/errors.js';
import type { ChangeColumns } from '../../../pipeline/cdc/change-columns.js';
import { carried, chosen, periodNames, SEQUENCE, sequencePart, type Changes } from '../../../pipeline/cdc/changes.js';
import { flowsInto, type Dataset, type Flow } from '../../../pipeline/graph.js';
import { PROPERTIES } from '../../../pipeline/settings/properties.js';
import { baseOf } from '../../../sources/files/discovery.js';
import { subpathOf } from '../../../sources/files/metadata.js';
import type { FileStage } from '../../../sources/files/planner/stage.js';
import { fitsWithin } from '../../../sql/coercion.js';
import { identifier } from '../../../sql/quote.js';
import { storeAs, typedNull } from '../../../sql/storage.js';
import { typeName, type Field, type SqlType } from '../../../sql/types.js';
import type { HistoryRules, Table } from '../../../state/tables.js';
import { timeLiteral } from '../../../write/batch.js';
import { eventColumns, OP, RECORDED_AT, SEQ, type ChangePlan } from '../../../write/cdc/plan.js';
import { fingerprint, type Update } from '../../runtime.js';
import { EVENTS, prepareCompanion } from '../../table/companions.js';

function valueColumns(columns: Field[], changes: Changes): Field[] {
  return columns.filter(({ name }) => ![...changes.keys, ...periodNames(changes)].includes(name));
}

function rulesOver(columns: Field[], changes: Changes, sequence: SqlType): HistoryRules {
  const values = valueColumns(columns, changes);
  const names = (picked: Field[]): string[] => picked.map(({ name }) => name).sort();
  return {
    keys: changes.keys.toSorted(),
    scdType: changes.scdType,
    sequence,
    tracked: changes.scdType === 2 ? names(chosen(values, changes.tracked)) : [],
    ignoreNulls: changes.ignoreNulls ? names(chosen(values, changes.ignoreNulls)) : [],
    source: changes.fromSnapshots ? 'snapshots' : `changes${changes.unchangedMarker ?? ''}`,
    columns: names(values),
  };
}

function sequenceFits(given: SqlType, stored: SqlType): boolean {
  if (given.kind !== 'row' || stored.kind !== 'row') return fitsWithin(given, stored);
  return (
    given.fields.length === stored.fields.length &&
    given.fields.every(({ type }, index) => sequenceFits(type, stored.fields[index]!.type))
  );
}

/** Says how the definition has changed, if the stored rows would no longer follow from the stored events under it. */
export function historyConflict(
  update: Update,
  table: Table,
  dataset: Dataset,
  changes: Changes | undefined,
  given: ChangeColumns | undefined,
): string | undefined {
  const { history: stored, columns, published } = table.working!;
  if (!changes || !given) return stored && 'it applied changes before, and now appends';
  if (!stored) return published > 0 ? 'it appended before, and now applies changes' : undefined;

  const known = columns.filter(({ name }) => stored.columns.includes(name));
  const sole = flowsInto(update.graph, dataset.name).length === 1;
  const now = rulesOver(known, changes, given.sequence);
  // A tracked column that is no longer carried would turn NULL, and so start a version of every key.
  const tracked = now.tracked.filter(
    (name) => !sole || changes.fromSnapshots || given.table.some((column) => column.name === name),
  );
  const added = rulesOver(given.table, changes, given.sequence).tracked.filter(
    (name) => !stored.columns.includes(name),
  );
  const differences: [string, unknown, unknown][] = [
    ['keys', stored.keys, now.keys],
    ['SCD type', stored.scdType, now.scdType],
    // A new column may be tracked, and is named only beside a change that may not be made.
    ['tracked columns', stored.tracked, String(tracked) === String(stored.tracked) ? tracked : [...tracked, ...added]],
    ['columns that ignore NULL', stored.ignoreNulls, now.ignoreNulls],
    ['kind of source', stored.source, now.source],
    [
      'sequence type',
      typeName(stored.sequence),
      typeName(sequenceFits(given.sequence, stored.sequence) ? stored.sequence : given.sequence),
    ],
  ];
  const [what, before, after] = differences.find(([, a, b]) => fingerprint(a) !== fingerprint(b)) ?? [];
  return what && `its ${what} changed from (${String(before)}) to (${String(after)})`;
}

/** The flow's columns, with the period in the type of sequence that the table was built with. */
export function withStoredPeriod(table: Table, { table: columns }: ChangeColumns): ChangeColumns['table'] {
  const { history } = table.working!;
  return columns.map((column) =>
    history && periodNames(history).includes(column.name) ? { ...column, type: history.sequence } : column,
  );
}

/** Readies the table of remembered events, and fixes how this batch's are made. */
export async function planChanges(
  update: Update,
  table: Table,
  dataset: Dataset,
  changes: Changes,
  given: ChangeColumns,
  historyHelper: string,
  time: string,
): Promise<ChangePlan> {
  const { columns, history } = table.working!;
  const rules = rulesOver(columns, changes, history?.sequence ?? given.sequence);
  const { sequence, tracked, ignoreNulls } = rules;
  const keys = changes.keys.map((key) => columns.find(({ name }) => name === key)!);
  const values = valueColumns(columns, changes);
  const stored = changes.fromSnapshots
    ? [{ name: SEQUENCE, type: sequence }]
    : [...eventColumns({ keys, values, sequence }), RECORDED_AT];
  if (fingerprint(rules) !== fingerprint(history ?? null)) await table.save(table.withWorking({ history: rules }));
  const remembered = await prepareCompanion(update, table, dataset, EVENTS, stored);

  const kept = carried(given.source, changes);
  const item = ({ name, type }: Field, when: string): string => {
    const source = kept.find((column) => column.name === name);
    return `${source ? `if(${OP} ${when}, ${storeAs(identifier(name), source.type, type)})` : typedNull(type)} AS ${identifier(name)}`;
  };
  const parts = changes.sequence.map((_, index) => identifier(sequencePart(index)));
  const sequenceSql = parts.length > 1 ? `ROW(${parts.join(', ')})` : (parts[0] ?? timeLiteral(time));
  const retention = dataset.properties[PROPERTIES.tombstoneSeconds];
  return {
    ...changes,
    keys,
    values,
    tracked,
    ignoreNulls,
    sequence,
    sequenceNames: changes.sequence,
    // What a delete carries besides its key has no meaning, and must not make two deletes differ.
    eventItems: [
      ...keys.map((key) => item(key, "<> 'truncate'")),
      ...values.map((value) => item(value, "= 'upsert'")),
      `CAST(${sequenceSql} AS ${typeName(sequence)}) AS ${SEQ}`,
      OP,
    ],
    remembered,
    historyHelper,
    retentionSeconds: retention === undefined ? undefined : Number(retention),
  };
}

/** The versions of snapshots that are each a file of the batch. */
export function fileVersions({ changes }: Flow, [stage, ...others]: FileStage[]): string[] | undefined {
  if (!changes?.fromSnapshots || changes.sequence.join() !== 'file_subpath' || !stage || others.length > 0)
    return undefined;
  const versions = stage.files.map(({ path }) => subpathOf(path, baseOf(stage.source))).sort();
  const misplaced = versions.findIndex(
    (version, index) => /\d/.test(version) && asNumbers(version) < asNumbers(versions[index - 1] ?? ''),
  );
  if (misplaced < 0) return versions;
  throw new UserError(
    `the snapshot ${versions[misplaced]} sorts after ${versions[misplaced - 1]} as text; pad the numbers in the files' names, or give a sequence`,
  );
}

function asNumbers(name: string): string {
  return name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
}

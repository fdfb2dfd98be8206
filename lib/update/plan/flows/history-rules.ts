import { fingerprint } from '../../../common/fingerprint.js';
import type { ChangeColumns } from '../../../pipeline/cdc/change-columns.js';
import { chosen, periodNames, type Changes } from '../../../pipeline/cdc/changes.js';
import { flowsInto, type Dataset } from '../../../pipeline/graph.js';
import { fitsWithin } from '../../../sql/coercion.js';
import { typeName, type Field, type SqlType } from '../../../sql/types.js';
import type { HistoryRules } from '../../../state/format/table.js';
import { historySource } from '../../../state/keys.js';
import type { Table } from '../../../state/tables.js';
import type { Update } from '../../runtime.js';

export function valueColumns(columns: Field[], changes: Changes): Field[] {
  return columns.filter(({ name }) => ![...changes.keys, ...periodNames(changes)].includes(name));
}

export function rulesOver(columns: Field[], changes: Changes, sequence: SqlType): HistoryRules {
  const values = valueColumns(columns, changes);
  const names = (picked: Field[]): string[] => picked.map(({ name }) => name).sort();
  return {
    keys: changes.keys.toSorted(),
    scdType: changes.scdType,
    sequence,
    tracked: changes.scdType === 2 ? names(chosen(values, changes.tracked)) : [],
    ignoreNulls: changes.ignoreNulls ? names(chosen(values, changes.ignoreNulls)) : [],
    source: historySource(changes.fromSnapshots, changes.unchangedMarker, changes.replaces),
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

/** Returns the flow's columns, with the period in the type of sequence that the table was built with. */
export function withStoredPeriod(table: Table, { table: columns }: ChangeColumns): ChangeColumns['table'] {
  const { history } = table.working!;
  return columns.map((column) =>
    history && periodNames(history).includes(column.name) ? { ...column, type: history.sequence } : column,
  );
}

import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { storedColumn } from '../../sql/storage.js';
import { TIMESTAMP, typeName, type Column, type Field, type SqlType } from '../../sql/types.js';
import { checkMergeable, outputColumns } from '../columns/table-columns.js';
import type { Dataset } from '../graph.js';
import { carried, OPERATION, periodNames, sequencePart, type Changes, type ColumnChoice } from './changes.js';

export interface ChangeColumns {
  /** The flow's query is stored with these columns for evaluation. */
  query: Field[];
  /** Rules see the source's own columns, and the quarantine keeps them. */
  source: Field[];
  sequence: SqlType;
  table: Column[];
}

export function changeColumns(dataset: Dataset, changes: Changes, queryColumns: Field[]): ChangeColumns {
  const query = queryColumns.map(storedColumn);
  const source = query.slice(
    0,
    query.findIndex(({ name }) => name === sequencePart(0) || name === OPERATION),
  );
  checkChoices(changes, source);
  const parts = changes.sequence.map((name, index) => ({ name, type: query[source.length + index]!.type }));
  const unsortable = parts.find(({ type }) => typeName(type).includes('map('));
  if (unsortable)
    throw new UserError(`the sequence ${unsortable.name} is ${typeName(unsortable.type)}, which has no order`);
  const declared = dataset.columns?.find(({ name }) => name === periodNames(changes)[0])?.type;
  const sequence: SqlType =
    declared ?? (parts.length > 1 ? { kind: 'row', fields: parts } : (parts[0]?.type ?? TIMESTAMP));

  const period = periodNames(changes).map((name) => ({ name, type: sequence }));
  const clash = carried(source, changes).find(({ name }) => periodNames(changes).includes(name));
  if (clash)
    throw new UserError(
      `the source has a column "${clash.name}" of its own; rename it, or leave it out of the columns`,
    );
  const undeclared = period.filter(({ name }) => !dataset.columns?.some((column) => column.name === name));
  const table = outputColumns({ ...dataset, columns: dataset.columns && [...dataset.columns, ...undeclared] }, [
    ...carried(source, changes),
    ...period,
  ]);
  checkMergeable(table);
  return { query, source, sequence, table };
}

function checkChoices(changes: Changes, source: Field[]): void {
  const { keys, columns, tracked, ignoreNulls } = changes;
  const names = source.map(({ name }) => name);
  const named = (choice: ColumnChoice | undefined): string[] =>
    choice ? ('only' in choice ? choice.only : choice.except) : [];
  const unknown = [...keys, ...[columns, tracked, ignoreNulls].flatMap(named)].find((name) => !names.includes(name));
  if (unknown !== undefined) throw new UserError(`the source has no column "${unknown}"${suggest(unknown, names)}`);
  const kept = carried(source, changes).map(({ name }) => name);
  const leftOut = [...keys, ...('only' in tracked ? tracked.only : [])].find((name) => !kept.includes(name));
  if (leftOut !== undefined)
    throw new UserError(`"${leftOut}" is a key or is tracked, so it must be among the target's columns`);
  const mapKey = source.find(({ name, type }) => keys.includes(name) && typeName(type).includes('map('));
  if (mapKey) throw new UserError(`the key "${mapKey.name}" holds a map, which cannot be a key`);
}

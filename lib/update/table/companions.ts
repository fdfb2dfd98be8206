import { UserError } from '../../common/errors.js';
import { widenedColumns } from '../../pipeline/columns/table-columns.js';
import type { Dataset } from '../../pipeline/graph.js';
import { publicTable, type TableRef } from '../../ports/catalog.js';
import { BATCH_COLUMN, BATCH_FIELD } from '../../sql/storage.js';
import { sameColumns, type Field } from '../../sql/types.js';
import type { Companion } from '../../state/format/table.js';
import { companionHelper, quarantineName } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { widen } from '../maintenance/widening.js';
import { rebuildCommand, type Update } from '../runtime.js';

// A companion is a table that lives as long as one generation of another: its change feed, its quarantine, its remembered
// events, the rows that it has lost, or the state of an operator on a stream.

/** Returns the table to which batches write a companion. A quarantine is public, except while its table is rebuilt. */
export function companionTable(table: Table, role: string): TableRef {
  const name = table.state.next ? undefined : quarantineName(role);
  return name === undefined ? companionHelper(table.name, table.working!, role) : publicTable(name);
}

/** Returns the working table and those of its companions that exist. */
export function storedTables(table: Table): TableRef[] {
  const roles = Object.entries(table.working!.companions).flatMap(([role, { columns }]) =>
    columns.length > 0 ? [role] : [],
  );
  return [table.workingTable, ...roles.map((role) => companionTable(table, role))];
}

function saveCompanion(table: Table, role: string, change: Partial<Companion>): Promise<void> {
  const { companions } = table.working!;
  return table.save(
    table.withWorking({
      companions: { ...companions, [role]: { columns: [], published: 0, ...companions[role], ...change } },
    }),
  );
}

/** Creates or widens a companion so that it takes these columns. */
export async function prepareCompanion(
  update: Update,
  table: Table,
  dataset: Dataset,
  role: string,
  columns: Field[],
): Promise<TableRef> {
  const { engine, graph } = update;
  const target = companionTable(table, role);
  const known = table.working!.companions[role]?.columns;
  if (known?.length && sameColumns(widenedColumns(graph, table.name, known, columns), known)) return target;

  const stored = (await engine.columnsOf(target))?.filter(({ name }) => name !== BATCH_COLUMN);
  if (stored && !known) {
    throw new UserError(
      `a table named ${target.name} exists, and is not this table's quarantine; choose another name, or replace it with ${rebuildCommand(update, table.name)}`,
    );
  }
  // The companion is saved first, so that it is known to belong to this table even after a crash.
  if (!known) await saveCompanion(table, role, {});
  const wanted = widenedColumns(graph, table.name, stored ?? [], columns).map(({ name, type }) => ({ name, type }));
  const spec = {
    dataset: quarantineName(role) ?? target.name,
    columns: [...wanted, BATCH_FIELD],
    partitionBy: [],
    layer: dataset.layer,
  };
  await (stored ? widen(update, table, target, stored, spec) : engine.createTable(target, spec));
  await saveCompanion(table, role, { columns: wanted });
  return target;
}

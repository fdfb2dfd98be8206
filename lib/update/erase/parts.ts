import { OPERATION } from '../../pipeline/cdc/changes.js';
import { unreadTextColumns } from '../../pipeline/cdc/rescue-columns.js';
import { CHANGE_TYPE } from '../../pipeline/columns/flow-columns.js';
import { flowsInto, type Dataset } from '../../pipeline/graph.js';
import { PROPERTIES } from '../../pipeline/settings/properties.js';
import { helperTable, type TableRef } from '../../ports/catalog.js';
import { rowText } from '../../sql/comparing.js';
import { identifier } from '../../sql/quote.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import type { Field } from '../../sql/types.js';
import type { DeletedPart, Deletion } from '../../state/format/erasure.js';
import { batchHelper, historySource, quarantineName, ROLES } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import type { Update } from '../runtime.js';
import { companionTable } from '../table/companions.js';
import { anyOf, type ErasedValues } from './conditions.js';
import type { Trace } from './trace.js';

/** Holds what the work on each table needs to know of the erasure. */
export interface Erasure {
  update: Update;
  trace: Trace;
  values: ErasedValues;
}

/** A part is a table or one of its companions, with the paths in it that take the erased column's values. */
export interface Part {
  table: TableRef;
  role?: string;
  columns: Field[];
  paths: string[];
}

export function partsOf({ trace }: Erasure, table: Table, onlySure = false): Part[] {
  const { columns, companions } = table.state.live!;
  const pathsIn = (node: string): string[] =>
    (trace.copies.get(node) ?? []).filter(({ isSure }) => isSure || !onlySure).map(({ path }) => path);
  const others = Object.entries(companions).map(([role, companion]) => ({
    table: companionTable(table, role),
    role,
    columns: companion.columns,
    paths: pathsIn(quarantineName(role) ?? table.name),
  }));
  return [{ table: table.workingTable, columns, paths: pathsIn(table.name) }, ...others].filter(
    (part) => part.columns.length > 0,
  );
}

function isOperatorState({ role }: Part): boolean {
  return role !== undefined && quarantineName(role) === undefined && !Object.values(ROLES).includes(role);
}

/** Returns the deletion of the rows that hold a value. With `inline`, it needs no helper, and is only fit to be counted. */
export function byColumn(
  erasure: Erasure,
  table: Table,
  chosen: Part[],
  inline = false,
): Pick<Deletion, 'parts' | 'keys'> {
  const { update, trace, values } = erasure;
  const rescued =
    table.name === trace.root
      ? flowsInto(update.graph, table.name).flatMap((flow) => unreadTextColumns(flow, update.graph))
      : [];
  const all = chosen
    .filter(({ role }) => role !== ROLES.removed)
    .map((part) => {
      const holding = isOperatorState(part)
        ? values.inRememberedRows(part.columns, part.paths)
        : values.atPaths(part.columns, part.paths);
      return { part, holding, conditions: [...holding, ...values.inRescuedText(part.columns, rescued)] };
    });
  const keys = keyColumns(table, chosen);
  const keyed = all.filter(
    ({ part }) =>
      keys.length > 0 && !isOperatorState(part) && keys.every((key) => part.columns.some(({ name }) => name === key)),
  );
  const keyOf = ({ columns }: Part): string => rowText(keys.map((key) => columns.find(({ name }) => name === key)!));
  const sql = keyed
    .map(
      ({ part, conditions }) =>
        `SELECT DISTINCT ${keyOf(part)} AS "__key" FROM ${update.engine.sqlName(part.table)} WHERE ${anyOf(conditions)}`,
    )
    .join(' UNION ');
  const helper = batchHelper(table.name, table.state.lastBatch + 1, 0);
  for (const { part, conditions } of keyed) {
    const isKeyed = part.role === ROLES.events ? `${identifier(OPERATION)} <> 'truncate' AND ` : '';
    conditions.push(
      `(${isKeyed}${keyOf(part)} IN (SELECT "__key" FROM ${inline ? `(${sql})` : update.engine.sqlName(helperTable(helper))}))`,
    );
  }
  return {
    parts: all
      .filter(({ conditions }) => conditions.length > 0)
      .map(({ part: { table, role }, holding, conditions }) => ({
        table,
        role,
        condition: anyOf(conditions),
        holdsValue: anyOf(holding),
      })),
    keys: keyed.length > 0 && !inline ? { helper, sql, names: keys } : undefined,
  };
}

/** Where the value is no key, all the events of its keys go, or else an earlier version would come back in its place. */
function keyColumns({ state }: Table, [first]: Part[]): string[] {
  const { history } = state.live!;
  const isByValue =
    history &&
    first &&
    first.role === undefined &&
    first.paths.length > 0 &&
    !first.paths.some((path) => history.keys.includes(path));
  return isByValue && history.source !== historySource(false, '', true) ? history.keys : [];
}

/** Adds to a deletion the changes in a feed that tell of rows which the erasure's own batches have taken out for good. */
export function withUndoneChanges(
  { update }: Erasure,
  table: Table,
  dataset: Dataset,
  parts: DeletedPart[],
): DeletedPart[] {
  const { live, erasing } = table.state;
  const { columns, companions, history, published } = live!;
  if (!companions[ROLES.changeFeed]?.columns.length || published <= erasing!.after) return parts;
  const [own, feed] = [update.engine.sqlName(table.workingTable), companionTable(table, ROLES.changeFeed)];
  const row = rowText(
    columns.filter(({ name }) => companions[ROLES.changeFeed]!.columns.some((column) => column.name === name)),
  );
  const removed = `SELECT ${row} FROM ${update.engine.sqlName(feed)} WHERE ${identifier(BATCH_COLUMN)} > ${erasing!.after} AND ${CHANGE_TYPE.name} IN ('delete', 'update_preimage')`;
  const conditions = [`${row} IN (${removed} EXCEPT SELECT ${row} FROM ${own})`];
  // A key's earlier versions are known by its having no events any longer, unless the table forgets events anyway.
  if (history && history.source !== historySource(true) && !(PROPERTIES.tombstoneSeconds in dataset.properties)) {
    const key = rowText(columns.filter(({ name }) => history.keys.includes(name)));
    const events = update.engine.sqlName(companionTable(table, ROLES.events));
    conditions.push(`${key} NOT IN (SELECT ${key} FROM ${events} WHERE ${identifier(OPERATION)} = 'upsert')`);
  }
  const known = parts.find(({ role }) => role === ROLES.changeFeed);
  const condition = anyOf([...(known ? [known.condition] : []), ...conditions]);
  // The feed goes first, while the table and the events are as they were when its rows were counted.
  return [
    { table: feed, role: ROLES.changeFeed, holdsValue: 'false', ...known, condition },
    ...parts.filter((part) => part !== known),
  ];
}

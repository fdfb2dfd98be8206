// A frame is a SELECT that is still open: a FROM, its filters, and columns that may be expressions. The operators of a
// pipe change it in place, so that sixty of them need not be sixty subqueries. It is sealed only where they must be.
import { SORT_KEY } from '../../parse/databricks/pipes.js';
import { identifier, identifierList } from '../../quote.js';
import type { From } from '../relation.js';
import type { Column, Rows, Scope } from '../scope.js';
import { isShown } from '../stars.js';
import { isVolatile, readsManyRows } from '../values.js';

export interface Frame extends From {
  /** The FROM is one subquery, under this name that nothing else has. */
  alias?: string;
  /** These are the filters as the user wrote them, before one was made to guard another. */
  conditions?: string[];
}

/** A longer expression is computed once, in a subquery, if it is read again. Inlining would double it at each operator. */
const LONGEST_INLINED = 400;

const STORED = /^"(?:[^"]|"")+"\."(?:[^"]|"")+"$/;

export function isStored({ sql }: Column): boolean {
  return STORED.test(sql);
}

/** Tells whether a column's value depends on which rows the SELECT has, or on how often it is computed. */
export function isBoundToRows(column: Column): boolean {
  return !isStored(column) && (isVolatile(column.sql) || readsManyRows(column.sql));
}

export function mayInline(column: Column): boolean {
  return isStored(column) || (column.sql.length <= LONGEST_INLINED && !isBoundToRows(column));
}

export function selectSql({ sql, filters }: From, items: string[]): string {
  return `SELECT ${items.join(', ')} FROM ${sql}${filters.length > 0 ? ` WHERE ${filters.join(' AND ')}` : ''}`;
}

/** Leaves out the unseen columns that nothing names from the offset `from` on. */
export function stillNeeded(columns: Column[], from: number, { statement }: Scope): Column[] {
  const isNamed = (name: string): boolean => statement.lastMention(name) >= from;
  const shown = new Set(columns.filter(isShown).map(({ name }) => name));
  return columns.filter((column) => {
    if (isShown(column) || (!shown.has(column.name) && isNamed(column.name))) return true;
    const qualifiers = [column.relation, ...(column.frames ?? []).map(({ name }) => name)];
    return qualifiers.some(
      (each) => each && (isNamed(`${each}.${column.name}`) || (!column.hidden && isNamed(`${each}.*`))),
    );
  });
}

/** Returns a name of its own for each column. Those that are shown come first, since a stream's memory is kept by name. */
function distinctNames(columns: Column[]): string[] {
  const [names, counts] = [new Map<Column, string>(), new Map<string, number>()];
  for (const column of [...columns.filter(isShown), ...columns.filter((each) => !isShown(each))]) {
    const earlier = counts.get(column.name) ?? 0;
    counts.set(column.name, earlier + 1);
    names.set(column, earlier === 0 ? column.name : `${column.name}__${earlier}`);
  }
  return columns.map((column) => names.get(column)!);
}

/** Returns the name under which a sealed frame's subquery gives a column. */
export function storedName({ sql }: Column): string {
  return sql.slice(sql.indexOf('"."') + 3, -1).replaceAll('""', '"');
}

/** Makes a frame of a query whose results have the names in `names`. `clause` stands between it and its alias. */
export function subquery(sql: string, columns: Column[], names: string[], scope: Scope, clause = ''): Frame {
  const alias = identifier(scope.statement.newAlias());
  return {
    sql: `(${sql})${clause} AS ${alias}`,
    columns: columns.map((column, index) => ({ ...column, sql: `${alias}.${identifier(names[index]!)}` })),
    filters: [],
    alias,
  };
}

export interface Closing {
  /** `tail` ends the subquery, as ORDER BY does. */
  tail?: string;
  clause?: string;
}

/** Turns a frame into a subquery. `from` is the offset from which the statement may still name its columns. */
export function sealed(frame: Frame, from: number, scope: Scope, { tail = '', clause }: Closing = {}): Frame {
  const columns = stillNeeded(frame.columns, from, scope).map((column) => ({ ...column }));
  const names = distinctNames(columns);
  const isPlain = (column: Column, index: number): boolean => isStored(column) && storedName(column) === names[index];
  if (frame.alias && frame.filters.length === 0 && !tail && !clause && columns.every(isPlain))
    return { ...frame, columns };
  const items = columns.map((column, index) =>
    isPlain(column, index) ? column.sql : `${column.sql} AS ${identifier(names[index]!)}`,
  );
  return subquery(selectSql(frame, items.length > 0 ? items : ['1 AS "__row"']) + tail, columns, names, scope, clause);
}

/** Opens a frame over a finished query. */
export function frameOver(rows: Rows, scope: Scope): Frame {
  const columns = rows.columns.map(({ name, written, type, origin }): Column => {
    const hidden = name.startsWith(SORT_KEY);
    return { name, written, type, hidden, relation: origin?.relation, frames: origin?.frames, sql: '' };
  });
  const names = distinctNames(columns);
  const frame = subquery(rows.sql, columns, names, scope);
  return names.every((name, index) => name === columns[index]!.name)
    ? frame
    : { ...frame, sql: `${frame.sql}(${identifierList(names)})` };
}

import { UserError } from '../common/errors.js';
import { START_AT } from '../pipeline/cdc/changes.js';
import {
  CHANGE_TYPE,
  columnsNamed,
  COMMIT_TIMESTAMP,
  COMMIT_VERSION,
  QUARANTINED_AT,
} from '../pipeline/columns/flow-columns.js';
import { flowsInto, type Graph } from '../pipeline/graph.js';
import { queryFromText } from '../sql/parse/query.js';
import { identifier, literal } from '../sql/quote.js';
import type { QueryResult } from '../sql/values.js';
import { queryTables } from '../update/report/query.js';
import { sorted } from './plain-values.js';
import type { Stored } from './sandbox.js';

/** A reading holds rows, and says in which order a test gets them. */
export interface Reading extends QueryResult {
  /** These columns differ from run to run, and so come only on request. */
  onRequest: string[];
  /** The rows are sorted by these columns first. `sortBy` is undefined if a query has set the order. */
  sortBy?: string[];
}

const CHANGE_ORDER = ['delete', 'update_preimage', 'update_postimage', 'insert'];

/** `graph` is the definition's own graph, which knows the keys of a table that has been given rows. */
export async function readTable(stored: Stored, graph: Graph, name: string, table = name): Promise<Reading> {
  const result = await queryTables(stored, `SELECT * FROM ${identifier(table)}`);
  const isQuarantine = graph.datasets.some(({ quarantine }) => quarantine === name);
  return { ...result, onRequest: isQuarantine ? [QUARANTINED_AT.name] : [], sortBy: historyOrder(graph, name) };
}

export async function readChanges(stored: Stored, graph: Graph, name: string, afterBatch: number): Promise<Reading> {
  const result = await queryTables(
    stored,
    `SELECT * FROM table_changes(${literal(name)}, 0) WHERE ${COMMIT_VERSION.name} > ${afterBatch}`,
  );
  const keys = flowsInto(graph, name)[0]!.changes?.keys ?? [];
  const history = historyOrder(graph, name);
  const sortBy = [...(history.length > 0 ? history : keys), COMMIT_VERSION.name, CHANGE_TYPE.name];
  return { ...result, onRequest: [COMMIT_VERSION.name, COMMIT_TIMESTAMP.name], sortBy };
}

export async function readQuery(stored: Stored, sql: string): Promise<Reading> {
  if (typeof sql !== 'string') throw new UserError('give the query as text');
  const { columns, rows } = await queryTables(stored, sql);
  const named = columns.map(({ name, type }) => ({ name: name.toLowerCase(), type }));
  const repeated = named.find(({ name }, index) => named.findIndex((column) => column.name === name) < index);
  if (repeated) throw new UserError(`the query has two columns named "${repeated.name}"; rename one with AS`);
  return { columns: named, rows, onRequest: [], sortBy: queryFromText(sql).orderBy.length > 0 ? undefined : [] };
}

function historyOrder(graph: Graph, name: string): string[] {
  const changes = flowsInto(graph, name)[0]?.changes;
  return changes?.scdType === 2 ? [...changes.keys, START_AT] : [];
}

/** Returns the named columns, or else the usual ones, with the rows in their order. */
export function arranged({ columns, rows, onRequest, sortBy }: Reading, names?: string[]): QueryResult {
  const chosen = names
    ? columnsNamed(columns, names, 'to read')
    : columns.filter(({ name }) => !onRequest.includes(name));
  const keys = columns.filter(({ name }) => sortBy?.includes(name));
  const indexes = [...chosen, ...keys].map((column) => columns.indexOf(column));
  const sortKey = (value: QueryResult['rows'][number][number], index: number): typeof value =>
    columns[index]!.name === CHANGE_TYPE.name ? String(CHANGE_ORDER.indexOf(value as string)) : value;
  const wide = {
    columns: [...chosen.map((column) => ({ ...column, name: '' })), ...keys],
    rows: rows.map((row) =>
      indexes.map((index, at) => (at < chosen.length ? row[index]! : sortKey(row[index]!, index))),
    ),
  };
  return {
    columns: chosen,
    rows: (sortBy ? sorted(wide, sortBy) : wide).rows.map((row) => row.slice(0, chosen.length)),
  };
}

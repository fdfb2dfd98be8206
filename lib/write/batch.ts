import { helperTable } from '../ports/catalog.js';
import type { Engine } from '../ports/engine.js';
import type { Outcome, Work } from '../ports/sql-runner.js';
import { bracketed, identifier, identifierList, literal } from '../sql/quote.js';
import { storeAs, typedNull, typesByName } from '../sql/storage.js';
import type { Field } from '../sql/types.js';
import type { Rows } from '../state/format/write.js';
import { STEPS } from '../state/keys.js';

/** A shortcut gives a query's one row of numbers without a statement, or undefined if it cannot. */
export type Shortcut = () => Promise<number[] | undefined>;

/**
 * A flow sees one batch of one table through this interface. It may be started again at any point, and must then ask
 * for the same steps: a finished one returns its recorded outcome, and an unfinished one must be safe to repeat.
 * Steps that write different tables may run side by side.
 */
export interface Batch {
  number: number;
  engine: Engine;
  run(step: string, work: Work, shortcut?: Shortcut): Promise<Outcome>;
  /** Returns what `decide` returned when it first ran for this batch. */
  decided<Choice>(step: string, decide: () => Promise<Choice>): Promise<Choice>;
  /**
   * Changes a decision, and forgets the steps that followed it. Once a commit or a catalog change may have been made,
   * it does nothing and returns false.
   */
  revise(step: string, choice: unknown): Promise<boolean>;
  /** Runs a step that changes the catalog. The step is on record before any later step starts. */
  once(step: string, change: () => Promise<void>): Promise<void>;
  /** A flow calls this before its first of several commits. From then on the batch can only be finished, not undone. */
  beginCommits(): Promise<void>;
}

/** Brings a query's result into a table's columns, matching by name. Those that the query lacks are NULL. */
export function rowsAs(columns: Field[], sql: string, queryColumns: Field[]): Rows {
  const types = typesByName(queryColumns.map(({ name, type }) => ({ name: name.toLowerCase(), type })));
  const items = columns.map(({ name, type }) => {
    const given = types.get(name);
    return `${given ? storeAs(identifier(name), given, type) : typedNull(type)} AS ${identifier(name)}`;
  });
  return {
    sql: `SELECT ${items.join(', ')} FROM ${bracketed(sql)}`,
    columns: columns.map(({ name, type }) => ({ name, type })),
  };
}

export function columnList(columns: Field[]): string {
  return identifierList(columns.map(({ name }) => name));
}

/** Returns a relation of the table's rows that meet the condition, if there is one. */
export function rowsWhere(table: string, condition: string | undefined): string {
  return condition === undefined ? table : `(SELECT * FROM ${table} WHERE ${condition})`;
}

/** Stores a query's rows for the rest of the batch, and returns the table's name in SQL. */
export async function store(batch: Batch, helper: string, sql: string): Promise<string> {
  await batch.run(STEPS.store(helper), { kind: 'store', helper, sql });
  return batch.engine.sqlName(helperTable(helper));
}

/** Runs a query that gives numbers. */
export async function count(batch: Batch, step: string, sql: string, shortcut?: Shortcut): Promise<number[][]> {
  return (await batch.run(step, { kind: 'read', sql }, shortcut)).rows.map((row) => row.map(Number));
}

/** Writes an ISO 8601 time in UTC as a `timestamp(6)`. */
export function timeLiteral(time: string): string {
  return `TIMESTAMP ${literal(time.replace('T', ' ').replace('Z', '000'))}`;
}

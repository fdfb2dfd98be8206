import { StatementError } from '../common/errors.js';
import type { Layer, PartitionField } from '../sql/layout.js';
import type { Column, Field } from '../sql/types.js';
import type { QueryResult, Value } from '../sql/values.js';

/** Users query `tables`. `helpers` holds staged files, judged rows and generations under construction. */
export interface TableRef {
  area: 'tables' | 'helpers';
  name: string;
}

export interface TableSpec {
  /** The dataset that it holds, also while it is a helper. */
  dataset: string;
  columns: Column[];
  partitionBy: PartitionField[];
  layer: Layer;
}

/** One statement in Athena SQL. Each is one commit, and the only unit of atomicity that either engine offers. */
export type Work =
  | { kind: 'write'; sql: string }
  /** A query whose few rows hold only scalars. */
  | { kind: 'read'; sql: string }
  /** Stores a query's rows as a helper table, in place of any that an earlier attempt left. */
  | { kind: 'store'; sql: string; helper: string }
  /** Merges small files and takes replaced rows out of them; or removes expired snapshots and their files. */
  | { kind: 'optimize' | 'vacuum'; table: TableRef };

/** What an engine is told about keeping a table's files. */
export interface Arrangement {
  /** The columns to sort each file by. */
  sortBy: string[];
  /** How long earlier states of the table are kept. */
  snapshotSeconds?: number;
}

/** One try at a statement. Given the same attempt again, an engine joins that execution if it still exists. */
export interface Attempt {
  token: string;
  executionId?: string;
  /** Called when the statement has an id and may outlive this process. */
  remember(executionId: string): Promise<void>;
}

export interface Outcome {
  rowsWritten: number;
  rows: Value[][];
  bytesScanned?: number;
  /** Upkeep has made progress, and there is more to do. */
  unfinished?: boolean;
}

/** Runs Athena SQL over the pipeline's tables. Every change to the catalog can be repeated safely. */
export interface Engine {
  /** The table's name in a statement. */
  sqlName(table: TableRef): string;
  /** `signal` cancels it. */
  query(sql: string, signal?: AbortSignal): Promise<QueryResult>;
  /** The columns of a query that reads no table. */
  describe(sql: string): Promise<Field[]>;
  /** Throws `StatementError` once the statement has failed, and `Suspended` while it is still running. */
  execute(work: Work, attempt: Attempt): Promise<Outcome>;

  /** Asks a running statement to end. It may commit all the same. */
  cancel(executionId: string): Promise<void>;
  /** Cancels an earlier attempt, and returns once it can commit no more. It may have committed. */
  abandon(work: Work, attempt: Attempt): Promise<void>;

  tableNames(area: TableRef['area']): Promise<string[]>;
  columnsOf(table: TableRef): Promise<Field[] | undefined>;
  createTable(table: TableRef, spec: TableSpec): Promise<void>;
  /** Adds the columns and fields of `spec` that the table lacks, and widens its types. It must `widensInPlace`. */
  widen(table: TableRef, spec: TableSpec): Promise<void>;
  arrange(table: TableRef, arrangement: Arrangement): Promise<void>;
  /** Removes the catalog's old versions of a table; with `formerFiles`, also the files of those that it has replaced. */
  forgetPast(table: TableRef, formerFiles: boolean): Promise<void>;
  /** Columns that are not given keep their comments. */
  setComments(table: TableRef, comment: string | undefined, columns: Column[]): Promise<void>;
  /** Drops a table or a view. The files under an attached table stay. */
  drop(table: TableRef): Promise<void>;
  /** Puts a helper table in the place of another, in one step. Does nothing once the helper is gone. */
  swapIn(helper: string, target: TableRef): Promise<void>;
  /** Shows the Parquet files of a folder in the work store as a helper table. */
  attachParquet(helper: string, columns: Field[], folder: string): Promise<void>;
  publishView(name: string, sql: string): Promise<void>;
}

export function publicTable(name: string): TableRef {
  return { area: 'tables', name };
}

export function helperTable(name: string): TableRef {
  return { area: 'helpers', name };
}

/** Athena takes 262,144 bytes, and an engine adds a little to what it is given. */
const LONGEST_STATEMENT_BYTES = 260_000;

/** Both engines keep to Athena's limit, so that what runs on a laptop also runs there. */
export function checkLength(sql: string): void {
  const bytes = Buffer.byteLength(sql);
  if (bytes <= LONGEST_STATEMENT_BYTES) return;
  throw new StatementError(
    `this takes a statement of ${Math.ceil(bytes / 1024)} KB, and Athena allows 256 KB; move a part of the query into a dataset of its own, or group columns in a struct`,
  );
}

/** For how long VACUUM keeps snapshots unless it is told otherwise. */
export const USUAL_SNAPSHOT_SECONDS = 5 * 24 * 3600;

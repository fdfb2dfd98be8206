import type { Layer, PartitionField } from '../sql/layout.js';
import type { Column, Field } from '../sql/types.js';

/** Users query `tables`. `helpers` holds staged files, evaluated rows and generations under construction. */
export interface TableRef {
  area: 'tables' | 'helpers';
  name: string;
}

export interface TableSpec {
  /** `dataset` names the dataset that the table holds, even while the table is a helper. */
  dataset: string;
  columns: Column[];
  partitionBy: PartitionField[];
  layer: Layer;
}

/** An arrangement tells an engine how to keep a table's files. */
export interface Arrangement {
  /** Each file is sorted by these columns. */
  sortBy: string[];
  /** Earlier states of the table are kept for this long. */
  snapshotSeconds?: number;
}

/** Keeps the pipeline's tables and views. Every change can be repeated safely. */
export interface TableCatalog {
  tableNames(area: TableRef['area']): Promise<string[]>;
  columnsOf(table: TableRef): Promise<Field[] | undefined>;
  createTable(table: TableRef, spec: TableSpec): Promise<void>;
  /** Adds the columns and fields of `spec` that the table lacks, and widens its types. `widensInPlace` must hold. */
  widen(table: TableRef, spec: TableSpec): Promise<void>;
  /** Returns a warning if the engine goes on without some of the arrangement. */
  arrange(table: TableRef, arrangement: Arrangement): Promise<string | undefined>;
  /** Tells other pipelines whether the table has left its definition, and so gets no more rows. */
  markInactive(table: TableRef, inactive: boolean): Promise<void>;
  /** Removes a table's old catalog versions and, with `formerFiles`, the files of replaced tables that no helper keeps. */
  forgetPast(table: TableRef, formerFiles: boolean): Promise<void>;
  /** Columns that are not given keep their comments. */
  setComments(table: TableRef, comment: string | undefined, columns: Column[]): Promise<void>;
  /** Drops a table or a view. The files under an attached table stay. */
  drop(table: TableRef): Promise<void>;
  /** Puts a helper table in the place of another, in one step. Does nothing once the helper is gone. */
  swapIn(helper: string, target: TableRef): Promise<void>;
  /** Makes a helper table of a table that is about to be replaced. Does nothing if the helper exists. */
  setAside(table: TableRef, helper: string): Promise<void>;
  /** Gives a table another name, which no table has. Does nothing once the old name is gone. */
  rename(table: TableRef, name: string): Promise<void>;
  /** Returns a mark of a table's state. There is none where only the pipeline can write. */
  markOf(table: TableRef): Promise<string | undefined>;
  /** Tells whether rows have come, gone or changed between two marks. Compaction changes none. */
  differ(earlier: string, later: string): Promise<boolean>;
  /** Deleted rows stay in a table's files and snapshots until the table is copied and those are removed. */
  readonly keepsDeletedRows: boolean;
  /** Removes what is left of deleted rows outside the tables. The local engine does so as it closes its files. */
  purge(): Promise<void>;
  /** Shows the Parquet files of a folder in the work store as a helper table. */
  attachParquet(helper: string, columns: Field[], folder: string): Promise<void>;
  /** If not, a view has microseconds only in the columns that it passes on from a table. */
  readonly viewsComputeMicroseconds: boolean;
  publishView(name: string, sql: string): Promise<void>;
}

export function publicTable(name: string): TableRef {
  return { area: 'tables', name };
}

export function helperTable(name: string): TableRef {
  return { area: 'helpers', name };
}

/** Iceberg's writers may keep statistics of only this many columns, unless the table asks for more. */
export const COLUMNS_WITH_STATISTICS = 100;

/** VACUUM keeps snapshots for this long unless it is told otherwise. */
export const USUAL_SNAPSHOT_SECONDS = 5 * 24 * 3600;

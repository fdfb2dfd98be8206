import type { Layer, PartitionField } from '../sql/layout.js';
import type { Column, Field } from '../sql/types.js';

/** Users query `tables`. `helpers` holds staged files, evaluated rows and generations under construction. */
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

/** What an engine is told about keeping a table's files. */
export interface Arrangement {
  /** The columns to sort each file by. */
  sortBy: string[];
  /** How long earlier states of the table are kept. */
  snapshotSeconds?: number;
}

/** Keeps the pipeline's tables and views. Every change can be repeated safely. */
export interface TableCatalog {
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

/** For how long VACUUM keeps snapshots unless it is told otherwise. */
export const USUAL_SNAPSHOT_SECONDS = 5 * 24 * 3600;

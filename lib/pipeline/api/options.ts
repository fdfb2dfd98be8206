import type { FileSourceHandle } from '../../sources/files/definition/api.js';
import type { KafkaSourceHandle } from '../../sources/kafka/definition/api.js';
import type { Layer, RefreshPolicy, SavedQuery } from '../graph.js';

/** The value of a setting or a table property is kept as text. */
export type ConfigurationValue = string | number | boolean;

/** These options configure a pipeline. `pipeline.json` takes the same options. */
export interface PipelineOptions {
  /** The name is shown in the event log. @default the folder's name */
  name?: string;
  /** All the pipeline's SQL is in this dialect. @default 'athena' */
  dialect?: 'athena' | 'databricks';
  /** `conf()` and `${key}` in SQL files read these values. `--conf` and the construct's `configuration` win. */
  configuration?: Record<string, ConfigurationValue>;
  /** Only the SQL and Python files that match these globs are read. @default all in the folder and below */
  libraries?: string[];
  /** Maps each location that the SQL names to the place of its files, as in `{ '/Volumes/main/raw': 'landing' }`. */
  paths?: Record<string, string>;
  /** A query may put `catalog` and `schema` before a dataset's name, as in `main.sales.orders`. */
  catalog?: string;
  /** See `catalog`. */
  schema?: string;
}

/** Rules are named SQL conditions on one row. A row passes only if the condition is true: NULL is a violation. */
export type Rules = Record<string, string>;

/** Expectations are grouped by what becomes of a row that breaks one. */
export interface ExpectationOptions {
  /** Rows that break these rules are kept, and counted. */
  expect?: Rules | Rules[];
  /** Rows that break these rules are dropped, and counted. */
  expectOrDrop?: Rules | Rules[];
  /** A row that breaks one of these rules fails the flow, and nothing of its batch is written. */
  expectOrFail?: Rules | Rules[];
}

/** A handle refers to a declared dataset. In a template string it stands for the dataset's quoted name. */
export interface DatasetHandle {
  /** The name is as it was declared, without quotes. */
  readonly name: string;
  /** Returns the name, quoted for SQL. */
  toString(): string;
}

/** Rows come from a query, or from all the columns of one source or dataset. */
export type RowsOptions =
  | {
      /** Datasets are read by name, `STREAM(name)` reads only new rows, and `STREAM ${files(…)}` only new files. */
      query: string;
      from?: never;
    }
  | {
      /** `from` is short for `SELECT * FROM`. A streaming table streams the input; anything else reads it whole. */
      from: FileSourceHandle | KafkaSourceHandle | DatasetHandle | string;
      query?: never;
    };

/** These options describe a dataset. */
export interface DescriptionOptions {
  /** The comment is written to the catalog. */
  comment?: string;
  /** Sets table properties, as DLT's TBLPROPERTIES does. */
  properties?: Record<string, ConfigurationValue>;
}

/** Streaming tables and materialized views both take these options. */
export interface TableOptions extends DescriptionOptions, ExpectationOptions {
  /**
   * The layer decides which bucket holds the table.
   * @default the `quality` property, else a layer in the name, else by what it reads
   */
  layer?: Layer;
  /** Declares the columns, as in `id BIGINT NOT NULL, note STRING COMMENT 'free text'`. @default those of the query */
  schema?: string;
  /** Maps column names to their comments in the catalog. */
  columnComments?: Record<string, string>;
  /** Partitions by columns, or by the `year`, `month`, `day` or `hour` of one: `['region', 'day(ordered_at)']`. */
  partitionBy?: string[];
  /** Rows are sorted by these columns as they are written, so that a filter on the columns reads less. */
  clusterBy?: string[];
  /** Names a table that takes the rows which `expectOrDrop` rejects, with `_failed_rules` and `_quarantined_at`. */
  quarantine?: string;
  /**
   * Keeps one row for each value of these columns, across updates. With a WATERMARK on the stream, it keeps one row
   * within the watermark's delay.
   */
  dropDuplicates?: string[];
  /** Records each insert, update and delete, for `WITH (readChangeFeed = true)` and `table_changes()`. @default false */
  changeFeed?: boolean;
  /** The table takes over the rows and checkpoints that are stored under this earlier name. */
  renamedFrom?: string;
}

/** These options say which of a streaming table's rows go again. */
export interface RemovalOptions {
  /** A row expires `days` after the date or timestamp in `column`, once every stream of the table has read it. */
  retention?: { column: string; days: number };
  /** Each update replaces the rows that meet this SQL condition by the query's, and keeps the rest. No stream is read. */
  replaceWhere?: string;
  /** Each value of these columns keeps all its rows of the highest `sequenceBy` so far, and no others. */
  replaceUsing?: string[];
  /** This SQL orders the rows for `replaceUsing`. A list is compared item by item. */
  sequenceBy?: string | string[];
}

/** Without `query` or `from`, the table is fed by flows. */
export type StreamingTableOptions = TableOptions & RemovalOptions & (RowsOptions | { query?: never; from?: never });
/** `materializedView` takes these options. */
export type MaterializedViewOptions = TableOptions &
  RowsOptions & {
    /**
     * Says when to refresh only what has changed. `auto` decides by cost, `incremental` does so whenever possible,
     * `incremental_strict` fails if the query does not allow it, and `full` never does so.
     * @default 'auto'
     */
    refreshPolicy?: RefreshPolicy;
  };
/** `view` and `temporaryView` take these options. */
export type ViewOptions = DescriptionOptions & ExpectationOptions & RowsOptions;

/** `appendFlow` takes these options. */
export type AppendFlowOptions = RowsOptions & {
  /** The flow appends to this streaming table. Columns are matched by name. */
  target: DatasetHandle | string;
  /** Runs a batch query once, as a backfill, and again only on a full refresh. @default false */
  once?: boolean;
  /** The flow takes over the checkpoint that is stored under this earlier name. */
  renamedFrom?: string;
};

/** `savedQuery` takes these options. */
export interface SavedQueryOptions {
  /** The query is Athena SQL over the tables, the published views and `event_log`, as for `lakeline query`. */
  query: string;
  /** The chart has this heading. @default the name */
  title?: string;
  /** For `bar` and `line`, the first column gives the labels and each other one a series of numbers. @default 'table' */
  chart?: SavedQuery['chart'];
}

/** Selects the listed columns, or all but those in `except`. */
export type ColumnSelection = string[] | { except: string[] };

interface ChangeTargetOptions {
  /** These columns identify a row. NULL matches NULL. */
  keys: string[];
  /** Type 1 keeps each key's latest row. Type 2 keeps every version, with `__START_AT` and `__END_AT`. @default 1 */
  scdType?: 1 | 2;
  /** The target keeps these columns of the source. @default all */
  columns?: ColumnSelection;
  /** In type 2, a change in these columns starts a new version. Other columns are overwritten in place. @default all */
  trackHistory?: ColumnSelection;
  /**
   * The flow's name keys its checkpoint, and is needed when several flows share a target.
   * @default the target's name
   */
  flowName?: string;
  /** The flow had this name before. So had the target, if there is no `flowName` and this call alone declares it. */
  renamedFrom?: string;
}

/** `applyChanges`, which is DLT's `APPLY CHANGES INTO`, takes these options. */
export interface ApplyChangesOptions extends ChangeTargetOptions {
  /** The changes stream from a streaming table, a view of a stream, files or Kafka. */
  source: FileSourceHandle | KafkaSourceHandle | DatasetHandle | string;
  /**
   * This SQL orders a key's changes. A list is compared item by item.
   * @default for Debezium and DMS, the log position
   */
  sequenceBy?: string | string[];
  /** A change that meets this SQL condition deletes its key. */
  deleteWhen?: string;
  /** In type 1, a change that meets this SQL condition removes every row of a lower sequence. */
  truncateWhen?: string;
  /** Lets a NULL in a change leave the old value, in all columns or in the selected ones. @default false */
  ignoreNullUpdates?: boolean | ColumnSelection;
  /** Applies what the source holds in one update, and no more until a full refresh. @default false */
  once?: boolean;
}

/** `applySnapshots` takes these options. */
export interface ApplySnapshotsOptions extends ChangeTargetOptions {
  /** The source is a dataset whose rows are the current snapshot, or files that are each a whole snapshot. */
  source: FileSourceHandle | DatasetHandle | string;
  /** This SQL gives each row's snapshot, in rising order. @default the update's time, or for files the file's path */
  sequenceBy?: string | string[];
}

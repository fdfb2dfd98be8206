import type { FileSourceHandle } from '../../sources/files/definition/api.js';
import type { KafkaSourceHandle } from '../../sources/kafka/definition/api.js';
import type { Layer, RefreshPolicy, SavedQuery } from '../graph.js';

/** A setting or a table property. It is kept as text. */
export type ConfigurationValue = string | number | boolean;

/** The settings of a pipeline. `pipeline.json` takes the same. */
export interface PipelineOptions {
  /** Shown in the event log. @default the folder's name */
  name?: string;
  /** The dialect of all the pipeline's SQL. @default 'athena' */
  dialect?: 'athena' | 'databricks';
  /** Values for `conf()` and for `${key}` in SQL files. `--conf` and the construct's `configuration` override them. */
  configuration?: Record<string, ConfigurationValue>;
  /** Globs of the SQL files to read. @default every `.sql` file in the folder and below */
  libraries?: string[];
  /** Where to find the files of each location that the SQL names, as in `{ '/Volumes/main/raw': 'landing' }`. */
  paths?: Record<string, string>;
  /** With `schema`, what a query may put before a dataset's name, as in `main.sales.orders`. */
  catalog?: string;
  /** See `catalog`. */
  schema?: string;
}

/** SQL conditions on one row, by name. A row passes only if the condition is true: NULL is a violation. */
export type Rules = Record<string, string>;

/** Quality rules, by what becomes of a row that breaks one. */
export interface ExpectationOptions {
  /** Rows that break these are kept, and counted. */
  expect?: Rules | Rules[];
  /** Rows that break these are dropped, and counted. */
  expectOrDrop?: Rules | Rules[];
  /** A row that breaks one of these fails the flow, and nothing of its batch is written. */
  expectOrFail?: Rules | Rules[];
}

/** A declared dataset. In a template string it stands for its quoted name. */
export interface DatasetHandle {
  /** The name as it was declared, without quotes. */
  readonly name: string;
  /** The name, quoted for SQL. */
  toString(): string;
}

/** Where rows come from: a query, or all the columns of one source or dataset. */
export type RowsOptions =
  | {
      /** Datasets are read by name, `STREAM(name)` reads only new rows, and `STREAM ${files(…)}` only new files. */
      query: string;
      from?: never;
    }
  | {
      /** Short for `SELECT * FROM` it: as a stream into a streaming table, and whole into anything else. */
      from: FileSourceHandle | KafkaSourceHandle | DatasetHandle | string;
      query?: never;
    };

/** What describes a dataset. */
export interface DescriptionOptions {
  /** Written to the catalog. */
  comment?: string;
  /** Table properties, as in DLT's TBLPROPERTIES. */
  properties?: Record<string, ConfigurationValue>;
}

/** What streaming tables and materialized views both take. */
export interface TableOptions extends DescriptionOptions, ExpectationOptions {
  /** Which bucket holds the table. @default the `quality` property, else a layer in the name, else by what it reads */
  layer?: Layer;
  /** Columns such as `id BIGINT NOT NULL, note STRING COMMENT 'free text'`. @default those of the query */
  schema?: string;
  /** Comments for the catalog, by column. */
  columnComments?: Record<string, string>;
  /** Columns, or `year`, `month`, `day` or `hour` of one: `['region', 'day(ordered_at)']`. */
  partitionBy?: string[];
  /** Columns by which rows are sorted as they are written, so that a filter on them reads less. */
  clusterBy?: string[];
  /** Names a table that takes the rows which `expectOrDrop` rejects, with `_failed_rules` and `_quarantined_at`. */
  quarantine?: string;
  /** Keeps one row for each value of these columns, across updates. With a WATERMARK on the stream, one within its delay. */
  dropDuplicates?: string[];
  /** Records each insert, update and delete, for `WITH (readChangeFeed = true)` and `table_changes()`. @default false */
  changeFeed?: boolean;
}

/** Without `query` or `from`, the table is fed by flows. */
export type StreamingTableOptions = TableOptions & (RowsOptions | { query?: never; from?: never });
/** The options of `materializedView`. */
export type MaterializedViewOptions = TableOptions &
  RowsOptions & {
    /** Whether to refresh only what has changed: by cost, whenever possible, or else fail, or never. @default 'auto' */
    refreshPolicy?: RefreshPolicy;
  };
/** The options of `view` and `temporaryView`. */
export type ViewOptions = DescriptionOptions & ExpectationOptions & RowsOptions;

/** The options of `appendFlow`. */
export type AppendFlowOptions = RowsOptions & {
  /** The streaming table to append to. Columns are matched by name. */
  target: DatasetHandle | string;
  /** Runs a batch query once, as a backfill, and again only on a full refresh. @default false */
  once?: boolean;
};

/** The options of `savedQuery`. */
export interface SavedQueryOptions {
  /** Athena SQL over the tables, the published views and `event_log`, as for `lakeline query`. */
  query: string;
  /** The heading of its chart. @default the name */
  title?: string;
  /** For `bar` and `line`, the first column gives the labels and each other one a series of numbers. @default 'table' */
  chart?: SavedQuery['chart'];
}

/** These columns, or all but some. */
export type ColumnSelection = string[] | { except: string[] };

interface ChangeTargetOptions {
  /** The columns that identify a row. NULL matches NULL. */
  keys: string[];
  /** 1 keeps each key's latest row. 2 keeps every version, with `__START_AT` and `__END_AT`. @default 1 */
  scdType?: 1 | 2;
  /** The source's columns to keep. @default all */
  columns?: ColumnSelection;
  /** For type 2: the columns whose change starts a new version. Others are overwritten in place. @default all */
  trackHistory?: ColumnSelection;
  /** Keys the checkpoint, and is needed when several flows share a target. @default the target's name */
  flowName?: string;
}

/** The options of `applyChanges`, which is DLT's `APPLY CHANGES INTO`. */
export interface ApplyChangesOptions extends ChangeTargetOptions {
  /** The stream of changes: a streaming table, a view of a stream, files or Kafka. */
  source: FileSourceHandle | KafkaSourceHandle | DatasetHandle | string;
  /** SQL that orders a key's changes; a list is compared item by item. @default for Debezium and DMS, the log position */
  sequenceBy?: string | string[];
  /** SQL condition under which a change deletes its key. */
  deleteWhen?: string;
  /** For type 1: SQL condition under which a change removes every row of a lower sequence. */
  truncateWhen?: string;
  /** Whether NULL in a change leaves the old value, in all columns or in these. @default false */
  ignoreNullUpdates?: boolean | ColumnSelection;
  /** Applies what the source holds in one update, and no more until a full refresh. @default false */
  once?: boolean;
}

/** The options of `applySnapshots`. */
export interface ApplySnapshotsOptions extends ChangeTargetOptions {
  /** A dataset whose rows are the current snapshot, or files that are each a whole snapshot. */
  source: FileSourceHandle | DatasetHandle | string;
  /** SQL that gives each row's snapshot, in rising order. @default the update's time, or for files the file's path */
  sequenceBy?: string | string[];
}

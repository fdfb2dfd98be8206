/** These options say how a test loads its pipeline. */
export interface TestOptions {
  /** These values override those of the definition, as `--conf` does. */
  configuration?: Record<string, string>;
  /**
   * Leaves out every dataset but these and what they read. The test is then faster, and given rows need only the columns
   * that this part of the pipeline uses.
   * @default all
   */
  only?: readonly string[];
  /**
   * When true, sources also read the files and recorded messages of the pipeline's folder, as `lakeline run` does.
   * @default false
   */
  readFolder?: boolean;
}

/** Drives a pipeline under test. The next update reads whatever the test has given. */
export interface PipelineTest {
  /**
   * Adds rows to a dataset, a quarantine, an existing table or a file source's path. The rows stand in for the named
   * input: its own query and rules do not run, and what it reads is not needed. A column that a row leaves out is NULL.
   * A value that does not fit its column exactly is refused.
   */
  give(name: string, rows: readonly object[], options?: GiveOptions): void;

  /** Works like `give`, but the rows take the place of all that were given before. */
  replace(name: string, rows: readonly object[], options?: GiveOptions): void;

  /** Puts a file where a source looks, such as `landing/orders/1.csv` or `s3://bucket/orders/1.json`. Text is UTF-8. */
  giveFile(path: string, contents: string | Uint8Array): void;

  /** Appends messages to a Kafka topic. No broker is reached. */
  giveMessages(topic: string, messages: readonly Message[]): void;

  /** Runs one update. Rejects with the cause if a flow fails, as on a broken fail rule; the test can still go on. */
  update(options?: UpdateOptions): Promise<UpdateResult>;

  /**
   * Returns the rows of a dataset or a quarantine, sorted by their columns from left to right, with NULL last. An SCD 2
   * table is sorted by its keys and `__start_at`. A quarantine's `_quarantined_at` comes only if `columns` names it.
   */
  rows(name: string, options?: ReadOptions): Promise<Row[]>;

  /**
   * Returns what the latest update added to a table's change feed, sorted like `rows`, with an old row before the new
   * one. `_commit_version` and `_commit_timestamp` come only if `columns` names them.
   */
  changes(table: string, options?: ReadOptions): Promise<Row[]>;

  /** Runs Athena SQL as `lakeline query` does. Without an ORDER BY, the rows are sorted by their columns. */
  query(sql: string): Promise<Row[]>;
}

/** `give` and `replace` take these options besides the rows. */
export interface GiveOptions {
  /**
   * Sets the types of some columns, as in `amount DECIMAL(10,2), day DATE`. Any other column has the type that the
   * definition shows, or else that of its values. Later calls for the same name need not repeat the schema.
   */
  schema?: string;
}

/** Bytes are sent as they are, text as UTF-8, and anything else as JSON. */
export type Payload = string | Uint8Array | number | bigint | boolean | object | null;

/** Describes a Kafka message. Its offset is its place in its partition. */
export interface Message {
  /** @default null */
  key?: Payload;
  /** The value is null in a tombstone. */
  value: Payload;
  /** @default 0 */
  partition?: number;
  /**
   * Text is in UTC unless it has an offset, and a number is milliseconds since 1970.
   * @default the time at which it is given
   */
  timestamp?: Date | string | number;
  /** Maps each header's name to its value. */
  headers?: Record<string, string | null>;
}

/** These options choose the tables to refresh; the default is all. Given rows are taken in whichever are chosen. */
export interface UpdateOptions {
  /** Refreshes only these tables, and reads their inputs as they are. */
  refresh?: readonly string[];
  /** Rebuilds only these tables, from what their inputs hold now. */
  fullRefresh?: readonly string[];
  /** Rebuilds every table that allows it. */
  fullRefreshAll?: boolean;
}

/** Reports what one update did. Datasets that the update did not run are left out. */
export interface UpdateResult {
  /** The counts are keyed by table. */
  counts: Record<string, RowCounts>;
  /** The counts are keyed by dataset, and then by rule. */
  expectations: Record<string, Record<string, ExpectationCounts>>;
  /** `lakeline run` would give these warnings while it updates, such as of rescued values. */
  warnings: string[];
}

/** Counts what became of a table's rows in one update. */
export interface RowCounts {
  /** This many rows were inserted or updated. */
  written: number;
  /** This many rows were taken out of the table. */
  deleted: number;
  /** This many rows were rejected by a drop rule. */
  dropped: number;
  /** This many rows were left out as repeats. */
  duplicates: number;
}

/** Counts how the rows of one update fared against a rule. */
export interface ExpectationCounts {
  /** The rule was true for this many rows. */
  passed: number;
  /** The rule was false or NULL for this many rows. */
  failed: number;
}

/** `rows` and `changes` take these options besides the name. */
export interface ReadOptions {
  /** Reads only these columns, in this order. */
  columns?: readonly string[];
}

/**
 * In a result, an integer or a decimal is a number if the number has the same digits. Otherwise an integer is a bigint,
 * and a decimal is text. A date is `2024-01-31`, and a timestamp is `2024-01-31 10:00:00` with any fraction. Bytes are
 * a Buffer, and structs and maps are objects.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Value[] | { [name: string]: Value };

/** A row maps lower-case column names to values. */
export type Row = Record<string, Value>;

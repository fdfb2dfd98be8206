import type { Changes } from '../../pipeline/cdc/changes.js';
import type { DuplicateRule } from '../../pipeline/columns/flow-columns.js';
import type { Expectation } from '../../pipeline/graph.js';
import type { TableRef, TableSpec } from '../../ports/catalog.js';
import type { DataQuality } from '../../ports/events.js';
import type { Key } from '../../sql/comparing.js';
import type { TimeBound } from '../../sql/incremental/derive.js';
import type { PartitionField } from '../../sql/layout.js';
import type { Field, SqlType } from '../../sql/types.js';

/** A query that gives exactly these columns, in their stored types. */
export interface Rows {
  sql: string;
  columns: Field[];
}

/** An expectation, with its condition in Athena SQL. */
export interface Rule {
  name: string;
  action: Expectation['action'];
  sql: string;
}

/** Rows to store for the batch, each with its fate. */
export interface Evaluation {
  dataset: string;
  rows: Rows;
  helper: string;
  rules: Rule[];
  /** The columns that rules are about, where the rows have more. */
  shown?: Field[];
  /** The condition under which a row passes every rule untested. */
  exempt?: string;
  /** The condition under which a row has come too late to count. */
  late?: string;
  duplicates?: DuplicateRule & { seenIn?: TableRef };
  /** The layout of the table that the rows are appended to, which decides the chunks. */
  partitionBy?: PartitionField[];
  /** Further conditions to count among the kept rows. */
  watched?: string[];
  /** The rows and their results come out the same each time, so they are not stored. */
  repeatable?: boolean;
}

/** A table as it is to be, and a helper in which it can be built. */
export interface Layout {
  spec: TableSpec;
  helper: string;
}

/** How one batch of changes or snapshots is applied. */
export interface ChangePlan extends Pick<
  Changes,
  'scdType' | 'unchangedMarker' | 'deletesYield' | 'rescueColumns' | 'fromSnapshots'
> {
  keys: Key[];
  /** The table's other columns, apart from its period. */
  values: Field[];
  tracked: string[];
  ignoreNulls: string[];
  sequence: SqlType;
  /** The parts of the sequence, as the user named them. */
  sequenceNames: string[];
  /** For snapshots that are each a file: all the batch's, since one with no rows shows in none. */
  fileVersions?: string[];
  /** Selects `eventColumns`, less the time, from the evaluated rows. */
  eventItems: string[];
  /** Every event so far; for snapshots, only their versions. */
  remembered: TableRef;
  historyHelper: string;
  /** How long deletes and truncates are remembered. Without it, for ever. */
  retentionSeconds?: number;
}

/** What is known of the values of one key column. */
export interface KeyRange extends Field {
  /** The values as text. With `between`, only the lowest and the highest. Undefined if they are not known. */
  values?: string[];
  between?: boolean;
  hasNull: boolean;
}

/** How to refresh only the rows of some keys. */
export interface KeyedRefresh {
  /** The keys whose rows may have changed, with repeats. */
  touched: Rows;
  /** All the view's rows, with the markers of `timeBounds`. */
  sql: string;
  timeBounds: TimeBound[];
  helper: string;
  /** Whether there may well be few enough keys to write them out. */
  expectsFew: boolean;
  /** With more keys than this, recomputing everything is cheaper. */
  mostKeys?: number;
}

/** The part of a view that a batch replaces. */
export interface Scope {
  /** No key is there twice. */
  keys: Rows;
  ranges: KeyRange[];
}

/** How far the changes of a view's inputs reach. A batch stores this among its steps. */
export type Reach = { kind: 'nothing' } | { kind: 'some'; scope: Scope } | { kind: 'all'; because: string };

/** Rows that are stored on the way to a table: those of a view with expectations, or what an operator on a stream takes in. */
export interface Intermediate extends Evaluation {
  /** Where the kept rows are added, for later batches. */
  remembered?: TableRef;
  /** The condition on remembered rows that no later batch needs them. */
  forgettable?: string;
}

/** What one batch does to a table. It is plain data, so that a later update can finish it whatever has been redefined. */
export interface Write {
  /** `fill` is a replace of a table that is known to be empty; `extend` adds to one that is otherwise replaced. */
  method: 'append' | 'fill' | 'extend' | 'replace' | ChangePlan;
  /** Set if a replace may be of some keys only. */
  keyed?: KeyedRefresh;
  target: TableRef;
  columns: Field[];
  layout: Layout;
  /** The columns to sort appended rows by. */
  sortBy: string[];
  /** Each intermediate table comes after those that it reads. */
  waypoints: Intermediate[];
  output: Evaluation;
  /** Whether the input is read whole, and so holds rows that earlier batches saw. */
  rereads: boolean;
  diffHelper: string;
  quarantine?: TableRef;
  changeFeed?: TableRef;
  /** Takes the rows that the batch removes, for the views that follow the table. */
  removedRows?: TableRef;
  /** When the batch began, in ISO 8601. */
  time: string;
}

/** What a way of writing has done to the target. */
export interface Written {
  rows?: number;
  upserted?: number;
  deleted?: number;
  /** The rows put into the table, if they are not `rows` or `upserted`, and those taken out, if any. These two may be estimates. */
  added?: number;
  removed?: number;
  replacedAll?: boolean;
  /** Why a keyed refresh replaced all rows after all. */
  widenedBecause?: string;
  /** A diff of the rows that changed; undefined if none did, or if nobody asked. */
  changes?: string;
  /** A stream cannot take the batch as new rows. That holds for any refresh of a view, however it was done. */
  rewrote?: boolean;
  /** The recomputed rows equal the old, so the table was left alone. */
  untouched?: boolean;
  layout?: PartitionField[];
  warnings?: string[];
}

export interface WriteResult extends Omit<Written, 'changes'> {
  /** The rows that reached the table's rules. */
  read?: number;
  duplicates: number;
  late: number;
  quarantined: number;
  quality?: DataQuality;
}

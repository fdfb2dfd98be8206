import type { TableRef } from '../../ports/engine.js';
import type { DataQuality } from '../../ports/events.js';
import type { PartitionField } from '../../sql/layout.js';
import type { Field } from '../../sql/types.js';
import type { ChangePlan } from '../../write/cdc/plan.js';
import type { Layout } from '../../write/copy.js';
import type { Judging } from '../../write/evaluation.js';
import type { KeyedRefresh } from '../../write/scope.js';

/** Rows that are stored on the way to a table: those of a view with expectations, or what an operator on a stream takes in. */
export interface Waypoint extends Judging {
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
  /** Each after those that it reads. */
  waypoints: Waypoint[];
  output: Judging;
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

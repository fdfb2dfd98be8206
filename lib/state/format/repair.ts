import type { Write } from './write.js';
/** A range holds the batch numbers from `first` to `last`, both included. */
export type BatchRange = [first: number, last: number];

/** An extent is what one stream gave to one batch. A source adds fields of its own, which only its planner reads. */
export interface Extent {
  /** These files entered the stream's ledger. */
  files?: string[];
  /** Those of `files` are being reloaded, so they may have changed or gone. */
  reloaded?: string[];
}

/** Holds a range of another table's batches. */
export interface TableExtent extends Extent {
  generation: number;
  after: number;
  upTo: number;
  /** The stream began here, with the table's rows as they stood at this time. */
  beganAt?: string;
}

/** A record says what one batch of a stream read, so that a repair can have it read again. */
export interface BatchRecord {
  /** The batch's rows carry this number, however often they are replaced. */
  batch: number;
  /** The record stands for these batches, which were written without records. All such records are redone together. */
  covers?: BatchRange[];
  /** What those batches read is not known. */
  unknown?: boolean;
  flow: string;
  /** Each stream has an extent, under its `inputKey`. */
  extents: Record<string, Extent>;
  /** A batch that the first release wrote has none of these facts. Nor has one whose input held no rows. */
  written?: { updateId: string; at: string; definition?: string; rows: number };
  /** A record that was worked out afterwards says only that its batch was written by this time. */
  writtenBy?: string;
  /** Its input held no rows, so nothing was run. The record holds the place of rows that a repair may bring. */
  idle?: boolean;
  /** Some of its rows have expired, so a stream that reads the table cannot have them again. */
  thinned?: boolean;
}

/** A revision tells a table's readers that a batch has replaced the rows of earlier ones. */
export interface Revision {
  batch: number;
  of: BatchRange[];
}

/** These lists of batches say what repairs have left to do in a table. */
export interface Backlog {
  /** These batches are to be read again, the oldest first. */
  due: number[];
  /** These due batches have been rewound, so they take their input as it is then. */
  rewound: number[];
  /** The rows of these rewound batches are still to be taken out. */
  toTakeBack: number[];
  /** These batches lie among the due ones, and stay because their flows do not run again. */
  kept: number[];
}

/** Holds what a repair does to one table. Applying it twice does no more than applying it once. */
export interface TableRepair {
  table: string;
  /** The table goes back to this generation, which a full refresh replaced. */
  restored?: number;
  /** The table is built anew, because it has read only what a rewound full refresh gave. */
  rebuilt?: boolean;
  /** These records are stored in place of any of their numbers. */
  records: BatchRecord[];
  backlog: Backlog;
}

/** A repair is saved whole before any table is marked, so that any later update can finish it. */
export interface Repair {
  tables: TableRepair[];
}

/** Says which of a table's rows expire, and where their going is recorded. */
export interface Expiry extends Pick<Write, 'changeFeed' | 'removedRows' | 'time'> {
  /** The rows that meet this condition are old enough. */
  condition: string;
  /** Those of later batches wait for the stream of this table, which has not read them. */
  held?: { after: number; by: string };
}

export interface Renaming {
  to: string;
  /** Maps the earlier name of each renamed flow to its new one. */
  flows: [from: string, to: string][];
}

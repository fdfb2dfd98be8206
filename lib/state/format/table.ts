import type { DatasetKind } from '../../pipeline/graph.js';
import type { TableRef } from '../../ports/catalog.js';
import type { PartitionField } from '../../sql/layout.js';
import type { Field, SqlType } from '../../sql/types.js';
import type { Intent, NewEvent, Steps } from './batch.js';
import type { Layout } from './write.js';

// These types are stored as JSON. A release may add optional fields, and may never rename or remove one.

/** How far a flow has read one input. A source adds fields of its own, which only its planner reads. */
export interface Position {
  /** For a stream: whether anything has been read, after which the input cannot simply be taken away. */
  streamed?: boolean;
  /** For an input that is read whole, this changes whenever its rows may have. */
  version?: string;
}

/** How far a flow has read a table of the pipeline. */
export interface TablePosition extends Position {
  /** For a table that a materialized view reads whole: the rows that the view reflects. */
  seen?: Seen;
  /** For a stream: the last batch that it has read. */
  upTo?: { generation: number; batch: number };
}

export interface Seen {
  generation: number;
  batch: number;
  /** A fingerprint of the table's column types. */
  types: string;
  churn: number;
  /** The view could follow the table's updates and deletes, so the table is to keep the rows that it loses. */
  wantsRemoved?: boolean;
}

export interface Checkpoint {
  /** Each input has a position, under its `inputKey`. */
  positions: Record<string, TablePosition>;
  /** A fingerprint of the definition that the last batch ran. */
  definition: string;
  /** A fingerprint of what its operators on streams remember. */
  operators?: string;
  /** For applied changes: the parts of the sequence. */
  sequence?: string;
  /** The update that last brought the flow up to date. */
  finishedBy?: string;
}

/** A table of a generation: its own, or a companion. */
export interface Companion {
  /** The list is empty until the table has been created. */
  columns: Field[];
  /** The last batch that changed rows. Streams read up to it. */
  published: number;
  /** The last batch that updated or deleted rows. */
  lastRewrite?: number;
}

/** What the rows of a table that applies changes were derived by. */
export interface HistoryRules {
  keys: string[];
  scdType: 1 | 2;
  sequence: SqlType;
  source: string;
  /** The columns besides keys and period, and those of them that are tracked or ignore NULL. */
  columns: string[];
  tracked: string[];
  ignoreNulls: string[];
}

/** What tells when a generation's tables need upkeep. */
export interface Upkeep {
  /** This number stands for the small files and replaced rows since the last OPTIMIZE. */
  wear: number;
  /** Since when it has had snapshots that a VACUUM is yet to remove. */
  unvacuumedSince?: string;
  /** When its last commit was made. */
  committedAt?: string;
  /** When it took the place of another, whose files are still there. */
  swappedAt?: string;
  /** The pass that last ran its upkeep, which runs once in a pass. */
  pass?: string;
}

/** One build of a table. A full refresh makes a new one beside the old, and then swaps it in. */
export interface Generation extends Companion {
  number: number;
  kind: DatasetKind;
  partitionBy: PartitionField[];
  /** The partitions on disk, if they had to be coarser than declared. */
  layout?: PartitionField[];
  publishedAt?: string;
  /** The last batch of earlier generations. */
  begunAfter: number;
  /** The last batch of the full refresh that built it. */
  builtUpTo?: number;
  /** In a table whose rows can change: the latest batches that only inserted. */
  appendBatches?: number[];
  /** This is set while there is a change feed, which holds every batch after this one. */
  feedAfter?: number;
  /** The last batch that took rows out. */
  lastRemoval?: number;
  /** This is set while a companion holds the rows that were taken out, by every batch after this one. */
  removedAfter?: number;
  /** Estimates, for weighing a refresh: its rows, and all that have ever been put in or taken out. */
  rowCount: number;
  churn: number;
  history?: HistoryRules;
  upkeep: Upkeep;
  /** A fingerprint of the arrangement that its tables have been given. */
  arranged?: string;
  /** A batch was given up half written, so only a full refresh can follow. */
  incomplete?: boolean;
  /** Each companion is listed under its role. */
  companions: Record<string, Companion>;
  /** Each checkpoint is listed under its flow's name. */
  checkpoints: Record<string, Checkpoint>;
}

/** Maintenance works on a table's files, and changes no row. */
export type Maintenance =
  | { kind: 'upkeep'; optimize: boolean; vacuum: boolean }
  | { kind: 'widening'; target: TableRef; existing: Field[]; layout: Layout };

export interface TableState {
  /** Numbers are never used twice, even across generations. */
  lastBatch: number;
  lastGeneration: number;
  live?: Generation;
  next?: Generation;
  /** `next` is complete, and may already have been swapped in. */
  swapping?: boolean;
  /** A full refresh has been asked for and has not begun. */
  fullRefreshDue?: boolean;
  /** Generations whose helper table and file ledgers are still to be removed. */
  discarded?: Generation[];
  intent?: Intent;
  /** Maintenance that has begun. It is never open beside an intent. */
  chore?: Maintenance & Steps;
  /** The flows that have failed in a pass, and the tries that it has used, which count on when it is resumed. */
  failed?: { pass: string; flows: [flow: string, event: NewEvent][]; retries: number };
  /** Fingerprints of the published view's SQL, and of the comments in the catalog. */
  view?: string;
  comments?: string;
  /** The table has left the definition, and is still stored. */
  inactive?: boolean;
}

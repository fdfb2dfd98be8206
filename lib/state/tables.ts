import type { DatasetKind } from '../pipeline/graph.js';
import { helperTable, publicTable, type Outcome, type TableRef, type Work } from '../ports/engine.js';
import type { StateEntry, StateStore } from '../ports/state-store.js';
import type { IcebergProgress } from '../sources/existing/iceberg/appends.js';
import type { FileSchema } from '../sources/files/tasks.js';
import type { KafkaProgress } from '../sources/kafka/tasks.js';
import type { PartitionField } from '../sql/layout.js';
import type { Field, SqlType } from '../sql/types.js';
import type { Draft, Recorder } from '../update/report/recorder.js';
import type { Layout } from '../write/copy.js';
import type { WriteResult } from './format/write.js';

/** How far a flow has read one input. */
export interface Position {
  /** For a stream: whether anything has been read, after which the input cannot simply be taken away. */
  streamed?: boolean;
  /** For an input read whole: changes whenever its rows may have. */
  version?: string;
  /** For a table that a materialized view reads whole: the rows that the view reflects. */
  seen?: Seen;
  /** For a stream of a table. */
  upTo?: { generation: number; batch: number };
  /** For files: what has been inferred so far. */
  schema?: FileSchema;
  /** For a stream of files: when a listing last showed nothing left to read. */
  listedAt?: string;
  kafka?: KafkaProgress;
  /** For a stream of an existing Iceberg table. */
  iceberg?: IcebergProgress;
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
  /** By input. */
  positions: Record<string, Position>;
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
  /** Empty until the table has been created. */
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
  /** Stands for the small files and replaced rows since the last OPTIMIZE. */
  wear: number;
  /** Since when it has had snapshots that a VACUUM is yet to remove. */
  unvacuumedSince?: string;
  /** When its last commit was made. */
  committedAt?: string;
  /** When it took the place of another, whose files are still there. */
  swappedAt?: string;
  /** The pass that last saw to it. */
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
  /** Set while there is a change feed, which holds every batch after this one. */
  feedAfter?: number;
  /** The last batch that took rows out. */
  lastRemoval?: number;
  /** Set while a companion holds the rows that were taken out, by every batch after this one. */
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
  /** By role. */
  companions: Record<string, Companion>;
  /** By flow. */
  checkpoints: Record<string, Checkpoint>;
}

/** How far some work of several statements has come. */
export interface Steps {
  /** The pass that last took it up. */
  pass: string;
  /** The outcomes of finished steps. */
  steps: Record<string, Outcome>;
  /** The statement that may be running. */
  attempt?: { step: string; work: Work; token: string; executionId?: string; retries: number };
  /** Set before the first of several commits. From then on the work can only be finished. */
  committing?: boolean;
}

/** A batch that has begun. Its plan is stored beside it. */
export interface Intent extends Steps {
  batch: number;
  flow: string;
  /** A fingerprint of what its table was defined as. */
  definition?: string;
  /** Set once the files are staged. */
  warnings?: string[];
  skippedFiles?: string[];
  /** When its oldest file or message came about. */
  oldestInput?: string;
  /** Set once all is written. */
  result?: WriteResult;
}

/** Work on a table's files that changes no row. */
export type Chore =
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
  /** Never open beside an intent. */
  chore?: Chore & Steps;
  /** The flows that have failed in a pass, and the tries that it has used, which count on when it is resumed. */
  failed?: { pass: string; flows: [flow: string, event: Draft][]; retries: number };
  /** Fingerprints of the published view's SQL, and of the comments in the catalog. */
  view?: string;
  comments?: string;
  /** No longer in the definition, and still stored. */
  inactive?: boolean;
}

const PARTITION = 'tables';

export function readTableStates(store: StateStore): Promise<Map<string, TableState>> {
  return store.list<TableState>(PARTITION);
}

/** The stored state of one table or published view. What is in memory has always been saved. */
export class Table {
  constructor(
    readonly name: string,
    private saved: TableState = { lastBatch: 0, lastGeneration: 0 },
    private readonly recorder: Recorder,
  ) {}

  get state(): Readonly<TableState> {
    return this.saved;
  }

  /** The generation that batches go to. */
  get working(): Generation | undefined {
    return this.saved.next ?? this.saved.live;
  }

  get workingTable(): TableRef {
    return this.saved.next ? this.helperFor(this.saved.next) : publicTable(this.name);
  }

  helperFor({ number }: Generation): TableRef {
    return helperTable(`${this.name}__g${number}`);
  }

  /** A change to the working generation, for `save`. */
  withWorking(change: Partial<Generation>): Partial<TableState> {
    return { [this.saved.next ? 'next' : 'live']: { ...this.working, ...change } };
  }

  /** Saves a change, any events and any other entries in one write. */
  async save(change: Partial<TableState>, drafts: Draft[] = [], others: StateEntry[] = []): Promise<void> {
    const value = { ...this.saved, ...change };
    await this.recorder.commit([{ partition: PARTITION, key: this.name, value }, ...others], drafts);
    this.saved = value;
  }
}

export function readTableState(store: StateStore, name: string): Promise<TableState | undefined> {
  return store.get<TableState>(PARTITION, name);
}

export class Tables {
  private readonly byName: Map<string, Table>;

  constructor(
    states: Map<string, TableState>,
    private readonly recorder: Recorder,
  ) {
    this.byName = new Map([...states].map(([name, state]) => [name, new Table(name, state, recorder)]));
  }

  get states(): Map<string, TableState> {
    return new Map(this.all.map(({ name, state }) => [name, state]));
  }

  get all(): Table[] {
    return [...this.byName.values()];
  }

  named(name: string): Table {
    if (!this.byName.has(name)) this.byName.set(name, new Table(name, undefined, this.recorder));
    return this.byName.get(name)!;
  }
}

export function checkpointOf(generation: Generation | undefined, flow: string): Checkpoint | undefined {
  return generation && Object.hasOwn(generation.checkpoints, flow) ? generation.checkpoints[flow] : undefined;
}

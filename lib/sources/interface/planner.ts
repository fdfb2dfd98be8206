import type { ExistingTables } from '../../ports/existing-tables.js';
import type { LocalPipelines } from '../../ports/local-pipelines.js';
import type { ObjectStore, StoredFile } from '../../ports/object-store.js';
import type { StateStore } from '../../ports/state-store.js';
import type { TaskRunner } from '../../ports/task-runner.js';
import type { Query } from '../../sql/ast.js';
import type { Replacement } from '../../sql/rewrite.js';
import type { Field } from '../../sql/types.js';
import type { Extent } from '../../state/format/repair.js';
import type { Stage } from '../../state/format/sources.js';
import type { Position } from '../../state/format/table.js';
import type { SourceInput } from '../source.js';
import type { SourceReplay } from './replay.js';

/**
 * Decides what each batch reads. The source owns its position, its stage and its extent: the update stores them as JSON, and reads
 * only their common fields. A planner runs in the advance Lambda, so it hands heavy work to its worker as tasks.
 */
export interface SourcePlanner<
  Read extends { kind: string },
  OwnPosition extends Position,
  OwnStage extends Stage,
  OwnExtent extends Extent = Extent,
> {
  /**
   * Says whether a slice gives the same rows each time that it is read, as staged input does. If it may not, a batch
   * stores its rows before it counts and writes them, so that the counts and the rows agree.
   */
  inputIsFixed: boolean;
  /**
   * Returns the columns that the next update would find, and writes nothing. Without it, only a batch checks the query.
   */
  nextColumns?(input: SourceInput<Read>, context: PositionContext<OwnPosition>): Promise<SourceColumns>;
  /** Returns the columns as far as they are known without the state store, or undefined. */
  knownColumns(
    input: SourceInput<Read>,
    previous: OwnPosition | undefined,
    ports: LookupPorts,
  ): Promise<ReadableField[] | undefined>;
  /** Fixes the exact input of the next batch. A crash may make it run again from the same position. */
  plan(input: SourceInput<Read>, context: PlanContext<OwnPosition>): Promise<Slice<OwnPosition, OwnStage, OwnExtent>>;
  /** Writes a slice's rows as Parquet files into `folder` of the work store. It must be safe to repeat. */
  stage(stage: OwnStage, folder: string, ports: SourcePorts): Promise<Staged>;
  replay: SourceReplay<Read, OwnPosition, OwnStage, OwnExtent>;
  /** Reads a little of the source for `lakeline doctor`, and throws if it cannot. It may write into `folder` only. */
  probe?(read: Read, ports: SourcePorts, folder: string): Promise<SourceProbe>;
}

export interface SourceProbe {
  /** Says what was read, or else why there was nothing to read. */
  detail: string;
  isEmpty?: boolean;
  /** A source that Athena reads in place leaves this query to be run. */
  sql?: string;
}

export interface SourceColumns {
  columns: ReadableField[];
  warning?: string;
}

/** A query can name a hidden column, and `*` leaves it out. */
export type ReadableField = Field & { hidden?: boolean };

/** A planner reaches the outside world through these ports. */
export interface SourcePorts {
  state: StateStore;
  /** The paths of sources start in this store. */
  sources: ObjectStore;
  runTasks: TaskRunner;
  existingTables: ExistingTables;
  /** Only a local run can read the tables of other local pipelines. */
  localPipelines?: LocalPipelines;
  /** Says that something notes arriving files. `preferred` relies on the notes, unless a source says otherwise. */
  notesArrivals?: 'noted' | 'preferred';
}

/** A caller that only describes a pipeline may have no way to run tasks, or to reach Glue. */
export type LookupPorts = Pick<SourcePorts, 'sources'> &
  Partial<Pick<SourcePorts, 'runTasks' | 'existingTables' | 'localPipelines'>>;

export interface PositionContext<OwnPosition> {
  ports: SourcePorts;
  /** The read stood here after the last batch. */
  previous: OwnPosition | undefined;
  /** `ledger` names the read's record of loaded files. */
  ledger: string;
}

export interface PlanContext<OwnPosition> extends PositionContext<OwnPosition> {
  /** The identity names this read in this batch of this update. It stays the same when a suspended update resumes. */
  identity: { pass: string; flow: string; lastBatch: number; key: string };
  /** This query holds the read. */
  query: Query;
  /** All the input that is waiting must go into one batch, because a snapshot may lie in several parts of it. */
  indivisible: boolean;
  /** If the flow applies changes, these are the names of its sequence's parts. */
  sequence?: string[];
  /** Messages give this command for starting the reading table afresh. */
  rebuild: string;
  /** Returns the command that reloads these files. */
  reload: (paths: string[]) => string;
  /** Names a new helper table for a stage. `from` is its name in a query. */
  newHelper: () => { helper: string; from: string };
  warn: (message: string) => void;
}

/** A slice is what one read takes in one batch. */
export interface Slice<OwnPosition = Position, OwnStage = Stage, OwnExtent = Extent> {
  columns: Field[];
  hidden?: Field[];
  /** The batch's query reads this in place of the source. It is undefined when there is nothing to read. */
  rows?: Replacement;
  /** The stage has to be written before `rows` can be read. */
  stage?: OwnStage;
  /** These files enter the ledger when the batch is published. */
  loaded?: StoredFile[];
  /** The batch's record keeps this, so that the slice can be named and read again. It is set whenever `rows` is. */
  extent?: OwnExtent;
  /** The read stands here after the batch. */
  position: OwnPosition;
  /** Input is left for another batch. */
  more?: boolean;
  /** A source of files lists them, for the event log and for the versions of snapshots. */
  listing?: Listing;
  amount: Amount;
}

export interface Listing {
  path: string;
  files: StoredFile[];
  /** Returns a file's path below the source's folder. */
  subpathOf: (file: StoredFile) => string;
}

/** `lakeline plan` shows this much of a slice. */
export interface Amount {
  files?: number;
  bytes?: number;
  messages?: number;
  /** This table has something new. */
  table?: string;
}

export interface Staged {
  /** The Parquet files have these columns. */
  columns: Field[];
  /** Only these files of the folder count. A source whose tries may write different files must list them. */
  outputs?: string[];
  warnings: string[];
  /** These files could not be read, and an option allowed skipping them. */
  skippedFiles?: string[];
  /** These files changed while they were read, and are left to a later batch. */
  leftFiles?: string[];
  /** The ledger keeps these checksums of files, by their paths. */
  checksums?: Record<string, number>;
  /** `oldestInput` is the time of the oldest message, in ISO 8601. */
  oldestInput?: string;
}

import type { EventDetails, PipelineEvent } from '../../ports/events.js';
import type { StoredFile } from '../../ports/object-store.js';
import type { Outcome, Work } from '../../ports/sql-runner.js';
import type { Derivation } from '../../sql/incremental/derive.js';
import type { BatchRecord } from './repair.js';
import type { FileStage, KafkaStage, SourceStage } from './sources.js';
import type { Checkpoint } from './table.js';
import type { Write, WriteResult } from './write.js';

/** A statement is saved with its request token before it starts. */
export interface SavedAttempt {
  step: string;
  work: Work;
  token: string;
  executionId?: string;
  retries: number;
}

/** Records how far some work of several statements has come. */
export interface Steps {
  /** This pass last took up the work. */
  pass: string;
  /** Each finished step has its outcome here, under its name. */
  steps: Record<string, Outcome>;
  /** This statement may be running. */
  attempt?: SavedAttempt;
  /** These statements may be running beside it. The list counts only while there is an `attempt`. */
  beside?: SavedAttempt[];
  /** `committing` is set before the first of several commits. From then on the work can only be finished. */
  committing?: boolean;
}

/** An intent is a batch that has begun. Its plan is stored beside it, and `phaseOf` tells how far it has come. */
export interface Intent extends Steps {
  batch: number;
  flow: string;
  /** The table's definition had this fingerprint when the batch began. */
  definition?: string;
  /** The list is there, even if empty, exactly while the input is staged. */
  warnings?: string[];
  skippedFiles?: string[];
  /** These files changed while they were read. They gave no rows, and do not enter the ledger. */
  leftFiles?: string[];
  checksums?: Record<string, number>;
  /** `oldestInput` is the time of the batch's oldest file or message. */
  oldestInput?: string;
  /** `result` is set once all the rows are written. */
  result?: WriteResult;
}

/** A load lists the files to enter in one input's ledger when the batch is published. */
export interface Load {
  input: string;
  files: StoredFile[];
}

/** A plan holds all that a batch needs, fixed before its first statement. */
export interface StoredPlan {
  /** Files and Kafka have a list each, and every other source shares `otherStages`. */
  stages: FileStage[];
  kafkaStages?: KafkaStage[];
  otherStages?: SourceStage[];
  write: Write;
  loads: Load[];
  /** The checkpoint and these events are saved when the batch is published. */
  checkpoint: Checkpoint;
  drafts: NewEvent[];
  warnings: string[];
  /** Only a materialized view has this. */
  refresh?: Refresh;
  /** These records are saved when the batch is published: its own, or those of the batches that it reads again. */
  records?: BatchRecord[];
}

/** Says how a materialized view is brought up to date, and why. */
export interface Refresh {
  technique: 'NO_OP' | 'COMPLETE_RECOMPUTE' | Derivation['technique'];
  reason: string;
  /** This technique could have been used instead. */
  rejected?: Refresh['technique'];
}

/** A new event has not yet been numbered or stamped. */
export interface NewEvent {
  details: Partial<EventDetails>;
  message: string;
  level?: PipelineEvent['level'];
  dataset?: string;
  flow?: string;
  batch?: number;
  errorClass?: string;
}

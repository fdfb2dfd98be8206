import type { EventDetails, PipelineEvent } from '../../ports/events.js';
import type { StoredFile } from '../../ports/object-store.js';
import type { Outcome, Work } from '../../ports/sql-runner.js';
import type { Derivation } from '../../sql/incremental/derive.js';
import type { FileStage, KafkaStage, SourceStage } from './sources.js';
import type { Checkpoint } from './table.js';
import type { Write, WriteResult } from './write.js';

/** How far some work of several statements has come. */
export interface Steps {
  /** The pass that last took it up. */
  pass: string;
  /** The outcomes of finished steps. */
  steps: Record<string, Outcome>;
  /** The statement that may be running. */
  attempt?: { step: string; work: Work; token: string; executionId?: string; retries: number };
  /** This is set before the first of several commits. From then on the work can only be finished. */
  committing?: boolean;
}

/** A batch that has begun. Its plan is stored beside it, and `phaseOf` tells from these fields how far it has come. */
export interface Intent extends Steps {
  batch: number;
  flow: string;
  /** A fingerprint of what its table was defined as. */
  definition?: string;
  /** The list is there, even if empty, exactly while the input is staged. */
  warnings?: string[];
  skippedFiles?: string[];
  /** The time of its oldest file or message. */
  oldestInput?: string;
  /** This is set once all is written. */
  result?: WriteResult;
}

/** The files to enter in one input's ledger when the batch is published. */
export interface Load {
  input: string;
  files: StoredFile[];
}

/** All that a batch needs, fixed before its first statement. */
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
}

/** How a materialized view is brought up to date, and why so. */
export interface Refresh {
  technique: 'NO_OP' | 'COMPLETE_RECOMPUTE' | Derivation['technique'];
  reason: string;
  /** A technique that could have been used instead. */
  rejected?: Refresh['technique'];
}

/** An event before it is numbered and stamped. */
export interface NewEvent {
  details: Partial<EventDetails>;
  message: string;
  level?: PipelineEvent['level'];
  dataset?: string;
  flow?: string;
  batch?: number;
  errorClass?: string;
}

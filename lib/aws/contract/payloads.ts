import type { Usage } from '../../ports/events.js';
import type { UpdateOutcome } from '../../state/format/pipeline.js';

// What passes between the state machine and the advance Lambda. An execution keeps its definition through a deployment,
// so the Lambda must go on understanding what an earlier one sends.

/** A part of Step Functions' context object. */
export interface Execution {
  Name: string;
  Input: unknown;
  RedriveCount?: number;
}

/** What one call of the Lambda leaves for the next. */
export interface Progress {
  /** An upper estimate of the events in this execution's history. */
  historyEvents: number;
  /** The waits since anything else happened. */
  waits: number;
  usage?: Usage;
  /** Files have stopped arriving. */
  settled?: boolean;
  /** The waiting update whose outcome this execution takes for its own. */
  follows?: string;
  /** Set once it has had the lease: whether it lists its sources. */
  lists?: boolean;
}

export interface AdvanceOutput {
  next: 'INGEST' | 'WAIT' | 'CONTINUE' | 'SUCCEED' | 'FAIL';
  updateId: string;
  progress: Progress;
  tasks?: string[];
  waitSeconds?: number;
  /** The input of the execution that is to go on with the update. */
  continuation?: Continuation;
  outcome?: UpdateOutcome;
}

export interface Continuation {
  continues: { updateId: string; options: unknown; previous: Previous };
}

/** `failure` is added when a state has failed too often: the update is to be ended. */
export type Previous = Partial<AdvanceOutput> & { failure?: { Error?: string; Cause?: string } };

export interface AdvanceInput {
  execution: Execution;
  previous: Previous;
}

import type { Usage } from '../../ports/events.js';
import type { UpdateOutcome } from '../../state/format/pipeline.js';
import type { Finding } from './findings.js';

// These payloads pass between the state machine and the advance Lambda. An execution keeps its definition through a
// deployment, so the Lambda must go on understanding what an earlier definition sends.

/** These fields come from Step Functions' context object. */
export interface Execution {
  Name: string;
  Input: unknown;
  RedriveCount?: number;
}

/** One call of the Lambda leaves its progress for the next call. */
export interface Progress {
  /** The execution's history is estimated to hold at most this many events. */
  historyEvents: number;
  /** Counts the waits since anything else happened. */
  waits: number;
  usage?: Usage;
  /** `settled` is true once files have stopped arriving. */
  settled?: boolean;
  /** This execution takes the outcome of the waiting update with this id for its own. */
  follows?: string;
  /** `lists` is set once the update has had the lease, and says whether the update lists its sources. */
  lists?: boolean;
}

export interface AdvanceOutput {
  next: 'INGEST' | 'WAIT' | 'CONTINUE' | 'SUCCEED' | 'FAIL';
  updateId: string;
  progress: Progress;
  tasks?: string[];
  waitSeconds?: number;
  /** The execution that continues the update gets this as its input. */
  continuation?: Continuation;
  outcome?: UpdateOutcome & { findings?: Finding[] };
}

export interface Continuation {
  continues: { updateId: string; options: unknown; previous: Previous };
}

/** `failure` is added when a state has failed too often, and means that the update is to be ended. */
export type Previous = Partial<AdvanceOutput> & {
  failure?: { Error?: string; Cause?: string };
  /** Each task that has just been run is listed, with the name of the error if its Lambda failed. */
  results?: { task?: string; error?: string }[];
};

export interface AdvanceInput {
  execution: Execution;
  previous: Previous;
}

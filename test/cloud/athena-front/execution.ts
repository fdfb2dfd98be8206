import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { invalidRequest, QueryFailure } from './errors.js';
import type { Faults } from './faults.js';
import { resultPage } from './result-set.js';
import type { Plan } from './sql/plan.js';
import { TrinoSession, type Result } from './trino-session.js';

type State = 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'CANCELLED';

export interface Submission {
  sql: string;
  database: string;
  workGroup: string;
  outputLocation?: string;
}

/** Tests can see these details of a started statement. */
export interface Statement {
  id: string;
  sql: string;
  state: State;
  workGroup: string;
  bytesScanned: number;
  updateCount?: number;
  error?: string;
}

/** An execution follows one accepted statement from its start to its result. */
export class Execution {
  readonly id = randomUUID();
  private readonly stopper = new AbortController();
  readonly startedAt = Date.now();
  private endedAt?: number;
  private state: State = 'RUNNING';
  private result?: Result;
  private failure?: QueryFailure;
  private cancelledBecause?: string;

  constructor(
    private readonly submission: Submission,
    private readonly plan: Plan,
  ) {}

  async run(trinoUrl: string, faults: Faults): Promise<void> {
    const { sql, database } = this.submission;
    const delay = faults.take('delay', sql);
    const signal = delay?.unstoppable ? undefined : this.stopper.signal;
    const conflict = faults.take('commit-conflict', sql);
    const falseFailure = !conflict && faults.take('commit-then-fail', sql);
    try {
      if (delay) await sleep(delay.ms, undefined, { signal });
      const failure = faults.take('fail', sql);
      if (failure) throw new QueryFailure(failure.error, failure.detail);
      if (faults.take('scan-cap', sql)) return this.stop('Bytes scanned limit was exceeded');
      if (conflict) throw new QueryFailure('ICEBERG_COMMIT_ERROR', 'Failed to commit Iceberg update to the table');
      if (faults.take('more-runs', sql))
        throw new QueryFailure(`ICEBERG_${sql.split(' ')[0]}_MORE_RUNS_NEEDED`, 'Run it again');
      this.result = await this.plan.run(new TrinoSession(trinoUrl, database, signal));
      if (falseFailure) throw new QueryFailure('INTERNAL_ERROR_QUERY_ENGINE', 'Internal error', 'system', true);
      this.end('SUCCEEDED');
    } catch (error) {
      const failure = error instanceof QueryFailure ? error : new QueryFailure('RIG_ERROR', String(error), 'system');
      this.end('FAILED', failure);
    }
  }

  stop(reason = 'Query cancelled by user'): void {
    if (this.state === 'RUNNING') this.cancelledBecause = reason;
    this.end('CANCELLED');
    this.stopper.abort();
  }

  private end(state: State, failure?: QueryFailure): void {
    if (this.state !== 'RUNNING') return;
    this.state = state;
    this.failure = failure;
    this.endedAt = Date.now();
  }

  resultPage(maxRows: number, token?: string) {
    if (this.state === 'RUNNING') throw invalidRequest('Query has not yet finished. Current state: RUNNING');
    if (this.state !== 'SUCCEEDED' || !this.result) {
      throw invalidRequest(`Query did not finish successfully. Final query state: ${this.state}`);
    }
    return resultPage(this.result, this.plan.type === 'DML' && this.result.updateCount === undefined, maxRows, token);
  }

  /** Returns the `QueryExecution` of https://docs.aws.amazon.com/athena/latest/APIReference. */
  describe() {
    const { sql, database, workGroup, outputLocation } = this.submission;
    const elapsed = (this.endedAt ?? Date.now()) - this.startedAt;
    return {
      QueryExecutionId: this.id,
      Query: sql,
      StatementType: this.plan.type,
      WorkGroup: workGroup,
      QueryExecutionContext: { Database: database },
      ResultConfiguration: { OutputLocation: outputLocation && `${outputLocation.replace(/\/$/, '')}/${this.id}.csv` },
      Status: {
        State: this.state,
        StateChangeReason: this.failure?.message ?? this.cancelledBecause,
        AthenaError: this.failure?.athenaError,
        SubmissionDateTime: this.startedAt / 1000,
        CompletionDateTime: this.endedAt && this.endedAt / 1000,
      },
      Statistics: {
        DataScannedInBytes: this.result?.bytesScanned ?? 0,
        TotalExecutionTimeInMillis: elapsed,
        EngineExecutionTimeInMillis: elapsed,
        QueryQueueTimeInMillis: 0,
      },
    };
  }

  summary(): Statement {
    const { sql, workGroup } = this.submission;
    const { bytesScanned = 0, updateCount } = this.result ?? {};
    return { id: this.id, sql, state: this.state, workGroup, bytesScanned, updateCount, error: this.failure?.message };
  }
}

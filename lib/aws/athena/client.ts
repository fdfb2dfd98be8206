import {
  AthenaClient,
  GetQueryExecutionCommand,
  paginateGetQueryResults,
  StartQueryExecutionCommand,
  StopQueryExecutionCommand,
  type ColumnInfo,
  type QueryExecution,
} from '@aws-sdk/client-athena';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cancelled, messageOf, StaleAttempt, StatementError, Suspended } from '../../common/errors.js';
import { CLIENT_SETTINGS, IMPATIENT_SETTINGS, isNamed } from '../clients.js';
import type { Deployment } from '../contract/deployment.js';
import { meter } from '../telemetry/meter.js';

export interface RawResult {
  columns: ColumnInfo[];
  rows: (string | null)[][];
}

/** Waiting longer than this for one statement is left to the state machine, where it costs next to nothing. */
const LONG_STATEMENT_MS = 30_000;
/** A cancelled write may have been committing. Its table is looked at only after this long. */
const SETTLING_MS = 10_000;
const FIRST_POLL_MS = 100;
const LONGEST_POLL_MS = 2000;
/** These error types stand for throttling by Glue or S3. */
const THROTTLING_TYPES = [1400, 1401, 1403, 1404, 1405, 1406];

/** Every Iceberg error has the type of a lost commit race, so only the text tells one. */
const LOST_COMMIT = 'ICEBERG_COMMIT_ERROR';
const SCAN_CAP = /bytes scanned limit/i;

const MEGABYTE = 1024 ** 2;

/** These limits say when to suspend the work rather than wait. Without them, every statement is waited for. */
export interface WaitLimits {
  /** After this time no statement is started or waited for. */
  deadline: number;
  signal: AbortSignal;
}

/** Starts Athena's statements, waits for them and fetches their results. */
export class Athena {
  private readonly client = new AthenaClient(CLIENT_SETTINGS);
  /** This client gives up soon on a full quota, because the state machine can wait more cheaply. */
  private readonly impatientClient = new AthenaClient(IMPATIENT_SETTINGS);

  constructor(
    private readonly deployment: Deployment,
    private readonly waitLimits?: WaitLimits,
  ) {}

  get isOutOfTime(): boolean {
    return this.waitLimits !== undefined && (this.waitLimits.signal.aborted || Date.now() > this.waitLimits.deadline);
  }

  /** Starts a statement. If Athena has seen the token before, it returns that execution instead of starting another. */
  async start(sql: string, token: string): Promise<string> {
    const { workGroup, database } = this.deployment;
    try {
      const { QueryExecutionId } = await (this.waitLimits ? this.impatientClient : this.client).send(
        new StartQueryExecutionCommand({
          QueryString: sql,
          ClientRequestToken: token,
          WorkGroup: workGroup,
          QueryExecutionContext: { Catalog: 'AwsDataCatalog', Database: database },
        }),
      );
      return QueryExecutionId!;
    } catch (error) {
      // The account's quota of running queries is shared, and a place comes free in time.
      if (this.waitLimits && isNamed(error, 'TooManyRequestsException', 'ThrottlingException')) throw new Suspended();
      if (!isNamed(error, 'InvalidRequestException')) throw error;
      throw new StatementError(`Athena refused the statement: ${messageOf(error)}`);
    }
  }

  /** Returns the execution once it has succeeded. Only a statement that can be found again may be `suspendable`. */
  async finished(id: string, suspendable: boolean): Promise<QueryExecution> {
    for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 1.3, LONGEST_POLL_MS)) {
      const execution = (await this.client.send(new GetQueryExecutionCommand({ QueryExecutionId: id })))
        .QueryExecution!;
      const { State, AthenaError, StateChangeReason, SubmissionDateTime = new Date() } = execution.Status!;
      if (State === 'SUCCEEDED' || State === 'CANCELLED') meterStatement(execution);
      if (State === 'SUCCEEDED') return execution;
      if (State === 'CANCELLED') {
        const { CompletionDateTime = new Date() } = execution.Status!;
        if (suspendable) await sleep(Math.max(0, CompletionDateTime.getTime() + SETTLING_MS - Date.now()));
        const cure = SCAN_CAP.test(StateChangeReason ?? '')
          ? "; read less, or raise the construct's maxBytesScanned"
          : '';
        throw new Cancelled(
          `Athena query ${id} was cancelled${StateChangeReason ? `: ${StateChangeReason}` : ''}${cure}`,
        );
      }
      if (State === 'FAILED') {
        const { Retryable = false, ErrorType = -1, ErrorMessage } = AthenaError ?? {};
        const lostCommit = ErrorType === 233 && `${StateChangeReason} ${ErrorMessage}`.includes(LOST_COMMIT);
        const retryable = Retryable || lostCommit || THROTTLING_TYPES.includes(ErrorType);
        throw new StatementError(`${StateChangeReason ?? ErrorMessage} (Athena query ${id})`, retryable);
      }
      const isLong = Date.now() > SubmissionDateTime.getTime() + LONG_STATEMENT_MS;
      if (suspendable && this.waitLimits && (isLong || this.isOutOfTime)) throw new Suspended();
      await sleep(pause);
    }
  }

  async stop(id: string): Promise<void> {
    await this.client.send(new StopQueryExecutionCommand({ QueryExecutionId: id })).catch((error: unknown) => {
      if (!isNamed(error, 'InvalidRequestException')) throw error;
    });
  }

  async rowsWritten(id: string): Promise<number> {
    for await (const page of paginateGetQueryResults({ client: this.client }, { QueryExecutionId: id }))
      return page.UpdateCount ?? 0;
    return 0;
  }

  async result(id: string): Promise<RawResult> {
    const result: RawResult = { columns: [], rows: [] };
    for await (const { ResultSet } of paginateGetQueryResults({ client: this.client }, { QueryExecutionId: id })) {
      result.columns = ResultSet?.ResultSetMetadata?.ColumnInfo ?? result.columns;
      result.rows.push(
        ...(ResultSet?.Rows ?? []).map(({ Data = [] }) => Data.map(({ VarCharValue }) => VarCharValue ?? null)),
      );
    }
    // The first row repeats the column names.
    return { ...result, rows: result.rows.slice(1) };
  }

  /** Runs a statement that needs no record, because it only reads or can be repeated freely. Returns its id. */
  async run(sql: string, signal?: AbortSignal): Promise<string> {
    signal?.throwIfAborted();
    const id = await this.start(sql, randomUUID());
    // If the stop fails, the statement merely runs to its end.
    const cancel = (): void => void this.stop(id).catch(() => {});
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    await this.finished(id, false).finally(() => signal?.removeEventListener('abort', cancel));
    return id;
  }

  async select(sql: string, signal?: AbortSignal): Promise<RawResult> {
    return this.result(await this.run(sql, signal));
  }
}

/** A query is billed by the megabyte, with a minimum of ten. DDL is free. */
function meterStatement({ Statistics, StatementType }: QueryExecution): void {
  const scanned = Statistics?.DataScannedInBytes ?? 0;
  const billed = scanned === 0 && StatementType !== 'DML' ? 0 : Math.max(10, Math.ceil(scanned / MEGABYTE)) * MEGABYTE;
  meter({ athena_statements: 1, bytes_scanned: scanned, bytes_billed: billed });
}

/**
 * Athena forgets an execution after 45 days, and its results expire sooner. A forgotten statement has long ended, so it
 * can be repeated.
 */
export function rethrowIfForgotten(error: unknown): never {
  throw isNamed(error, 'InvalidRequestException') ? new StaleAttempt(messageOf(error)) : error;
}

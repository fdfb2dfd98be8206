import { setTimeout as sleep } from 'node:timers/promises';
import { Athena, type QueryExecution, type StartQueryExecutionInput } from '@aws-sdk/client-athena';

type Overrides = Partial<StartQueryExecutionInput>;

/** Returns the real SDK client, without retries, and shorthands for the front's own tests. */
export function testClient(endpoint: string, defaults: Overrides) {
  const athena = new Athena({ endpoint, maxAttempts: 1 });

  async function start(QueryString: string, overrides: Overrides = {}): Promise<string> {
    return (await athena.startQueryExecution({ QueryString, ...defaults, ...overrides })).QueryExecutionId!;
  }

  async function describe(QueryExecutionId: string): Promise<QueryExecution> {
    return (await athena.getQueryExecution({ QueryExecutionId })).QueryExecution!;
  }

  async function finish(id: string): Promise<QueryExecution> {
    for (; ; await sleep(20)) {
      const execution = await describe(id);
      if (!['QUEUED', 'RUNNING'].includes(execution.Status!.State!)) return execution;
    }
  }

  /** Returns the first page of results, or throws the reason if the statement fails. */
  async function run(sql: string, overrides?: Overrides) {
    const { QueryExecutionId, Status } = await finish(await start(sql, overrides));
    if (Status!.State !== 'SUCCEEDED') throw new Error(`${Status!.StateChangeReason}\nin: ${sql}`);
    return athena.getQueryResults({ QueryExecutionId });
  }

  /** Returns a query's rows without the header. */
  async function rows(sql: string, overrides?: Overrides): Promise<(string | undefined)[][]> {
    const { ResultSet } = await run(sql, overrides);
    return ResultSet!.Rows!.slice(1).map(({ Data }) => Data!.map((datum) => datum.VarCharValue));
  }

  /** Returns the error of a statement that starts and then fails. */
  async function failure(sql: string) {
    return (await finish(await start(sql))).Status!.AthenaError;
  }

  return { athena, start, describe, finish, run, rows, failure };
}

import { ApiError, invalidRequest, notModelled } from './errors.js';
import { Execution, type Statement } from './execution.js';
import { Faults } from './faults.js';
import { executionRequest, resultsRequest, startRequest, type StartRequest } from './requests.js';
import { planStatement } from './sql/statement.js';
import { TrinoSession } from './trino-session.js';
import { describeWorkGroup, resultLocation } from './work-groups.js';

/** Implements the Athena API's four query operations, and tells whether a work group exists. */
export class Athena {
  readonly faults = new Faults();
  private readonly executions = new Map<string, Execution>();
  private readonly tokens = new Map<string, { identity: string; execution: Promise<Execution> }>();
  private startedSinceReset: Execution[] = [];

  constructor(private readonly trinoUrl: string) {}

  async call(operation: string, body: unknown): Promise<object> {
    switch (operation) {
      case 'StartQueryExecution':
        return { QueryExecutionId: (await this.start(startRequest.parse(body))).id };
      case 'GetQueryExecution':
        return { QueryExecution: this.find(body).describe() };
      case 'GetQueryResults': {
        const { MaxResults, NextToken } = resultsRequest.parse(body);
        return this.find(body).resultPage(MaxResults, NextToken);
      }
      case 'StopQueryExecution':
        this.find(body).stop();
        return {};
      case 'GetWorkGroup':
        return { WorkGroup: { Name: (await describeWorkGroup((body as { WorkGroup: string }).WorkGroup)).Name } };
      default:
        throw notModelled(`the operation ${operation}`);
    }
  }

  statements({ workGroup, since = 0 }: { workGroup?: string; since?: number }): Statement[] {
    const all = this.startedSinceReset
      .filter(({ startedAt }) => startedAt >= since)
      .map((execution) => execution.summary());
    return all.filter((statement) => statement.workGroup === (workGroup ?? statement.workGroup));
  }

  /** Keeps the executions and tokens, since a client may still be polling. */
  reset(): void {
    this.startedSinceReset = [];
    this.faults.clear();
  }

  /**
   * A token returns its first execution, even a failed one. A change of work group or parameters goes unnoticed
   * (https://github.com/aoyagikouhei/athena-local, docs/api.md).
   */
  private start(request: StartRequest): Promise<Execution> {
    const { QueryString, ClientRequestToken: token, QueryExecutionContext, ResultConfiguration } = request;
    if (this.faults.take('throttle', QueryString)) throw new ApiError('TooManyRequestsException', 'Rate exceeded');

    const identity = JSON.stringify([QueryString, QueryExecutionContext, ResultConfiguration]);
    const earlier = this.tokens.get(token);
    if (earlier && earlier.identity !== identity) {
      throw invalidRequest('Idempotent parameters do not match', 'IDEMPOTENT_PARAMETER_MISMATCH');
    }
    if (earlier) return earlier.execution;

    const execution = this.accept(request);
    if (!this.faults.take('forget-token', `${request.WorkGroup} ${QueryString}`))
      this.tokens.set(token, { identity, execution });
    execution.catch(() => this.tokens.delete(token));
    return execution;
  }

  private async accept(request: StartRequest): Promise<Execution> {
    const { QueryString: sql, WorkGroup: workGroup } = request;
    const { Catalog: catalog, Database: database = 'default' } = request.QueryExecutionContext;
    if (catalog && catalog.toLowerCase() !== 'awsdatacatalog') throw notModelled(`the catalog ${catalog}`);
    const outputLocation = await resultLocation(workGroup, request.ResultConfiguration.OutputLocation);

    const misread = this.faults.take('misread', sql);
    const plan = planStatement(
      misread ? sql.replace(new RegExp(misread.text, 's'), misread.as) : sql,
      request.ExecutionParameters,
    );
    if (plan.unparsedSql) await new TrinoSession(this.trinoUrl, database).checkSyntax(plan.unparsedSql);

    const execution = new Execution({ sql, database, workGroup, outputLocation }, plan);
    this.executions.set(execution.id, execution);
    this.startedSinceReset.push(execution);
    void execution.run(this.trinoUrl, this.faults);
    return execution;
  }

  private find(body: unknown): Execution {
    const { QueryExecutionId: id } = executionRequest.parse(body);
    const execution = this.executions.get(id);
    if (!execution) throw invalidRequest(`QueryExecution ${id} was not found`, 'QUERY_EXECUTION_NOT_FOUND');
    return execution;
  }
}

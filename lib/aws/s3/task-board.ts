import { createHash } from 'node:crypto';
import pLimit from 'p-limit';
import { isRetryable, Suspended, TransientError, UserError } from '../../common/errors.js';
import type { Usage } from '../../ports/events.js';
import type { TaskQueue } from '../../ports/task-runner.js';
import { WORK_FOLDERS } from '../../state/keys.js';
import { meter, startMeter, usageSoFar } from '../telemetry/meter.js';
import type { S3Store } from './object-store.js';

type Answer<Result> = { usage: Usage } & ({ result: Result } | { error: string; retryable: boolean });

const taskPath = (id: string): string => `${WORK_FOLDERS.tasks}/${id}.task.json`;
const answerPath = (id: string): string => `${WORK_FOLDERS.tasks}/${id}.answer.json`;

/**
 * Hands tasks to the workers' Lambdas through S3, so that the state machine carries only ids. An id is a hash of the
 * update and the task: asking again after the Lambdas have run finds their answers.
 */
export class TaskBoard {
  /** These tasks still have to be run. */
  readonly posted = new Set<string>();
  /** The client has 50 connections, and a request's wait for one counts towards its timeout. */
  private readonly fewAtOnce = pLimit(32);

  constructor(
    private readonly work: S3Store,
    private readonly updateId: string,
    /** The state machine has just tried these tasks, and some of them ended in the errors that `failures` names. */
    private readonly tried: Set<string>,
    private readonly failures = new Map<string | undefined, string | undefined>(),
  ) {}

  async run<Task, Result>(queue: TaskQueue<Task, Result>, tasks: Task[]): Promise<Result[]> {
    const asked = tasks.map((task) => this.fewAtOnce(() => this.resultOrPost(queue, task)));
    await Promise.allSettled(asked);
    const results = await Promise.all(asked);
    if (results.includes(undefined)) throw new Suspended();
    return results as Result[];
  }

  private async resultOrPost<Task, Result>(queue: TaskQueue<Task, Result>, task: Task): Promise<Result | undefined> {
    const text = JSON.stringify(task);
    const id = queue.idPrefix + createHash('sha256').update(this.updateId).update(text).digest('hex').slice(0, 32);
    const answer = await this.work.readJson<Answer<Result>>(answerPath(id));
    if (answer && this.tried.delete(id)) meter(answer.usage);
    if (answer && 'error' in answer) {
      // Asking for the task again is a retry, so it must not find this error.
      if (answer.retryable) await this.work.removeFiles([answerPath(id)]);
      throw new (answer.retryable ? TransientError : UserError)(answer.error);
    }
    if (answer && (await this.stillExists(queue.outputOf(task, answer.result)))) return answer.result;
    if (!answer && this.tried.has(id)) {
      const error = silenceOf(queue, this.failures.get(id));
      // Asking for the task again is a retry, which posts it anew.
      if (isRetryable(error)) this.tried.delete(id);
      throw error;
    }
    await this.work.write(taskPath(id), text);
    this.posted.add(id);
    return undefined;
  }

  private async stillExists(output: string | undefined): Promise<boolean> {
    return output === undefined || (await this.work.list(output)).length > 0;
  }
}

function silenceOf({ workerName, remedy }: { workerName: string; remedy: string }, error?: string): UserError {
  const lambda = `the ${workerName} Lambda`;
  if (error === 'Lambda.TooManyRequestsException')
    return new TransientError(
      `${lambda} was throttled, because the account's quota of concurrent Lambdas is used up; lower the construct's maxConcurrentTasks, or ask AWS for a higher quota`,
    );
  if (error === 'TimeoutError')
    return new UserError(`${lambda} cannot reach an AWS service; its VPC needs a route to S3, DynamoDB and any secret`);
  if (error?.startsWith('AccessDenied'))
    return new UserError(`${lambda} was denied access to the work bucket or the state table; its log has the cause`);
  return new UserError(
    `${lambda} gave no answer${error ? ` (${error})` : ''}: it may have run out of memory, disk or time. Its log has the cause; ${remedy}`,
  );
}

/** Runs a posted task and leaves its answer. A fault in the user's files is an answer too. */
export async function answerTask<Task, Result>(
  work: S3Store,
  id: string,
  run: (task: Task) => Promise<Result>,
): Promise<void> {
  let answer: Answer<Result>;
  startMeter();
  try {
    answer = { result: await run((await work.readJson<Task>(taskPath(id)))!), usage: usageSoFar() };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    answer = { error: error.message, retryable: isRetryable(error), usage: usageSoFar() };
  }
  await work.write(answerPath(id), JSON.stringify(answer));
}

import pLimit, { type LimitFunction } from 'p-limit';
import { isRetryable } from '../common/errors.js';
import { fingerprint } from '../common/fingerprint.js';
import { allEnded, throwIfStopping } from '../common/pausing.js';
import type { TaskQueue, TaskRunner } from '../ports/task-runner.js';
import type { WorkerPorts } from './interface/worker.js';
import { WORKERS } from './registry/worker.js';
import type { SourceKind } from './source.js';

// Each task is itself spread over the cores.
const TASKS_AT_ONCE = 2;

/** Runs the tasks of one update in this process. */
export function inProcessTasks(ports: WorkerPorts, signal?: AbortSignal): TaskRunner {
  const limits = new Map<string, LimitFunction>();
  const answers = new Map<string, Promise<unknown>>();
  const start = (source: string, task: unknown): Promise<unknown> => {
    if (!limits.has(source)) limits.set(source, pLimit(TASKS_AT_ONCE));
    return limits.get(source)!(async () => {
      throwIfStopping({ signal });
      return (await WORKERS[source as SourceKind]!()).run(task, ports);
    });
  };
  const startOnce = (source: string, task: unknown): Promise<unknown> => {
    const key = fingerprint([source, task]);
    const forgetIfTransient = (error: unknown): never => {
      if (isRetryable(error)) answers.delete(key);
      throw error;
    };
    if (!answers.has(key)) answers.set(key, start(source, task).catch(forgetIfTransient));
    return answers.get(key)!;
  };
  return <Task, Result>(queue: TaskQueue<Task, Result>, tasks: Task[]) =>
    allEnded(tasks.map((task) => (queue.keepsAnswer(task) ? startOnce : start)(queue.source, task))) as Promise<
      Result[]
    >;
}

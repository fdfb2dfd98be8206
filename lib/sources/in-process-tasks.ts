import pLimit from 'p-limit';
import { isRetryable } from '../common/errors.js';
import { allEnded, throwIfStopping } from '../common/pausing.js';
import { fingerprint } from '../update/runtime.js';
import type { IngestRunner, IngestTask } from './files/tasks.js';
import type { IngestPlaces } from './files/worker/index.js';
import type { KafkaRunner, KafkaTask } from './kafka/tasks.js';
import type { KafkaPlaces } from './kafka/worker/index.js';

// Each task is itself spread over the cores.
const TASKS_AT_ONCE = 2;

export function localIngest(places: IngestPlaces, signal?: AbortSignal): IngestRunner {
  return inProcess(
    async (task: IngestTask) => (await import('./files/worker/index.js')).runIngestTask(task, places),
    // The check before an update and the update itself ask for the same surveys.
    ({ kind }) => kind !== 'parse',
    signal,
  );
}

export function localKafka(places: KafkaPlaces, signal?: AbortSignal): KafkaRunner {
  return inProcess(
    async (task: KafkaTask) => (await import('./kafka/worker/index.js')).runKafkaTask(task, places),
    ({ kind }) => kind === 'offsets',
    signal,
  );
}

/** Runs the tasks of one update in this process. One that `keepsAnswer` runs once, however often it is asked for. */
function inProcess<Task, Result>(
  perform: (task: Task) => Promise<Result>,
  keepsAnswer: (task: Task) => boolean,
  signal: AbortSignal | undefined,
): (tasks: Task[]) => Promise<Result[]> {
  const limit = pLimit(TASKS_AT_ONCE);
  const answers = new Map<string, Promise<Result>>();
  const start = (task: Task): Promise<Result> =>
    limit(() => {
      throwIfStopping({ signal });
      return perform(task);
    });
  const run = (task: Task): Promise<Result> => {
    if (!keepsAnswer(task)) return start(task);
    const key = fingerprint(task);
    const forgetIfPassing = (error: unknown): never => {
      if (isRetryable(error)) answers.delete(key);
      throw error;
    };
    if (!answers.has(key)) answers.set(key, start(task).catch(forgetIfPassing));
    return answers.get(key)!;
  };
  return (tasks) => allEnded(tasks.map(run));
}

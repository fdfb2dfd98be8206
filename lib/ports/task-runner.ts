/** Describes a source's tasks: the work that is done away from the update, which on AWS means in another Lambda. */
export interface TaskQueue<Task, Result> {
  /** The kind of source whose worker runs the tasks. */
  source: string;
  /** Messages call the worker by this name. */
  workerName: string;
  /** The state machine picks the Lambda by this start of a task's id. */
  idPrefix: string;
  /** This advice follows the message that the Lambda gave no answer. */
  remedy: string;
  /** Whether the task runs once in an update, however often it is asked for. */
  keepsAnswer(task: Task): boolean;
  /** The file that the task has left in the work store. Once that is gone, the task must run again. */
  outputOf(task: Task, result: Result): string | undefined;
}

/** Runs tasks, and gives their results in order. It throws `Suspended` if they are left to run elsewhere. */
export type TaskRunner = <Task, Result>(queue: TaskQueue<Task, Result>, tasks: Task[]) => Promise<Result[]>;

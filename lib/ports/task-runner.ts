/** Describes a source's tasks: the work that is done away from the update, which on AWS means in another Lambda. */
export interface TaskQueue<Task, Result> {
  /** The worker of this kind of source runs the tasks. */
  source: string;
  /** Messages call the worker by this name. */
  workerName: string;
  /** The state machine picks the Lambda by this prefix of a task's id. */
  idPrefix: string;
  /** This advice follows the message that the Lambda gave no answer. */
  remedy: string;
  /** Tells whether the task runs once in an update, however often it is asked for. */
  keepsAnswer(task: Task): boolean;
  /** Returns the file that the task left in the work store. Once that file is gone, the task must run again. */
  outputOf(task: Task, result: Result): string | undefined;
}

/** Runs tasks, and returns their results in order. It throws `Suspended` if they are left to run elsewhere. */
export interface TaskRunner {
  <Task, Result>(queue: TaskQueue<Task, Result>, tasks: Task[]): Promise<Result[]>;
  /** The workers have little memory and CPU, so their tasks are to be small. */
  smallWorkers?: boolean;
}

import type { ObjectStore } from '../../ports/object-store.js';
import type { Secrets } from '../../ports/secrets.js';

/** Does the tasks that a planner asks for: on a laptop in the same process, and on AWS in a Lambda of its own. */
export interface SourceWorker<Task, Result> {
  /** A task may run twice, so it leaves its whole output or none. A fault in the user's data is a `UserError`. */
  run(task: Task, ports: WorkerPorts): Promise<Result>;
}

export interface WorkerPorts {
  sources: ObjectStore;
  work: ObjectStore;
  /** The scratch folder is on the worker's own machine. */
  scratch: string;
  secrets: Secrets;
  /** The worker's whole process has only 512 MB of memory. */
  isSmall?: boolean;
}

import { UserError } from '../common/errors.js';
import type { Graph } from '../pipeline/graph.js';
import type { TaskRunner } from '../ports/task-runner.js';
import { inProcessTasks } from '../sources/in-process-tasks.js';
import type { WorkerPorts } from '../sources/interface/worker.js';
import type { Runtime } from '../update/runtime.js';
import type { Database } from './database.js';
import { DuckDbEngine } from './duckdb-engine.js';
import { secretFromEnvironment } from './secrets.js';

/** The ports are a runtime without the pipeline's definition, which a reader of its tables does not need. */
export type LocalPorts = Omit<Runtime, 'graph' | 'pipelineId'>;

export interface LocalSetting extends Pick<Runtime, 'state' | 'sources' | 'work' | 'commandFor' | 'signal'> {
  database: Database;
  /** Workers keep their temporary files in this folder. */
  scratch: string;
}

/** Wires an update to this machine. The command line, unit tests of pipelines and Lakeline's own tests all use this. */
export async function localPorts({ database, scratch, ...ports }: LocalSetting): Promise<LocalPorts> {
  const { sources, work, signal } = ports;
  return {
    ...ports,
    engine: await DuckDbEngine.over(database, work, signal),
    runTasks: localTasks({ sources, work, scratch }, signal),
    localPipelines: async (...asked) =>
      (await import('./other-pipelines.js')).otherPipelines(sources, work, signal)(...asked),
    existingTables: (database, table) =>
      Promise.reject(new UserError(`a local run cannot read ${database}.${table}; give it a folder that stands in`)),
  };
}

export function localRuntime(ports: LocalPorts, graph: Graph): Runtime {
  return { ...ports, graph, pipelineId: graph.name };
}

/** Runs tasks in this process, with secrets from its environment. */
export function localTasks(ports: Omit<WorkerPorts, 'secrets'>, signal?: AbortSignal): TaskRunner {
  return inProcessTasks({ ...ports, secrets: secretFromEnvironment }, signal);
}

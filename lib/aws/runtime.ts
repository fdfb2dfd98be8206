import type { Graph } from '../pipeline/graph.js';
import type { Secrets } from '../ports/secrets.js';
import type { TaskRunner } from '../ports/task-runner.js';
import type { Runtime } from '../update/runtime.js';
import type { WaitLimits } from './athena/client.js';
import { AthenaEngine } from './athena/engine.js';
import { commandOn, type Deployment } from './contract/deployment.js';
import type { Lease } from './dynamo/lease.js';
import { DynamoStateStore } from './dynamo/state-store.js';
import { existingGlueTable } from './glue/existing-tables.js';
import { S3Store } from './s3/object-store.js';
import { secretFromAws } from './secrets.js';

/** Reading a deployed pipeline needs only these parts of a runtime. */
export type AwsPorts = Pick<Runtime, 'engine' | 'state' | 'existingTables'> & Record<'sources' | 'work', S3Store>;

export interface AwsWriter {
  /** Every write of the state is fenced by this lease. Someone who only reads or plans holds none. */
  lease?: Lease;
  waitLimits?: WaitLimits;
}

export function awsPorts(deployment: Deployment, { lease, waitLimits }: AwsWriter = {}): AwsPorts {
  const state = new DynamoStateStore(deployment, lease);
  return {
    // The engine keeps the columns of described queries in the state, which only a writer may do.
    engine: new AthenaEngine(deployment, { waitLimits, state: lease && state }),
    state,
    sources: new S3Store(deployment.buckets.landing),
    work: new S3Store(deployment.buckets.work),
    existingTables: (database, table) => existingGlueTable(database, table, deployment.upstreams),
  };
}

export interface AwsSetting extends AwsWriter {
  /** Returns the task runner. The advance Lambda posts tasks for other Lambdas; anyone else runs them in process. */
  tasks: (ports: Pick<AwsPorts, 'sources' | 'work'> & { secrets: Secrets }) => TaskRunner;
}

/** Wires an update to a deployed pipeline. The advance Lambda, `lakeline plan` and Lakeline's own tests all use this. */
export function awsRuntime(deployment: Deployment, graph: Graph, { tasks, ...writer }: AwsSetting): Runtime {
  const ports = awsPorts(deployment, writer);
  return {
    ...ports,
    graph,
    pipelineId: deployment.database,
    runTasks: tasks({ sources: ports.sources, work: ports.work, secrets: secretFromAws }),
    commandFor: (command) => commandOn(deployment, command),
    signal: writer.waitLimits?.signal,
  };
}

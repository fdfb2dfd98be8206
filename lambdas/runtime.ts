import type { Patience } from '../lib/aws/athena/client.js';
import { AthenaEngine } from '../lib/aws/athena/engine.js';
import { Lease } from '../lib/aws/dynamo/lease.js';
import { DynamoStateStore } from '../lib/aws/dynamo/state-store.js';
import { existingGlueTable } from '../lib/aws/glue/existing-tables.js';
import { S3Store } from '../lib/aws/s3/object-store.js';
import { KAFKA_WORKER, TaskBoard } from '../lib/aws/s3/task-board.js';
import { ownBehaviour, ownDeployment } from '../lib/aws/stack/environment.js';
import { costOf, usageSoFar } from '../lib/aws/telemetry/meter.js';
import { putEndedEvent, putMetrics } from '../lib/aws/telemetry/notifications.js';
import type { IngestResult, IngestTask } from '../lib/sources/files/tasks.js';
import type { KafkaResult, KafkaTask } from '../lib/sources/kafka/tasks.js';
import { outcomeOf } from '../lib/state/history.js';
import type { UpdateReport } from '../lib/update/report/summary.js';
import type { Runtime } from '../lib/update/runtime.js';
import { ownGraph } from './graph.js';
import { measurementsOf } from './measurements.js';

interface Call {
  patience?: Patience;
  /** The tasks that the state machine has just run. */
  tried?: string[];
  /** Whether sources are listed, rather than known by their S3 events. */
  lists?: boolean;
}

/** Wires an update to AWS for one call of the advance Lambda. `posted` gives the tasks that it has asked for. */
export function awsRuntime(
  lease: Lease,
  updateId: string,
  { patience, tried, lists }: Call = {},
): { runtime: Runtime; posted: () => string[] } {
  const [deployment, triedTasks] = [ownDeployment(), new Set(tried)];
  const state = new DynamoStateStore(deployment, lease);
  const work = new S3Store(deployment.buckets.work);
  const board = new TaskBoard<IngestTask, IngestResult>(
    work,
    updateId,
    triedTasks,
    async (task, { written }) => task.kind !== 'parse' || !written || (await work.list(task.output)).length > 0,
  );
  const kafkaBoard = new TaskBoard<KafkaTask, KafkaResult>(
    work,
    updateId,
    triedTasks,
    async (task) => task.kind !== 'read' || (await work.list(task.output)).length > 0,
    KAFKA_WORKER,
  );
  const runtime: Runtime = {
    graph: ownGraph(),
    pipelineId: deployment.database,
    engine: new AthenaEngine(deployment, { patience, state }),
    state,
    sources: new S3Store(deployment.buckets.landing),
    work,
    ingest: (tasks) => board.run(tasks),
    notesArrivals: lists ? 'noted' : 'preferred',
    kafka: (tasks) => kafkaBoard.run(tasks),
    existingTables: existingGlueTable,
    commandFor: (command) => `lakeline ${command} --stack ${deployment.stack}`,
    signal: patience?.signal,
    cost: () => costOf(usageSoFar()),
    async onEnded(report) {
      await announce(report, report.updateId === updateId);
      const url = runtime.graph.settings.openLineage?.url;
      if (url !== undefined) await (await import('./open-lineage.js')).postLineage(runtime, report, url);
    },
    wasAskedToStop: (other) => new Lease(deployment.stateTable, other).isAskedToStop(),
  };
  return { runtime, posted: () => [...board.posted, ...kafkaBoard.posted] };
}

async function announce(report: UpdateReport, isOwn: boolean): Promise<void> {
  const deployment = ownDeployment();
  const told = await Promise.allSettled([
    putMetrics(deployment, measurementsOf(report, ownBehaviour().watchedExpectations)),
    putEndedEvent(deployment, outcomeOf(report)),
  ]);
  // The state machine then raises the alarm. Any other silence must not fail an update whose tables are written.
  if (isOwn && report.state === 'FAILED' && told[0].status === 'rejected') throw told[0].reason;
  for (const each of told) if (each.status === 'rejected') console.error(each.reason);
}

import type { WaitLimits } from '../lib/aws/athena/client.js';
import type { Previous } from '../lib/aws/contract/payloads.js';
import { Lease } from '../lib/aws/dynamo/lease.js';
import { awsRuntime } from '../lib/aws/runtime.js';
import { S3Store } from '../lib/aws/s3/object-store.js';
import { TaskBoard } from '../lib/aws/s3/task-board.js';
import { ownBehaviour, ownDeployment } from '../lib/aws/stack/environment.js';
import { costOf, usageSoFar } from '../lib/aws/telemetry/meter.js';
import { putEndedEvent, putMetrics } from '../lib/aws/telemetry/notifications.js';
import { announceChanges } from '../lib/state/announced.js';
import { outcomeOf } from '../lib/update/report/outcome.js';
import type { UpdateReport } from '../lib/update/report/summary.js';
import type { Runtime } from '../lib/update/runtime.js';
import { ownGraph } from './graph.js';
import { measurementsOf } from './measurements.js';

interface Call {
  waitLimits?: WaitLimits;
  /** Tells which tasks the state machine has just run, and how they ended. */
  previous?: Pick<Previous, 'tasks' | 'results'>;
  /** When true, sources are listed rather than known by their S3 events. */
  lists?: boolean;
}

/** Adds to the AWS runtime what one call of the advance Lambda needs. `posted` returns the tasks the call posted. */
export function lambdaRuntime(
  lease: Lease | undefined,
  updateId: string,
  { waitLimits, previous: { tasks, results = [] } = {}, lists }: Call = {},
): { runtime: Runtime; posted: () => string[] } {
  const deployment = ownDeployment();
  const { smallWorkers, listsLanding } = ownBehaviour();
  const failures = new Map(results.map(({ task, error }) => [task, error]));
  const board = new TaskBoard(new S3Store(deployment.buckets.work), updateId, new Set(tasks), failures);
  const runTasks = Object.assign(board.run.bind(board), { smallWorkers });
  const runtime: Runtime = {
    ...awsRuntime(deployment, ownGraph(), { lease, waitLimits, tasks: () => runTasks }),
    notesArrivals: lists || listsLanding ? 'noted' : 'preferred',
    cost: () => costOf(usageSoFar()),
    async onEnded(report) {
      await announce(runtime, report, report.updateId === updateId);
      const url = runtime.graph.settings.openLineage?.url;
      if (url !== undefined) await (await import('./open-lineage.js')).postLineage(runtime, report, url);
    },
    wasAskedToStop: (other) => new Lease(deployment.stateTable, other).isAskedToStop(),
  };
  return { runtime, posted: () => [...board.posted] };
}

async function announce({ state }: Runtime, report: UpdateReport, isOwn: boolean): Promise<void> {
  const deployment = ownDeployment();
  const told = await Promise.allSettled([
    putMetrics(deployment, measurementsOf(report, ownBehaviour().watchedExpectations)),
    announceChanges(state, (tables) => putEndedEvent(deployment, outcomeOf(report), tables)),
  ]);
  // Throwing makes the state machine raise the alarm. Any other lost announcement must not fail an update whose tables
  // are written.
  if (isOwn && report.state === 'FAILED' && told[0].status === 'rejected') throw told[0].reason;
  for (const each of told) if (each.status === 'rejected') console.error(each.reason);
}

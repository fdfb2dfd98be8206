import type { EventBridgeEvent } from 'aws-lambda';
import { Debounce } from '../lib/aws/dynamo/debounce.js';
import { Lease } from '../lib/aws/dynamo/lease.js';
import { leavePlaces } from '../lib/aws/dynamo/waiting-place.js';
import { ownBehaviour, ownDeployment } from '../lib/aws/stack/environment.js';
import type { UpdateReport } from '../lib/update/report/summary.js';
import { requestFrom } from '../lib/update/run/request.js';
import { stopUpdate } from '../lib/update/run/update.js';
import type { UpdateRequest } from '../lib/update/runtime.js';
import { asksForDoctor, cleanUpAfterDoctor } from './doctor.js';
import { subjectOf } from './execution.js';
import { lambdaRuntime } from './runtime.js';

// Aborting an execution does not end its Lambda call, and the lease may not be taken from a call that still runs. So
// the stop is asked for first. A running call sees the request while it works, or else after it lets the lease rest.

export type AbortedEvent = EventBridgeEvent<string, { name: string; input: string | null; redriveCount?: number }>;

const WATCH_MS = 2000;

export async function onAborted({ detail: { name, input, redriveCount } }: AbortedEvent): Promise<void> {
  const execution = { Name: name, Input: JSON.parse(input ?? '{}') as unknown, RedriveCount: redriveCount };
  const { updateId, options } = subjectOf({ execution, previous: {} });
  if (asksForDoctor(options)) return cleanUpAfterDoctor(updateId);
  const [{ stateTable }, { debounce, mode }] = [ownDeployment(), ownBehaviour()];
  const lease = new Lease(stateTable, updateId);

  await lease.askToStop();
  await leavePlaces(stateTable, updateId);
  if (debounce) await new Debounce(stateTable, debounce).close(updateId);
  await stopIfAsked(requestFrom(updateId, {}, mode), lease);
}

/** Ends the update if it has been asked to stop and none of its calls is running. */
export async function stopIfAsked(request: UpdateRequest, lease: Lease): Promise<UpdateReport | undefined> {
  if (!(await lease.isAskedToStop()) || !(await lease.acquireIfResting())) return undefined;
  // The usage counters are lost when the execution is aborted, so no cost is reported.
  const runtime = { ...lambdaRuntime(lease, request.updateId).runtime, cost: undefined };
  const report = await stopUpdate(runtime, request).finally(() => lease.rest());
  await lease.release();
  return report;
}

export function watchForStop(lease: Lease): { signal: AbortSignal; end: () => void } {
  const stop = new AbortController();
  const look = async (): Promise<void> => {
    if (await lease.isAskedToStop().catch(() => false)) stop.abort();
  };
  const timer = setInterval(() => void look(), WATCH_MS);
  return { signal: stop.signal, end: () => clearInterval(timer) };
}

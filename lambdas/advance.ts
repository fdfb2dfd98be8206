import type { Context } from 'aws-lambda';
import type { AdvanceInput, AdvanceOutput, Previous, Progress } from '../lib/aws/contract/payloads.js';
import { Lease } from '../lib/aws/dynamo/lease.js';
import { leavePlaces } from '../lib/aws/dynamo/waiting-place.js';
import { ownBehaviour, ownDeployment } from '../lib/aws/stack/environment.js';
import { meter, startMeter, usageSoFar } from '../lib/aws/telemetry/meter.js';
import { putMetrics } from '../lib/aws/telemetry/notifications.js';
import { outcomeOf } from '../lib/update/report/outcome.js';
import { requestFrom } from '../lib/update/run/request.js';
import { advanceUpdate, failUpdate } from '../lib/update/run/update.js';
import type { UpdateRequest } from '../lib/update/runtime.js';
import { asksForDoctor, doctorStep } from './doctor.js';
import { subjectOf, type Step } from './execution.js';
import { lambdaRuntime } from './runtime.js';
import { onAborted, stopIfAsked, watchForStop, type AbortedEvent } from './stopping.js';
import { awaitTurn, loggedOutcome } from './turn.js';

/** This much time is kept back for the steps that cannot be suspended, such as creating a table. */
const WIND_DOWN_MS = 4 * 60_000;
const LONGEST_WAIT_SECONDS = 30;
const TASKS_PER_ROUND = 200;
/** Step Functions fails an execution at 25,000 events. These figures leave room for a last round full of retries. */
const HISTORY = { most: 10_000, ofCall: 15, ofTask: 45 };
const LONGEST_FAILURE = 10_000;
/** Matches how Step Functions describes a child execution that someone has stopped. */
const ABORTED_CHILD = /"Status":\s*"ABORTED"/;

/** Takes an update as far as it can go, and tells the state machine what to do before the next call. */
export async function handler(
  event: AdvanceInput | AbortedEvent,
  context: Context,
): Promise<AdvanceOutput | undefined> {
  if (!('execution' in event)) return void (await onAborted(event));
  const { updateId, options, previous } = subjectOf(event);
  const progress: Progress = { historyEvents: 0, waits: 0, ...previous.progress };
  if (progress.historyEvents > HISTORY.most && !previous.failure) {
    const handedOver = {
      tasks: previous.tasks,
      results: previous.results,
      progress: { ...progress, historyEvents: 0 },
    };
    return {
      next: 'CONTINUE',
      updateId,
      progress,
      continuation: { continues: { updateId, options, previous: handedOver } },
    };
  }

  startMeter(progress.usage);
  meter({ state_transitions: 3 + (previous.tasks?.length ?? 0) });
  const deadline = Date.now() + context.getRemainingTimeInMillis() - WIND_DOWN_MS;
  const step = await nextStep(updateId, options, previous, progress, deadline);
  if ('outcome' in step) return ending(step.outcome, progress);

  const { tasks = [], longestSeconds = LONGEST_WAIT_SECONDS } = step;
  const { seconds = Math.min(Math.ceil(1.3 ** progress.waits), longestSeconds) } = step;
  progress.historyEvents += HISTORY.ofCall + HISTORY.ofTask * tasks.length;
  progress.waits = tasks.length > 0 ? 0 : progress.waits + 1;
  progress.usage = usageSoFar();
  return { next: tasks.length > 0 ? 'INGEST' : 'WAIT', updateId, progress, tasks, waitSeconds: seconds };
}

function ending(outcome: NonNullable<AdvanceOutput['outcome']>, progress: Progress): AdvanceOutput {
  const { updateId, state, message } = outcome;
  if (state === 'COMPLETED' || state === 'MERGED') return { next: 'SUCCEED', updateId, progress, outcome };
  return {
    next: 'FAIL',
    updateId,
    progress,
    outcome: { ...outcome, message: `Update ${updateId} is ${state}. ${message}`.trim() },
  };
}

async function nextStep(
  updateId: string,
  options: unknown,
  previous: Previous,
  progress: Progress,
  deadline: number,
): Promise<Step> {
  if (asksForDoctor(options)) return doctorStep(updateId, previous);
  const lease = new Lease(ownDeployment().stateTable, updateId);
  let request: UpdateRequest;
  try {
    request = requestFrom(updateId, options, ownBehaviour().mode);
  } catch (error) {
    return refuse(lease, updateId, `The input of the execution is wrong: ${(error as Error).message}`, previous);
  }
  if (ABORTED_CHILD.test(previous.failure?.Cause ?? '')) await lease.askToStop();
  if (await lease.isAskedToStop()) return windUp(request, lease);
  if (previous.failure) return giveUp(request, lease, previous.failure);
  const waiting = await awaitTurn(request, lease, progress);
  if (waiting) return waiting;

  const stop = watchForStop(lease);
  const waitLimits = { deadline, signal: stop.signal };
  const { runtime, posted } = lambdaRuntime(lease, updateId, {
    waitLimits,
    previous,
    lists: progress.lists,
  });
  let report;
  try {
    report = await advanceUpdate(runtime, request).finally(async () => {
      stop.end();
      await lease.rest();
    });
  } catch (error) {
    // An aborted execution makes no further call, so this call has to end the update.
    await stopIfAsked(request, lease);
    throw error;
  }
  if (report) await lease.release();
  else report = await stopIfAsked(request, lease);
  return report ? { outcome: outcomeOf(report) } : { tasks: posted().slice(0, TASKS_PER_ROUND) };
}

/** A wrong input is a failed update like any other, since nobody may be watching the execution that a rule has started. */
async function refuse(lease: Lease, updateId: string, message: string, { failure }: Previous): Promise<Step> {
  if (failure) return { outcome: { updateId, state: 'FAILED', message } };
  if (!(await lease.acquire())) return {};
  const request = requestFrom(updateId, {}, ownBehaviour().mode);
  const { runtime } = lambdaRuntime(lease, updateId);
  return { outcome: outcomeOf(await failUpdate(runtime, request, message).finally(() => lease.release())) };
}

/** Stops the update. It waits for a call that may still be running, rather than take the lease from that call. */
async function windUp(request: UpdateRequest, lease: Lease): Promise<Step> {
  const report = await stopIfAsked(request, lease);
  if (report) return { outcome: outcomeOf(report) };
  if (await lease.isHeld()) return {};
  return {
    outcome: (await loggedOutcome(request.updateId)) ?? { updateId: request.updateId, state: 'CANCELED', message: '' },
  };
}

async function giveUp(
  request: UpdateRequest,
  lease: Lease,
  { Error, Cause }: NonNullable<Previous['failure']>,
): Promise<Step> {
  const { updateId } = request;
  const message = `the advance Lambda failed: ${Error}: ${Cause}`.slice(0, LONGEST_FAILURE);
  await leavePlaces(ownDeployment().stateTable, updateId);
  if (await lease.acquire()) {
    const report = await failUpdate(lambdaRuntime(lease, updateId).runtime, request, message).finally(() =>
      lease.release(),
    );
    return { outcome: outcomeOf(report) };
  }
  // Another execution that continued the update may have ended it.
  const outcome = await loggedOutcome(updateId);
  if (!outcome) await putMetrics(ownDeployment(), [{ name: 'UpdateFailed', value: 1 }]);
  return { outcome: outcome ?? { updateId, state: 'FAILED', message } };
}

import type { Progress } from '../lib/aws/contract/payloads.js';
import { Debounce } from '../lib/aws/dynamo/debounce.js';
import { Lease } from '../lib/aws/dynamo/lease.js';
import { DynamoStateStore } from '../lib/aws/dynamo/state-store.js';
import { WaitingPlace } from '../lib/aws/dynamo/waiting-place.js';
import { ownBehaviour, ownDeployment } from '../lib/aws/stack/environment.js';
import type { UpdateOutcome } from '../lib/state/format/pipeline.js';
import { KEYS } from '../lib/state/keys.js';
import { outcomeOf } from '../lib/update/report/outcome.js';
import { hasEnded, summarize } from '../lib/update/report/summary.js';
import { isAutomatic, isRepair, type UpdateRequest } from '../lib/update/runtime.js';
import type { Step } from './execution.js';

/** The wait is kept short, because the pipeline stands idle until the update whose turn it is wakes up. */
const WAIT: Step = { longestSeconds: 10 };

/** Returns undefined once the update has the lease. Until then, it returns what the execution is to do instead. */
export async function awaitTurn(request: UpdateRequest, lease: Lease, progress: Progress): Promise<Step | undefined> {
  const { stateTable } = ownDeployment();
  const { debounce } = ownBehaviour();
  const { updateId, cause } = request;
  if (cause === 'FILE_ARRIVAL' && debounce && !progress.settled) {
    const seconds = await new Debounce(stateTable, debounce).secondsToWait(updateId);
    if (seconds > 0) return { seconds };
    progress.settled = true;
  }
  // The update has already begun, and only renews the lease.
  if (progress.lists !== undefined) return (await lease.acquire()) ? undefined : WAIT;

  const [followUp, special] = [new WaitingPlace(stateTable, KEYS.followUp), new WaitingPlace(stateTable, KEYS.special)];
  const following = progress.follows === undefined ? undefined : await follow(progress.follows, followUp);
  if (following) return following;
  progress.follows = undefined;

  const plain = isPlain(request);
  const ahead = plain ? await Promise.all([followUp.holder(), special.holder()]) : [];
  const own = plain ? followUp : special;
  if (ahead.every((other) => (other ?? updateId) === updateId) && (await lease.acquire())) {
    progress.lists = (await own.leave(updateId)) || !isAutomatic(request);
    progress.waits = 0;
    return undefined;
  }
  const waiting = await own.join(updateId, !isAutomatic(request));
  if (!plain || waiting === undefined || waiting === updateId) return WAIT;
  if (isAutomatic(request)) return { outcome: { updateId: waiting, state: 'MERGED', message: '' } };
  progress.follows = waiting;
  return WAIT;
}

/** Returns whether any other update of the whole pipeline would serve this request as well. */
function isPlain(request: UpdateRequest): boolean {
  const { refresh, fullRefresh, fullRefreshAll, optimize, prune, replaceWhere } = request;
  return (
    refresh.length + fullRefresh.length === 0 &&
    !fullRefreshAll &&
    !(optimize ?? prune ?? replaceWhere) &&
    !isRepair(request)
  );
}

/** Waits for another update and takes its outcome. Returns undefined if that update is gone without having ended. */
async function follow(other: string, followUp: WaitingPlace): Promise<Step | undefined> {
  const deployment = ownDeployment();
  // The other update goes from the waiting place to the lease to the log. Checking in that order cannot miss it.
  if ((await followUp.holder()) === other || (await new Lease(deployment.stateTable, other).isHeld())) return WAIT;
  const outcome = await loggedOutcome(other);
  return outcome && { outcome };
}

/** Returns undefined unless the update has ended. */
export async function loggedOutcome(updateId: string): Promise<UpdateOutcome | undefined> {
  const report = summarize(updateId, await new DynamoStateStore(ownDeployment()).events(updateId));
  return hasEnded(report.state) ? outcomeOf(report) : undefined;
}

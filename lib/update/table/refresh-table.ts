import { failsFlow, isRetryable, messageOf, UserError } from '../../common/errors.js';
import { pause, throwIfStopping } from '../../common/pausing.js';
import { flowsInto, type Dataset, type Flow } from '../../pipeline/graph.js';
import type { NewEvent } from '../../state/format/batch.js';
import type { TableState } from '../../state/format/table.js';
import type { Table } from '../../state/tables.js';
import type { Occasion } from '../batch/recovery.js';
import { recoverBatch, runBatch, saveCheckpoint } from '../batch/run.js';
import { resumeDeletion } from '../erase/deletion.js';
import { withoutErasedQuotes } from '../erase/unquoting.js';
import { resumeExpiry } from '../maintenance/expiry.js';
import { resumeUpkeep } from '../maintenance/upkeep.js';
import { resumeWidening } from '../maintenance/widening.js';
import { inputsByKey } from '../plan/input-keys.js';
import { isFinished, planBatch } from '../plan/plan-batch.js';
import { nextDue, runDue } from '../repair/replaying.js';
import { noteRevisions } from '../repair/revisions.js';
import { flowFailed, flowWarning } from '../report/events.js';
import { isRepair, type Update } from '../runtime.js';
import { publishComments } from './comments.js';
import { abandonNext, openGeneration, removeDiscarded, swapInNext } from './generations.js';

const LONGEST_PAUSE_SECONDS = 60;

/** Maps the name of each failed flow to the event that reports the failure. */
export type Failures = Map<string, NewEvent>;

/** Finishes whatever was left half done on a table. */
export async function recoverTable(update: Update, table: Table, occasion: Occasion = 'interrupted'): Promise<void> {
  await resumeUpkeep(update, table);
  await resumeExpiry(update, table);
  await resumeDeletion(update, table);
  await resumeWidening(update, table);
  await recoverBatch(update, table, occasion);
  if (table.state.swapping) await swapInNext(update, table);
}

/** Brings a table up to date. In production a transient fault gets it another turn, after a growing pause. */
export async function refreshTable(update: Update, dataset: Dataset): Promise<Failures> {
  const table = update.tables.named(dataset.name);
  const publishedBefore = table.state.live?.published;
  // A repair leaves the building of a streaming table to an update in which all its flows run.
  const isUnbuilt = !table.state.live || table.state.fullRefreshDue === true || table.state.next !== undefined;
  if (isUnbuilt && !flowsInto(update.graph, dataset.name).every((flow) => takesNewInput(update, dataset, flow)))
    return new Map();
  for (;;) {
    try {
      return await takeTurn(update, table, dataset, publishedBefore);
    } catch (error) {
      if (!isRetryable(error)) throw error;
      const failed = failuresSoFar(update, table);
      const seconds = Math.min(3 ** failed.retries, LONGEST_PAUSE_SECONDS);
      const warning = flowWarning(
        flowsInto(update.graph, dataset.name)[0]!,
        `trying again in ${seconds} s: ${messageOf(error)}`,
      );
      await table.save({ failed: { ...failed, retries: failed.retries + 1 } }, [warning]);
      await pause(update, seconds * 1000);
    }
  }
}

function failuresSoFar({ pass }: Update, { state: { failed } }: Table): NonNullable<TableState['failed']> {
  return failed?.pass === pass ? failed : { pass, flows: [], retries: 0 };
}

/** A table's flows run one by one, since it has one writer. A flow that fails does not stop the rest. */
async function takeTurn(update: Update, table: Table, dataset: Dataset, publishedBefore?: number): Promise<Failures> {
  const flows = flowsInto(update.graph, dataset.name);
  const earlier = failuresSoFar(update, table);
  const failures: Failures = new Map(earlier.flows);
  const mayRetry = update.request.mode === 'production' && earlier.retries < update.graph.settings.flowRetries;
  const attempt = async (blamed: Flow[], work: () => Promise<void>): Promise<void> => {
    try {
      await work();
    } catch (error) {
      if (!failsFlow(error) || (mayRetry && isRetryable(error))) throw error;
      error.message = (await withoutErasedQuotes(update, table, [error.message]))[0]!;
      for (const flow of blamed) if (!failures.has(flow.name)) failures.set(flow.name, flowFailed(flow, error));
      await table.save({ failed: { ...earlier, flows: [...failures] } });
    }
  };

  const resumed = flows.filter(({ name }) => name === table.state.intent?.flow);
  // An earlier update's batch that is still open has failed again, and a full refresh is the way past it.
  if (table.state.fullRefreshDue) await attempt(flows, () => recoverBatch(update, table, 'discarded'));
  await attempt(resumed.length > 0 ? resumed : flows, () => recoverTable(update, table));
  await attempt(flows, async () => {
    checkNoOpenBatch(table);
    await openGeneration(update, table, dataset);
    await noteRevisions(update, table);
  });
  // What a repair has left due comes before any new input, and in the order of its batches.
  for (let due; failures.size === 0 && (due = await nextDue(update, table));) {
    const work = due;
    await attempt([work.flow], () => runDue(update, table, work));
  }
  if (failures.size > 0 && (await nextDue(update, table)))
    await attempt(flows, () => Promise.reject(new UserError('it waits for the repair of another of its flows')));
  for (const flow of flows.filter((each) => takesNewInput(update, dataset, each))) {
    const awaited = flow.dependsOn?.find((other) => failures.has(other));
    const skip = (): Promise<void> =>
      Promise.reject(new UserError(`it did not run, because it depends on ${awaited}, which failed`));
    if (!failures.has(flow.name)) await attempt([flow], awaited ? skip : () => runFlow(update, table, dataset, flow));
  }

  const [failure] = failures.values();
  if (failure && table.state.next) {
    await attempt(flows, () =>
      Promise.reject(new UserError('the table keeps its old rows, because another of its flows failed')),
    );
  }
  await attempt(flows, async () => {
    await (failure ? abandonNext(table) : swapInNext(update, table));
    await removeDiscarded(update, table);
    if (!failure) await publishComments(update, table, dataset, table.state.live?.published !== publishedBefore);
  });
  return failures;
}

/** A rewind or an erasure gives no stream new input. A reload brings the readers of its tables up to date, and takes nothing new from any source. */
function takesNewInput({ graph, request }: Update, { kind }: Dataset, flow: Flow): boolean {
  if (kind === 'materialized_view' || !isRepair(request) || (request.rewind && flow.replaceWhere)) return true;
  const streamsSource = [...inputsByKey(graph, flow).values()].some(({ kind, stream }) => stream && kind !== 'dataset');
  return request.reload !== undefined && !streamsSource;
}

function checkNoOpenBatch({ state: { intent, chore } }: Table): void {
  if (chore)
    throw new UserError(
      `its ${chore.kind === 'widening' ? 'change of column types' : chore.kind} is unfinished; the next update takes it up again`,
    );
  if (intent)
    throw new UserError(
      `batch ${intent.batch} of flow ${intent.flow} is unfinished; the next update takes it up again`,
    );
}

async function runFlow(update: Update, table: Table, dataset: Dataset, flow: Flow): Promise<void> {
  checkNoOpenBatch(table);
  for (;;) {
    if (isFinished(update, table, flow)) return;
    throwIfStopping(update);
    const planned = await planBatch(update, table, dataset, flow);
    await ('write' in planned
      ? runBatch(update, table, flow.name, planned)
      : saveCheckpoint(table, flow.name, planned));
  }
}

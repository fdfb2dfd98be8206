import pLimit from 'p-limit';
import { Suspended } from '../../common/errors.js';
import { allEnded } from '../../common/pausing.js';
import { flowsInto, isTable, prerequisites, type Dataset } from '../../pipeline/graph.js';
import { flowDefined, flowProgress } from '../report/events.js';
import type { DatasetReport } from '../report/summary.js';
import type { Update } from '../runtime.js';
import { abandonNext } from '../table/generations.js';
import { watchingTable } from '../table/outside-writes.js';
import { publishView } from '../table/publish-view.js';
import { refreshTable } from '../table/refresh-table.js';

/** A standing is a dataset's progress, as its readers see it. */
type Standing = { is: 'ready' | 'suspended' } | { is: 'failed'; because: string };

// The limit is well under the 20 queries at once that Athena allows in most regions.
const DATASETS_AT_ONCE = 8;

/**
 * Runs every dataset as soon as its inputs are done. `reports` say what earlier parts of this update have already
 * settled. Throws `Suspended` if some work is suspended.
 */
export async function runDatasets(update: Update, reports: DatasetReport[]): Promise<void> {
  const limit = pLimit(DATASETS_AT_ONCE);
  const standings = new Map<string, Promise<Standing>>();

  const run = async (dataset: Dataset): Promise<Standing> => {
    const { name } = dataset;
    const inputs = await Promise.all(prerequisites(update.graph, name).flatMap((input) => standings.get(input) ?? []));
    const failed = inputs.find((input) => input.is === 'failed');
    const status = reports.find((report) => report.name === name)?.status;
    if (status === 'FAILED') return { is: 'failed', because: name };
    if (status === 'COMPLETED') return { is: 'ready' };
    if (status === 'EXCLUDED' && isTable(dataset)) return { is: 'ready' };
    // A temporary view has no status, and in an update that only optimizes or prunes nothing has.
    const runs = status !== undefined && status !== 'EXCLUDED' && status !== 'SKIPPED';
    if (failed && runs) await skip(update, dataset, failed.because);
    const blocking = failed ?? inputs.find((input) => input.is === 'suspended');
    return blocking ?? (runs ? limit(() => refresh(update, dataset, status === 'QUEUED')) : { is: 'ready' });
  };

  for (const dataset of update.graph.datasets) standings.set(dataset.name, run(dataset));
  if ((await allEnded([...standings.values()])).some(({ is }) => is === 'suspended')) throw new Suspended();
}

async function skip({ graph, recorder, tables }: Update, { name }: Dataset, because: string): Promise<void> {
  await abandonNext(tables.named(name));
  await recorder.log(
    ...flowsInto(graph, name).map((flow) => flowProgress(flow, 'SKIPPED', `skipped because ${because} failed`)),
  );
}

async function refresh(update: Update, dataset: Dataset, starting: boolean): Promise<Standing> {
  const flows = flowsInto(update.graph, dataset.name);
  if (update.signal?.aborted) return { is: 'suspended' };
  if (starting) await update.recorder.log(...flows.map((flow) => flowProgress(flow, 'STARTING')));
  try {
    const failures = await (isTable(dataset)
      ? watchingTable(update, update.tables.named(dataset.name), () => refreshTable(update, dataset))
      : publishView(update, dataset));
    const columns = update.tables.named(dataset.name).state.live?.columns ?? [];
    await update.recorder.log(
      ...flows.map((flow) => flowDefined(flow, dataset, columns)),
      ...flows.map((flow) => failures.get(flow.name) ?? flowProgress(flow, 'COMPLETED')),
    );
    return failures.size > 0 ? { is: 'failed', because: dataset.name } : { is: 'ready' };
  } catch (error) {
    if (error instanceof Suspended) return { is: 'suspended' };
    throw error;
  }
}

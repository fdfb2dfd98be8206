import type { DatasetRun } from '../../api.js';
import { ask, useLoaded, type Loaded } from '../server.js';
import type { Shown } from '../shown.js';

/** Loads a dataset's part in the latest updates, newest first, and reloads when the running update advances it. */
export function useRuns(dataset: string, { status, dataVersion }: Shown): Loaded<DatasetRun[]> {
  const now = status.latest?.datasets.find(({ name }) => name === dataset);
  const version = [dataVersion, status.latest?.updateId, now?.status, now?.rows].join();
  return useLoaded((signal) => ask('GET /api/runs', { dataset }, signal), dataset, version);
}

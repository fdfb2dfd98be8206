import { columnLineage } from '../lineage/columns.js';
import { readTableStates } from '../state/tables.js';
import { storedColumns } from '../update/inspect/stored-columns.js';
import type { UpdateReport } from '../update/report/summary.js';
import { isAutomatic, type Runtime } from '../update/runtime.js';
import { Datasets } from './datasets.js';
import type { Site } from './naming.js';
import { runsOf, type UpdateRuns } from './runs.js';

export { postRuns } from './endpoint.js';
export type { UpdateRuns } from './runs.js';

type Ended = Pick<Runtime, 'graph' | 'pipelineId' | 'state' | 'sources' | 'existingTables'>;

/**
 * Describes an ended update as OpenLineage runs. A triggered update that found nothing to do has no runs, as there may
 * be one such update a second.
 */
export async function openLineageRuns(
  { graph, pipelineId, state, sources, existingTables }: Ended,
  report: UpdateReport,
  site: Pick<Site, 'tables' | 'catalog'>,
): Promise<UpdateRuns | undefined> {
  const isIdle = report.state === 'COMPLETED' && report.datasets.every(({ rows }) => rows === null);
  if (isIdle && (report.datasets.length === 0 || isAutomatic(report))) return undefined;
  const [events, states] = await Promise.all([state.events(report.updateId), readTableStates(state)]);
  const lineage = await columnLineage(graph, storedColumns({ graph, sources, existingTables }, states));
  const datasets = new Datasets(graph, lineage, { ...site, database: pipelineId, sources });
  return runsOf({ graph, report, events, datasets, namespace: graph.settings.openLineage!.namespace, job: pipelineId });
}

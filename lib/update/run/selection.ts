import { UsageError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { datasetNamed, datasetsRead, flowsInto, isTable, type Dataset, type Graph } from '../../pipeline/graph.js';
import { PROPERTIES } from '../../pipeline/settings/properties.js';
import type { Selection, UpdateRequest } from '../runtime.js';

export interface Selected {
  refreshed: Set<string>;
  rebuilt: Set<string>;
}

export function mayReset({ properties }: Dataset): boolean {
  return properties[PROPERTIES.resetAllowed]?.toLowerCase() !== 'false';
}

/** Decides which datasets an update refreshes, and which of those it rebuilds. */
export function select(graph: Graph, request: Omit<UpdateRequest, 'updateId' | 'cause' | 'mode'>): Selected {
  const { refresh, fullRefresh, fullRefreshAll, optimize, prune } = request;
  const stored = graph.datasets.filter(({ kind }) => kind !== 'temporary_view');
  const names = stored.map(({ name }) => name);
  const named = [...refresh, ...fullRefresh];
  if (fullRefreshAll && named.length > 0)
    throw new UsageError('a full refresh of everything takes no list of tables; give one or the other');
  if ([named.length > 0 || fullRefreshAll, optimize, prune].filter(Boolean).length > 1)
    throw new UsageError('an update refreshes, optimizes or prunes; ask for one of these');
  const unknown = [...named, ...(optimize ?? [])].find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new UsageError(
      `there is no table "${unknown}" to ${optimize ? 'optimize' : 'refresh'}${suggest(unknown, names)}`,
    );
  const guarded = fullRefresh.find((name) => !mayReset(datasetNamed(graph, name)));
  if (guarded)
    throw new UsageError(
      `${guarded} has ${PROPERTIES.resetAllowed} = false, which bars a full refresh; remove that property to allow it`,
    );

  const refreshed = new Set(named.length > 0 ? named : names);
  // A view goes with the tables under it, or a change of their columns would leave it stale.
  for (const dataset of graph.datasets) {
    if (!isTable(dataset) && datasetsRead(flowsInto(graph, dataset.name)).some((input) => refreshed.has(input)))
      refreshed.add(dataset.name);
  }
  return { refreshed, rebuilt: rebuiltTables(graph, request) };
}

/** Returns the tables that a request rebuilds, without checking the request. */
export function rebuiltTables({ datasets }: Graph, { fullRefresh, fullRefreshAll }: Selection): Set<string> {
  const resettable = datasets.filter((dataset) => dataset.kind !== 'temporary_view' && mayReset(dataset));
  return new Set(fullRefreshAll ? resettable.map(({ name }) => name) : fullRefresh);
}

import { UsageError, UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import {
  datasetNamed,
  datasetsRead,
  downstreamNames,
  flowsInto,
  isTable,
  streamingDependants,
  upstreamNames,
  type Graph,
} from '../../pipeline/graph.js';
import { checkPredicate } from '../../pipeline/resolve/dataset-rules.js';
import { mayReset, PROPERTIES } from '../../pipeline/settings/properties.js';
import { isRepair, type Rewind, type Selection, type UpdateRequest } from '../runtime.js';

export interface Selected {
  refreshed: Set<string>;
  rebuilt: Set<string>;
}

/** Decides which datasets an update refreshes, and which of those it rebuilds. */
export function select(graph: Graph, request: Omit<UpdateRequest, 'updateId' | 'cause' | 'mode'>): Selected {
  const { refresh, fullRefresh, fullRefreshAll, optimize, prune, rewind, reload, erase, cascade } = request;
  const stored = graph.datasets.filter(({ kind }) => kind !== 'temporary_view');
  const names = stored.map(({ name }) => name);
  const named = [...refresh, ...fullRefresh];
  if (fullRefreshAll && named.length > 0)
    throw new UsageError('a full refresh of everything takes no list of tables; give one or the other');
  if ([named.length > 0 || fullRefreshAll, optimize, prune, rewind, reload, erase].filter(Boolean).length > 1)
    throw new UsageError('an update refreshes, optimizes, prunes, rewinds, reloads or erases; ask for one of these');
  if (cascade && fullRefresh.length === 0 && !fullRefreshAll)
    throw new UsageError('cascade goes with a full refresh; name the tables to rebuild');
  const unknown = [...named, ...(optimize ?? []), ...(rewind?.tables ?? [])].find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new UsageError(
      `there is no table "${unknown}" to ${optimize ? 'optimize' : rewind ? 'rewind' : 'refresh'}${suggest(unknown, names)}`,
    );
  if (rewind) checkRewind(graph, rewind);
  if (erase) checkErase(graph, erase.table);
  const stranded = cascade ? fullRefresh.flatMap((name) => streamingDependants(graph, name)) : [];
  const guarded = [...fullRefresh, ...stranded].find((name) => !mayReset(datasetNamed(graph, name)));
  if (guarded)
    throw new UsageError(
      `${guarded} has ${PROPERTIES.resetAllowed} = false, which bars a full refresh; remove that property to allow it`,
    );

  const refreshed = new Set(
    named.length > 0 ? [...named, ...(cascade ? downstreamNames(graph, fullRefresh) : [])] : names,
  );
  for (const [table, predicate] of Object.entries(request.replaceWhere ?? {})) {
    if ((!refreshed.has(table) && names.includes(table)) || (optimize ?? prune) || isRepair(request))
      throw new UsageError(`a backfill needs an update that refreshes ${table}; ask for that alone`);
    checkBackfill(graph, table, predicate);
  }
  // A view goes with the tables under it, or a change of their columns would leave it stale.
  for (const dataset of graph.datasets) {
    if (!isTable(dataset) && datasetsRead(flowsInto(graph, dataset.name)).some((input) => refreshed.has(input)))
      refreshed.add(dataset.name);
  }
  return { refreshed, rebuilt: rebuiltTables(graph, request) };
}

function checkErase({ datasets }: Graph, table: string): void {
  const tables = datasets.filter(isTable).map(({ name }) => name);
  if (tables.includes(table)) return;
  const owner = datasets.find(({ quarantine }) => quarantine === table)?.name;
  if (owner)
    throw new UsageError(`${table} is the quarantine of ${owner}, and is cleared with it; erase from ${owner}`);
  throw new UsageError(`there is no table "${table}" to erase from${suggest(table, tables)}`);
}

function checkBackfill({ flows }: Graph, table: string, sql: string): void {
  const ranged = flows.filter(({ replaceWhere }) => replaceWhere);
  const own = ranged.find(({ target }) => target === table)?.replaceWhere;
  const tables = ranged.map(({ target }) => target);
  if (!own) throw new UsageError(`there is no table "${table}" with a REPLACE WHERE flow${suggest(table, tables)}`);
  try {
    checkPredicate({ ...own, sql });
  } catch (error) {
    throw error instanceof UserError ? new UsageError(`the predicate for ${table} is wrong: ${error.message}`) : error;
  }
}

function checkRewind(graph: Graph, { tables, back, to }: Rewind): void {
  if ((back === undefined) === (to === undefined))
    throw new UsageError('say how far to rewind: back by a number of updates, or else to an update or a time');
  const isStreamingTable = (name: string): boolean => datasetNamed(graph, name).kind === 'streaming_table';
  if (tables.some(isStreamingTable)) return;
  const inputs = [...upstreamNames(graph, tables)].filter(isStreamingTable);
  throw new UsageError(
    `${tables[0]} always equals its query, so it has nothing to rewind; correct its query or its input${inputs.length > 0 ? `, or rewind ${inputs[0]}` : ''}`,
  );
}

/** Returns the tables that a request rebuilds, without checking the request. */
export function rebuiltTables(graph: Graph, { fullRefresh, fullRefreshAll, cascade }: Selection): Set<string> {
  const resettable = graph.datasets
    .filter((dataset) => dataset.kind !== 'temporary_view' && mayReset(dataset))
    .map(({ name }) => name);
  const downstream = cascade ? downstreamNames(graph, fullRefresh) : new Set();
  return new Set([...fullRefresh, ...resettable.filter((name) => fullRefreshAll || downstream.has(name))]);
}

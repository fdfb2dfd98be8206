import { tmpdir } from 'node:os';
import { basename, resolve } from 'node:path';
import type { DeploymentOutput } from '../../aws/contract/deployment.js';
import { UsageError } from '../../common/errors.js';
import { columnLineage } from '../../lineage/columns.js';
import type { Description } from '../../lineage/description.js';
import { pipelineMap } from '../../lineage/map.js';
import { FolderStore } from '../../local/folder-store.js';
import { localTasks } from '../../local/runtime.js';
import { checkTypes, type KnownColumns } from '../../pipeline/check/check-types.js';
import type { Graph } from '../../pipeline/graph.js';
import type { LoadedPipeline } from '../../pipeline/load/load.js';
import { loadLocalPipeline } from '../../pipeline/load/stand-ins.js';
import { DefinitionError, Problems, type Problem } from '../../pipeline/problems.js';
import { updateSettings } from '../../pipeline/settings/update.js';
import { withNextColumns } from '../../update/inspect/check.js';
import { storedColumns } from '../../update/inspect/stored-columns.js';
import { checkFolder, withLocalPipeline } from './local-pipeline.js';
import { CONFIGURED_BY_CONSTRUCT, type Target } from './options.js';
import { readerOf } from './reader.js';

class Locked extends Error {}

/** Returns a pipeline's definition and lineage, with any mistakes among the problems. Nothing is written. */
export async function describePipeline(target: Target, conf?: Record<string, string>): Promise<Description> {
  if ('deployment' in target) return describeDeployed(target.deployment, conf);
  const { folder } = target;
  checkFolder(folder);
  let loaded: LoadedPipeline;
  try {
    loaded = loadLocalPipeline(folder, conf);
  } catch (error) {
    if (!(error instanceof DefinitionError)) throw error;
    return unreadable(basename(resolve(folder)), error.problems);
  }
  const { graph, problems } = loaded;
  const describe = (known: KnownColumns): Promise<Description> => described(graph, problems, known);
  try {
    return await withLocalPipeline(
      folder,
      'read',
      (ports) => withNextColumns({ ...ports, graph }, new Set(), problems, describe),
      { onLocked: () => Promise.reject(new Locked()) },
    );
  } catch (error) {
    if (!(error instanceof Locked)) throw error;
  }
  // A run has the database, and tells what it has stored so far.
  const states = new Map(await (await readerOf(target)).tableStates());
  const sources = new FolderStore(folder);
  const runTasks = localTasks({ sources, work: new FolderStore(tmpdir()), scratch: tmpdir() });
  return describe(storedColumns({ graph, sources, runTasks }, states));
}

async function describeDeployed(deployment: DeploymentOutput, conf?: Record<string, string>): Promise<Description> {
  if (conf) throw new UsageError(CONFIGURED_BY_CONSTRUCT);
  const [{ deployedGraph }, { awsPorts }] = await Promise.all([
    import('../../aws/stack/deployed-graph.js'),
    import('../../aws/runtime.js'),
  ]);
  const [graph, states] = await Promise.all([
    deployedGraph(deployment),
    (await readerOf({ deployment })).tableStates(),
  ]);
  const { sources, existingTables } = awsPorts(deployment);
  return described(graph, new Problems(), storedColumns({ graph, sources, existingTables }, new Map(states)));
}

async function described(graph: Graph, problems: Problems, known: KnownColumns): Promise<Description> {
  await checkTypes(graph, known, problems);
  problems.allowWhatRunsOnAws();
  return { graph, problems: problems.all, map: pipelineMap(graph), lineage: await columnLineage(graph, known) };
}

function unreadable(name: string, problems: Problem[]): Description {
  const settings = updateSettings(new Map(), '', new Problems());
  const graph: Graph = { name, settings, datasets: [], flows: [], savedQueries: [] };
  return { graph, problems, map: pipelineMap(graph), lineage: { columns: {}, edges: [], untraced: [] } };
}

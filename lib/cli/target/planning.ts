import { tmpdir } from 'node:os';
import { UsageError } from '../../common/errors.js';
import { localRuntime } from '../../local/runtime.js';
import { loadPipeline } from '../../pipeline/load/load.js';
import { loadLocalPipeline } from '../../pipeline/load/stand-ins.js';
import type { Problem } from '../../pipeline/problems.js';
import { inProcessTasks } from '../../sources/in-process-tasks.js';
import { readPipelineState } from '../../state/pipeline.js';
import { checkUpdate } from '../../update/run/check-and-advance.js';
import { select } from '../../update/run/selection.js';
import type { Runtime, UpdateRequest } from '../../update/runtime.js';
import { withLocalPipeline } from './local-pipeline.js';
import { CONFIGURED_BY_CONSTRUCT, type Target } from './options.js';

export interface Planning {
  conf?: Record<string, string>;
  /** On a stack, this folder's definition is planned in place of the deployed one. */
  definition?: string;
  onProblems?: (problems: Problem[]) => void;
}

/** Calls `use` with a runtime that holds no lease, for a request that has passed its checks. */
export async function withPlanningRuntime<Result>(
  target: Target,
  request: UpdateRequest,
  { conf, definition, onProblems }: Planning,
  use: (runtime: Runtime) => Promise<Result>,
): Promise<Result> {
  if ('folder' in target) {
    const { graph, problems } = loadLocalPipeline(target.folder, conf);
    return withLocalPipeline(target.folder, 'read', async (ports) => {
      const runtime = localRuntime(ports, graph);
      if (!problems.hasErrors) select(graph, request);
      await checkUpdate(runtime, request, problems);
      onProblems?.(problems.all);
      return use(runtime);
    });
  }

  if (conf && definition === undefined) throw new UsageError(CONFIGURED_BY_CONSTRUCT);
  const loaded = definition === undefined ? undefined : loadPipeline(definition, conf);
  loaded?.problems.throwIfErrors();
  const graph =
    loaded?.graph ?? (await (await import('../../aws/stack/deployed-graph.js')).deployedGraph(target.deployment));
  select(graph, request);
  const { awsRuntime } = await import('../../aws/runtime.js');
  // The sources are read with the caller's own access.
  const runtime = awsRuntime(target.deployment, graph, {
    tasks: (ports) => inProcessTasks({ ...ports, scratch: tmpdir() }),
  });
  await readPipelineState(runtime.state);
  return use(runtime);
}

import { tmpdir } from 'node:os';
import type { DeploymentOutput } from '../../aws/contract/deployment.js';
import { counted } from '../../common/formatting.js';
import { localRuntime } from '../../local/runtime.js';
import { loadPipeline } from '../../pipeline/load/load.js';
import { loadLocalPipeline } from '../../pipeline/load/stand-ins.js';
import { inProcessTasks } from '../../sources/in-process-tasks.js';
import { readPipelineState } from '../../state/pipeline.js';
import { previewUpdate, type FlowPreview } from '../../update/inspect/preview.js';
import { checkUpdate } from '../../update/run/check-and-advance.js';
import { select } from '../../update/run/selection.js';
import type { UpdateRequest } from '../../update/runtime.js';
import { FAILED } from '../exit-codes.js';
import { print, printable, printProblems, stdoutColors } from '../output/terminal.js';
import { textTable } from '../output/text-table.js';
import { localRequest } from '../running/run-update.js';
import { withLocalPipeline } from '../target/local-pipeline.js';
import { targetOf } from '../target/options.js';
import type { RunOptions } from './run.js';

export async function plan(folder: string, options: RunOptions): Promise<number> {
  const { refresh, fullRefresh, fullRefreshAll, conf, json } = options;
  const request = localRequest({ refresh, fullRefresh, fullRefreshAll });
  const target = await targetOf(folder, options);
  const previews = await ('folder' in target
    ? planLocally(folder, request, conf)
    : planOnStack(target.deployment, folder, request, conf));

  const headings = ['Table', 'Would', 'Reading', 'Why'].map((title) => ({ title }));
  print(json ? JSON.stringify(previews, undefined, 2) : textTable(headings, previews.map(cells), stdoutColors));
  return previews.some(({ error }) => error !== undefined) ? FAILED : 0;
}

function planLocally(folder: string, request: UpdateRequest, conf: RunOptions['conf']): Promise<FlowPreview[]> {
  const { graph, problems } = loadLocalPipeline(folder, conf);
  return withLocalPipeline(folder, 'read', async (ports) => {
    const runtime = localRuntime(ports, graph);
    if (!problems.hasErrors) select(graph, request);
    await checkUpdate(runtime, request, problems);
    printProblems(problems.all);
    return previewUpdate(runtime, request);
  });
}

/** Plans the folder's definition against the stack's state, with the caller's own access to the sources. */
async function planOnStack(
  deployment: DeploymentOutput,
  folder: string,
  request: UpdateRequest,
  conf: RunOptions['conf'],
): Promise<FlowPreview[]> {
  const { graph, problems } = loadPipeline(folder, conf);
  problems.throwIfErrors();
  const { awsRuntime } = await import('../../aws/runtime.js');
  const runtime = awsRuntime(deployment, graph, { tasks: (ports) => inProcessTasks({ ...ports, scratch: tmpdir() }) });
  await readPipelineState(runtime.state);
  return previewUpdate(runtime, request);
}

function cells({
  dataset,
  flow,
  technique,
  reason = '',
  files,
  bytes,
  messages,
  tables,
  error,
}: FlowPreview): string[] {
  const { dim, green, red } = stdoutColors;
  const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
  const reading = [
    ...(files > 0 ? [`${counted(files, 'file')} (${size})`] : []),
    ...(messages > 0 ? [counted(messages, 'message')] : []),
    ...tables,
  ];
  return [
    flow === dataset ? dataset : `${dataset} (${flow})`,
    (error !== undefined ? red : ['NO_OP', 'SKIP'].includes(technique) ? dim : green)(technique),
    reading.join(', '),
    printable(error ?? reason),
  ];
}

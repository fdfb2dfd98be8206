import { counted } from '../../common/formatting.js';
import { previewUpdate, type FlowPreview } from '../../update/inspect/preview.js';
import { previewLosses } from '../../update/repair/full-refresh.js';
import { FAILED } from '../exit-codes.js';
import { print, printable, printProblems, stdoutColors, warn } from '../output/terminal.js';
import { textTable } from '../output/text-table.js';
import { localRequest } from '../running/run-update.js';
import { targetOf } from '../target/options.js';
import { withPlanningRuntime } from '../target/planning.js';
import type { RunOptions } from './run.js';

export async function plan(folder: string, options: RunOptions): Promise<number> {
  const { refresh, fullRefresh, fullRefreshAll, cascade, replaceWhere, conf, json } = options;
  const request = localRequest({ refresh, fullRefresh, fullRefreshAll, cascade, replaceWhere });
  const planning = { conf, definition: folder, onProblems: printProblems };
  const previews = await withPlanningRuntime(await targetOf(folder, options), request, planning, async (runtime) => {
    (await previewLosses(runtime, request)).forEach(warn);
    return previewUpdate(runtime, request);
  });

  const headings = ['Table', 'Would', 'Reading', 'Why'].map((title) => ({ title }));
  print(json ? JSON.stringify(previews, undefined, 2) : textTable(headings, previews.map(cells), stdoutColors));
  return previews.some(({ error }) => error !== undefined) ? FAILED : 0;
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

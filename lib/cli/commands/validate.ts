import { counted } from '../../common/formatting.js';
import { loadLocalPipeline } from '../../pipeline/load/stand-ins.js';
import { checkPipeline } from '../../update/inspect/check.js';
import type { ConfOptions } from '../arguments.js';
import { print, printProblems } from '../output/terminal.js';
import { withLocalPipeline } from '../target/local-pipeline.js';

export async function validate(folder: string, { conf }: ConfOptions): Promise<number> {
  const { graph, problems } = loadLocalPipeline(folder, conf);
  await withLocalPipeline(folder, 'read', (ports) => checkPipeline({ ...ports, graph }, new Set(), problems));
  problems.allowWhatRunsOnAws();
  problems.throwIfErrors();
  printProblems(problems.all);
  print(`${graph.name}: ${counted(graph.datasets.length, 'dataset')}, no errors.`);
  return 0;
}

import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { loadLocalPipeline } from '../../lib/pipeline/load/stand-ins.js';
import { formatProblem } from '../../lib/pipeline/problems.js';
import { checkPipeline } from '../../lib/update/inspect/check.js';
import { tempFolder, type Files } from '../support/folder.js';

/** Does what `lakeline validate` does. */
export async function validated(files: Files) {
  const folder = tempFolder(files);
  const { graph, problems } = loadLocalPipeline(folder);
  await withLocalPipeline(folder, 'read', (ports) => checkPipeline({ ...ports, graph }, new Set(), problems));
  return { graph, names: graph.datasets.map(({ name }) => name), problems: problems.all.map(formatProblem) };
}

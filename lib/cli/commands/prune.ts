import { loadLocalPipeline } from '../../pipeline/load/stand-ins.js';
import { inactiveNames, namesToPrune } from '../../update/maintenance/inactive.js';
import { print } from '../output/terminal.js';
import { runUpdate, type UpdateOptions } from '../running/run-update.js';
import { targetOf } from '../target/options.js';
import { readerOf } from '../target/reader.js';

export interface PruneOptions extends UpdateOptions {
  tables?: string[];
  dryRun?: boolean;
}

export async function prune(folder: string | undefined, options: PruneOptions): Promise<number> {
  const { tables = [], dryRun, conf, json } = options;
  if (!dryRun) return runUpdate(folder, { prune: tables }, options);

  const target = await targetOf(folder, options);
  const states = new Map(await (await readerOf(target)).tableStates());
  // On a stack, the last update's marks say what has left the definition.
  let inactive = [...states].flatMap(([name, state]) => (state.inactive ? [name] : []));
  if ('folder' in target) {
    const { graph, problems } = loadLocalPipeline(target.folder, conf);
    problems.throwIfErrors();
    inactive = inactiveNames(graph, states);
  }
  const names = namesToPrune(inactive, tables);
  if (json) print(JSON.stringify(names));
  else
    print(
      names.length > 0 ? names.map((name) => `${name}: would be dropped`).join('\n') : 'There is nothing to prune.',
    );
  return 0;
}

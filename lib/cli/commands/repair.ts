import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stepText } from '../../update/repair/describe.js';
import { previewRepair } from '../../update/repair/plan.js';
import type { Rewind, UpdateRequest } from '../../update/runtime.js';
import { print, printable, printProblems, stdoutColors, warn } from '../output/terminal.js';
import { textTable } from '../output/text-table.js';
import { localRequest, runUpdate, type UpdateOptions } from '../running/run-update.js';
import { targetOf } from '../target/options.js';
import { withPlanningRuntime } from '../target/planning.js';

export interface RepairOptions extends UpdateOptions {
  dryRun?: boolean;
}

export function rewind(folder: string | undefined, options: RepairOptions & Rewind): Promise<number> {
  const { tables, back, to } = options;
  return repair(folder, { rewind: { tables, back, to } }, options);
}

export function reload(words: string[], options: RepairOptions): Promise<number> {
  const hasFolder = options.stack === undefined || (words[0] !== undefined && isPipelineFolder(words[0]));
  const [folder, paths] = hasFolder ? [words[0], words.slice(1)] : [undefined, words];
  // The shell completes a path from the current folder, and the definition writes it from its own.
  const located = (path: string): string =>
    options.stack === undefined && existsSync(path) && !existsSync(join(folder!, path)) ? resolve(path) : path;
  return repair(folder, { reload: paths.map(located) }, options);
}

/** A stack needs no folder, so the first word counts as one only if it holds a definition. */
function isPipelineFolder(word: string): boolean {
  const isFolder = statSync(word, { throwIfNoEntry: false })?.isDirectory();
  return isFolder === true && readdirSync(word).some((name) => /^pipeline\.|\.sql$/.test(name));
}

async function repair(
  folder: string | undefined,
  asked: Pick<UpdateRequest, 'rewind' | 'reload'>,
  options: RepairOptions,
): Promise<number> {
  if (!options.dryRun) return runUpdate(folder, asked, options);
  const [target, request] = [await targetOf(folder, options), localRequest(asked)];
  const planning = { conf: options.conf, onProblems: printProblems };
  const preview = await withPlanningRuntime(target, request, planning, (runtime) => previewRepair(runtime, request));
  const rows = preview.steps.map((step) => [step.table, printable(stepText(step))]);
  if (options.json) print(JSON.stringify(preview, undefined, 2));
  else
    print(
      rows.length > 0
        ? textTable([{ title: 'Table' }, { title: 'Would' }], rows, stdoutColors)
        : 'There is nothing to repair.',
    );
  preview.warnings.forEach(warn);
  return 0;
}

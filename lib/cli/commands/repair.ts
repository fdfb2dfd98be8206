import { existsSync, readdirSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { messageOf, UsageError } from '../../common/errors.js';
import { stepText } from '../../update/repair/describe.js';
import type { Rewind, UpdateRequest } from '../../update/runtime.js';
import { print, printable, printProblems, stdoutColors, warn } from '../output/terminal.js';
import { textTable } from '../output/text-table.js';
import { previewOf } from '../running/repair-preview.js';
import { runUpdate, type UpdateOptions } from '../running/run-update.js';
import { withStoredValues } from '../target/erased-values.js';
import { checkFolder } from '../target/local-pipeline.js';
import { CONFIGURED_BY_CONSTRUCT, targetOf } from '../target/options.js';

export interface RepairOptions extends UpdateOptions {
  dryRun?: boolean;
}

export function rewind(folder: string | undefined, options: RepairOptions & Rewind): Promise<number> {
  const { tables, back, to } = options;
  return repair(folder, { rewind: { tables, back, to } }, options);
}

export function reload(words: string[], options: RepairOptions): Promise<number> {
  const [folder, paths] = splitOffFolder(words, options);
  // The shell completes a path from the current folder, and the definition writes it from its own.
  const located = (path: string): string =>
    options.stack === undefined && existsSync(path) && !existsSync(join(folder!, path)) ? resolve(path) : path;
  return repair(folder, { reload: paths.map(located) }, options);
}

function splitOffFolder(words: string[], { stack }: RepairOptions): [folder: string | undefined, rest: string[]] {
  const hasFolder = stack === undefined || (words[0] !== undefined && isPipelineFolder(words[0]));
  return hasFolder ? [words[0], words.slice(1)] : [undefined, words];
}

/** A stack needs no folder, so the first word counts as one only if it holds a definition. */
function isPipelineFolder(word: string): boolean {
  const isFolder = statSync(word, { throwIfNoEntry: false })?.isDirectory();
  return isFolder === true && readdirSync(word).some((name) => /^pipeline\.|\.sql$/.test(name));
}

export async function erase(words: string[], options: RepairOptions & { valuesFrom?: string }): Promise<number> {
  const [folder, [place = '', ...given]] = splitOffFolder(words, options);
  const [, table, column] = /^([^.]+)\.(.+)$/s.exec(place.toLowerCase()) ?? [];
  if (table === undefined || column === undefined)
    throw new UsageError(
      'name the column and then the values, as in: lakeline erase DIR customers.email ann@example.com',
    );
  const values = [...given, ...(await linesOf(options.valuesFrom))];
  if (values.length === 0) throw new UsageError('give the values to erase, after the column or with --values-from');
  if (options.dryRun) return preview(folder, { erase: { table, column, values: '' } }, options, values);
  if (options.stack !== undefined && options.conf) throw new UsageError(CONFIGURED_BY_CONSTRUCT);
  const target = await targetOf(folder, options);
  if ('folder' in target) checkFolder(target.folder);
  return withStoredValues(target, values, (path) =>
    runUpdate(folder, { erase: { table, column, values: path } }, options),
  );
}

async function linesOf(path: string | undefined): Promise<string[]> {
  if (path === undefined) return [];
  const all = await (path === '-' ? text(process.stdin) : readFile(path, 'utf8')).catch((error: unknown) => {
    throw new UsageError(`cannot read the values: ${messageOf(error)}`);
  });
  if (/[\0\uFFFD]/.test(all)) throw new UsageError('the values are not in UTF-8; save them as that, one to a line');
  return all
    .replace(/^\uFEFF/, '')
    .split(/\r?\n/)
    .filter(Boolean);
}

type Asked = Pick<UpdateRequest, 'rewind' | 'reload' | 'erase'>;

function repair(folder: string | undefined, asked: Asked, options: RepairOptions): Promise<number> {
  return options.dryRun ? preview(folder, asked, options) : runUpdate(folder, asked, options);
}

async function preview(
  folder: string | undefined,
  asked: Asked,
  options: RepairOptions,
  values: string[] = [],
): Promise<number> {
  const planning = { conf: options.conf, onProblems: printProblems };
  const planned = await previewOf(await targetOf(folder, options), asked, values, planning);
  const rows = planned.steps.map((step) => [step.table, printable(stepText(step))]);
  const headings = [{ title: 'Table' }, { title: 'Would' }];
  if (options.json) print(JSON.stringify(planned, undefined, 2));
  else print(rows.length > 0 ? textTable(headings, rows, stdoutColors) : 'There is nothing to repair.');
  planned.warnings.forEach(warn);
  return 0;
}

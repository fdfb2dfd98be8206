import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { entriesOf } from '../../../pipeline/load/find-files.js';
import { codeFilesIn } from '../../../pipeline/load/code-files.js';

const SCRIPT = /\.[cm]?[jt]s$/;
const RELATIVE_IMPORT = /\b(?:from|import|require)[\s(]*['"](\.\.?(?:\/[^'"\n]*)?)['"]/g;

/** Returns the paths at which an edit may change a folder's definition. Not all of them exist. */
export function filesToWatch(folder: string): string[] {
  const named = ['pipeline.ts', 'pipeline.json', ...codeFilesIn(folder).map(({ path }) => path)];
  const paths = new Set(named.map((file) => resolve(folder, file)));
  const folders = new Set([...paths].map(dirname));
  // The text is searched, since a module with a mistake cannot be loaded to tell its imports.
  for (const path of paths) {
    if (!SCRIPT.test(path) || !statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    for (const [, specifier] of readFileSync(path, 'utf8').matchAll(RELATIVE_IMPORT))
      for (const meant of meanings(resolve(dirname(path), specifier!))) paths.add(meant);
  }
  return [...paths, ...[...folders].flatMap(foldersWithoutFiles)];
}

/**
 * Folders without files are watched, because a folder's first SQL file changes nothing above it. Folders of data are
 * left out, as they change all the time.
 */
function foldersWithoutFiles(parent: string): string[] {
  return entriesOf(parent)
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => resolve(parent, name))
    .filter((folder) => entriesOf(folder).every((entry) => entry.isDirectory()))
    .flatMap((folder) => [folder, ...foldersWithoutFiles(folder)]);
}

function meanings(path: string): string[] {
  if (SCRIPT.test(path) || path.endsWith('.json')) return [path, path.replace(/js$/, 'ts')];
  const stem = statSync(path, { throwIfNoEntry: false })?.isDirectory() ? resolve(path, 'index') : path;
  return [`${stem}.ts`, `${stem}.js`];
}

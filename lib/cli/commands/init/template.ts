import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { ownFolder } from '../../../common/own-folder.js';

export type Language = 'typescript' | 'sql' | 'python';

const LONGEST_NAME = 40;

/** Returns the folder's name, cut down to what npm, CloudFormation and Glue all accept. */
export function nameFor(folder: string): string {
  const words = basename(folder)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  return words?.join('-').slice(0, LONGEST_NAME).replace(/-$/, '') ?? 'pipeline';
}

export function databaseFor(name: string): string {
  return `lakeline_${name.replaceAll('-', '_')}`;
}

/** Returns the text of each file of a new pipeline, by its path. */
export function templateFiles(language: Language, name: string): Map<string, string> {
  const stack = `lakeline-${name}`;
  const values: Record<string, string> = { name, stack, database: databaseFor(name) };
  const files = new Map<string, string>();
  for (const part of [language, 'common']) {
    const folder = join(ownFolder(), 'templates', part);
    for (const path of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
      if (!statSync(join(folder, path)).isFile()) continue;
      const text = readFileSync(join(folder, path), 'utf8').replace(/{{(\w+)}}/g, (_, key: string) => values[key]!);
      // npm leaves a .gitignore out of a package.
      files.set(path === 'gitignore' ? '.gitignore' : path.replaceAll(sep, '/'), text);
    }
  }
  return files;
}

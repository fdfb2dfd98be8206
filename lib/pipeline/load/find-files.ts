import { readdirSync, type Dirent } from 'node:fs';
import { join, posix } from 'node:path';

/** Lists a folder of a pipeline, without what tools keep there. */
export function entriesOf(folder: string): Dirent[] {
  return readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !/^(\.|node_modules$|cdk\.out$)/.test(name));
}

/** Returns the matching files at any depth of a pipeline's folder, as paths from that folder. */
export function findFiles(folder: string, pattern: RegExp, below = ''): string[] {
  return entriesOf(join(folder, below))
    .flatMap((entry) => {
      const path = posix.join(below, entry.name);
      return entry.isDirectory() ? findFiles(folder, pattern, path) : pattern.test(path) ? [path] : [];
    })
    .sort();
}

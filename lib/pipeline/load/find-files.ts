import { readdirSync, type Dirent } from 'node:fs';
import { join, posix } from 'node:path';

/** Lists a folder of a pipeline, without what tools keep there. */
export function entriesOf(folder: string): Dirent[] {
  return readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => !/^(\.|node_modules$|cdk\.out$)/.test(entry.name) && !isMisnamedFolder(entry),
  );
}

/** A name that is not UTF-8 does not lead back to its folder. Such a folder comes with data, and holds no definitions. */
function isMisnamedFolder(entry: Dirent): boolean {
  return entry.isDirectory() && entry.name.includes('\ufffd');
}

/** Returns the matching files at any depth of a pipeline's folder, as paths from that folder. */
export function findFiles(folder: string, pattern: RegExp, skips?: (folder: string) => boolean, below = ''): string[] {
  if (skips?.(join(folder, below))) return [];
  return entriesOf(join(folder, below))
    .flatMap((entry) => {
      const path = posix.join(below, entry.name);
      return entry.isDirectory() ? findFiles(folder, pattern, skips, path) : pattern.test(path) ? [path] : [];
    })
    .sort();
}

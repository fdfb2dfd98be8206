import ts from 'typescript';
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { readJson } from './user.js';

/** Returns the packages that a package's modules and declarations import, and that npm would not install for it. */
export function undeclaredImports(folder: string, files: string[]) {
  const { name, dependencies, peerDependencies } = readJson(folder, 'package.json');
  const declared = [name, ...Object.keys({ ...dependencies, ...peerDependencies })];
  // A bundle holds its imports, and what it leaves out is also imported by a module.
  const modules = files.filter(
    (file) => /^dist\/.*\.(js|d\.ts)$/.test(file) && !/\/bundled\/|^dist\/page\//.test(file),
  );
  return modules.flatMap((file) =>
    ts
      .preProcessFile(readFileSync(join(folder, file), 'utf8'), true, true)
      .importedFiles.map(({ fileName }) => /^(@[^/]+\/)?[^/]+/.exec(fileName)[0])
      .filter((used) => !used.startsWith('.') && !isBuiltin(used) && !declared.includes(used))
      .map((used) => `${file}: ${used}`),
  );
}

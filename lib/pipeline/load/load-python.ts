import { dirname, join } from 'node:path';
import { UserError } from '../../common/errors.js';
import { SourcePlaces } from '../api/source-places.js';
import type { Declarations } from '../declarations.js';
import { DefinitionError } from '../problems.js';
import { declarePython, targetOf } from '../python/declare.js';
import { NoPython } from '../python/environment.js';
import { evidentNames } from '../python/pipeline-files.js';
import type { Context, PythonDeclaration, PythonResult } from '../python/protocol.js';
import { runPython } from '../python/run-python.js';
import type { CodeFile } from './code-files.js';

/**
 * A folder of SQL or TypeScript may keep a copy of its pipeline in another language, which earlier releases never read.
 * This tells such a copy by a dataset or a flow that it repeats, and warns that it is passed over.
 */
export function repeatsIn({
  datasets,
  implied,
  flows,
  problems,
}: Declarations): (file: string, names: string[]) => boolean {
  const declared = new Map(
    [...flows, ...implied, ...datasets].map(({ name, location }) => [name.split('.').at(-1)!, location]),
  );
  return (file, names) => {
    const name = names.find((each) => declared.has(each));
    const first = name === undefined ? undefined : declared.get(name)!;
    if (first)
      problems.warn(
        { file, line: 1 },
        `this file is passed over, because ${first.file}:${first.line} declares ${name} too; remove one of them, or list the files to read under libraries`,
      );
    return first !== undefined;
  };
}

/** Leaves out the calls of each file that repeats what SQL or TypeScript has declared. */
export function withoutCopies(calls: PythonDeclaration[], declarations: Declarations): PythonDeclaration[] {
  const repeats = repeatsIn(declarations);
  const namesOf = (file: string): string[] =>
    calls.flatMap((call) => (call.file === file && call.name ? targetOf({ ...call, options: {} }) : []));
  const copies = [...new Set(calls.map(({ file }) => file))].filter((file) => repeats(file, namesOf(file)));
  return calls.filter(({ file }) => !copies.includes(file));
}

export interface PythonPart {
  files: CodeFile[];
  configuration: Record<string, string>;
  roots: string[];
  context: Context;
  /** The folder holds a pipeline even without these files. */
  isOptional: boolean;
}

/** Runs the Python files and adds what they declare. Returns whether any of them counts. */
export function loadPython({ files: all, isOptional, ...request }: PythonPart, declarations: Declarations): boolean {
  const { problems, broken } = declarations;
  const { folder } = request.context;
  const repeats = repeatsIn(declarations);
  // A copy that is evident from its text needs no Python at all.
  const files = all.filter((file) => !repeats(file.path, evidentNames(file)));
  if (files.length === 0) return false;
  let result: PythonResult;
  try {
    result = runPython({ ...request, files, roots: [...request.roots, join(folder, 'src'), dirname(folder)] });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const places = files.map(({ path }) => ({ file: path, line: 1 }));
    if (!isOptional || !(error instanceof NoPython))
      throw new DefinitionError([{ severity: 'error', location: places[0], message: error.message }]);
    for (const place of places) problems.warn(place, `this file is passed over: ${error.message}`);
    return false;
  }
  const calls = withoutCopies(result.declarations, declarations);
  const isCopy = (path: string): boolean =>
    result.declarations.some(({ file }) => file === path) && !calls.some(({ file }) => file === path);
  const found = result.problems.filter(({ file }) => !isCopy(file));
  for (const { severity, place, message } of found) problems[severity === 'error' ? 'error' : 'warn'](place, message);
  // A dataset whose declaration never ran is not held against its readers.
  for (const file of files.filter(({ path }) => found.some((each) => each.file === path && each.severity === 'error')))
    for (const name of evidentNames(file)) if (!calls.some((call) => targetOf(call) === name)) broken.add(name);
  declarePython(calls, result.plans, new SourcePlaces(folder), declarations);
  return files.some(({ path }) => !isCopy(path));
}

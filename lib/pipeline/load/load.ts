import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Settings } from '../api/option-schemas.js';
import { declareAll, type Definition } from '../api/pipeline.js';
import { quoteFor } from '../api/quoting.js';
import { SourcePlaces } from '../api/source-places.js';
import { Declarations } from '../declarations.js';
import { databricksMode, markAsDatabricks } from '../dialects.js';
import type { Graph } from '../graph.js';
import { DefinitionError, type Problems } from '../problems.js';
import { buildGraph } from '../resolve/build-graph.js';
import { warnOfIgnoredSetting } from '../settings/ignored.js';
import { updateSettings, type UpdateSettings } from '../settings/update.js';
import { readSqlFile } from '../sql-file/statements.js';
import { chosenFiles, codeFilesIn, type CodeFile } from './code-files.js';
import { CompiledModules } from './compiled-modules.js';
import { loadModule } from './load-module.js';
import { loadPython, repeatsIn } from './load-python.js';
import { mapPaths } from './paths.js';
import { readSettings } from './read-settings.js';

export interface LoadedPipeline {
  /** If there are errors among the problems, the graph has only the datasets that they do not touch. */
  graph: Graph;
  problems: Problems;
  configuration: Record<string, string>;
}

/** Holds a definition before its names are resolved. */
export interface Parts {
  folder: string;
  settings: Settings;
  ofUpdates: UpdateSettings;
  declarations: Declarations;
}

/** Holds all of a folder's definition but for its Python, which has yet to be run. */
interface FolderParts extends Parts {
  python: CodeFile[];
  roots: string[];
  impliesBundle: boolean;
  /** TypeScript or SQL declares a pipeline here. */
  standsAlone: boolean;
}

/** Reads a pipeline's folder. `overrides` win over the configuration values written there. */
export function loadPipeline(
  path: string,
  overrides: Record<string, string> = {},
  compiled = new CompiledModules(),
): LoadedPipeline {
  const parts = readFolder(pipelineFolder(path), overrides, compiled, true);
  const { folder, settings, declarations, python: files, roots, standsAlone } = parts;
  const part = { files, roots, configuration: settings.configuration, context: { folder, overrides } };
  if (files.length > 0 && loadPython({ ...part, isOptional: standsAlone }, declarations)) return resolved(parts);
  // Without its Python, a folder means what it would if there were none.
  const plain = parts.impliesBundle ? readFolder(folder, overrides, compiled, false) : parts;
  const passedOver = plain === parts ? [] : declarations.problems.all;
  for (const { location, message } of passedOver)
    if (files.some(({ path: file }) => file === location!.file)) plain.declarations.problems.warn(location!, message);
  if (plain.standsAlone) return resolved(plain);
  throw settingsError(`${path} holds no pipeline; add a pipeline.ts, or .sql or .py files that declare DLT datasets`);
}

export function readFolder(
  folder: string,
  overrides: Record<string, string>,
  compiled: CompiledModules,
  mayImplyBundle: boolean,
): FolderParts {
  const declarations = new Declarations();
  const all = codeFilesIn(folder);
  const hasPython = mayImplyBundle && all.some(({ language, belongs }) => language === 'python' && belongs);
  const { settings: fromFiles, ...ofBundle } = readSettings(folder, all, hasPython, declarations.problems);
  quoteFor(fromFiles.dialect ?? 'athena');
  const module = join(folder, 'pipeline.ts');
  const given = { ...fromFiles.configuration, ...overrides };
  const fromModule = existsSync(module) ? loadModule(module, folder, given, declarations, compiled) : undefined;
  const settings = { ...fromFiles, ...fromModule, configuration: fromModule?.configuration ?? given };
  const files = chosenFiles(all, settings.libraries);
  const sql = files.filter(({ language }) => language === 'sql');
  return {
    ...withSql({ folder, settings, declarations }, sql, fromModule !== undefined),
    ...ofBundle,
    python: files.filter(({ language }) => language === 'python'),
    standsAlone: fromModule !== undefined || sql.length > 0,
  };
}

/** Reads a pipeline that this process has declared. Places are named from the working directory. */
export function loadDeclared(definition: Definition, overrides: Record<string, string> = {}): LoadedPipeline {
  const [folder, declarations] = [process.cwd(), new Declarations()];
  const configuration = { ...definition.settings.configuration, ...overrides };
  quoteFor(definition.settings.dialect ?? 'athena');
  declareAll(definition, new SourcePlaces(folder), declarations);
  return resolved(withSql({ folder, settings: { ...definition.settings, configuration }, declarations }, [], true));
}

/** `fromModule` is true if TypeScript has made the declarations so far. */
function withSql(parts: Omit<Parts, 'ofUpdates'>, files: CodeFile[], fromModule: boolean): Parts {
  const { settings, declarations } = parts;
  const dialect = settings.dialect ?? (fromModule ? 'athena' : 'databricks');
  const configuration = new Map(Object.entries(settings.configuration));
  declarations.home = { catalog: settings.catalog, schema: settings.schema };
  if (fromModule && dialect === 'databricks') {
    const mode = declarations.problems.attempt('', { file: 'pipeline.ts', line: 1 }, () =>
      databricksMode(configuration),
    );
    markAsDatabricks(declarations, mode ?? { ansi: true });
  }
  const read = ({ path, text }: CodeFile, into: Declarations): unknown =>
    readSqlFile({ sql: text, location: { file: path, line: 1 } }, configuration, into, dialect);
  const isNotebook = ({ path }: CodeFile): boolean => /\.ipynb$/i.test(path);
  for (const file of files) if (!isNotebook(file)) read(file, declarations);
  const repeats = repeatsIn(declarations);
  for (const notebook of files.filter(isNotebook)) {
    const trial = new Declarations();
    read(notebook, trial);
    const names = [...trial.datasets, ...trial.flows].map(({ name }) => name.split('.').at(-1)!);
    if (!repeats(notebook.path, [...names, ...trial.broken])) read(notebook, declarations);
  }
  const file = fromModule ? 'pipeline.ts' : 'pipeline.json';
  for (const key of configuration.keys()) warnOfIgnoredSetting(key, { file, line: 1 }, declarations.problems);
  return { ...parts, ofUpdates: updateSettings(configuration, file, declarations.problems) };
}

function resolved({ folder, settings, ofUpdates, declarations }: Parts): LoadedPipeline {
  const graph = buildGraph({ name: settings.name ?? basename(folder), settings: ofUpdates }, declarations);
  mapPaths(graph, settings.paths ?? {});
  return { graph, problems: declarations.problems, configuration: settings.configuration };
}

/** Returns the files in a folder that would be read as its pipeline. */
export function definitionFilesIn(folder: string): string[] {
  const named = ['pipeline.ts', 'pipeline.json'].filter((file) => existsSync(join(folder, file)));
  return [...named, ...chosenFiles(codeFilesIn(folder), undefined).map(({ path }) => path)];
}

function pipelineFolder(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw settingsError(`${path} is not a folder; give the folder that holds pipeline.ts, or the .sql or .py files`);
  }
  return realpathSync(path);
}

function settingsError(message: string): DefinitionError {
  return new DefinitionError([{ severity: 'error', message }]);
}

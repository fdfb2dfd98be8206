import picomatch from 'picomatch';
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { checkedOptions } from '../../common/checked-options.js';
import { messageOf, UserError } from '../../common/errors.js';
import { PIPELINE_OPTIONS, type Settings } from '../api/option-schemas.js';
import { declareAll, type Definition } from '../api/pipeline.js';
import { quoteFor } from '../api/quoting.js';
import { SourcePlaces } from '../api/source-places.js';
import { Declarations } from '../declarations.js';
import { databricksMode, markAsDatabricks } from '../dialects.js';
import type { Graph } from '../graph.js';
import { DefinitionError, type Problems } from '../problems.js';
import { buildGraph } from '../resolve/build-graph.js';
import { fromDatabricksSettings } from '../settings/databricks.js';
import { updateSettings } from '../settings/update.js';
import { readSqlFile } from '../sql-file/statements.js';
import { CompiledModules } from './compiled-modules.js';
import { findFiles } from './find-files.js';
import { loadModule } from './load-module.js';
import { mapPaths } from './paths.js';

export interface LoadedPipeline {
  /** If there are errors among the problems, the graph has only the datasets that they do not touch. */
  graph: Graph;
  problems: Problems;
  configuration: Record<string, string>;
}

/** Reads a pipeline's folder. `overrides` win over the configuration values written there. */
export function loadPipeline(
  path: string,
  overrides: Record<string, string> = {},
  compiled = new CompiledModules(),
): LoadedPipeline {
  const folder = pipelineFolder(path);
  const declarations = new Declarations();
  const allSqlFiles = findSqlFiles(folder);
  const fromJson = readSettings(folder, allSqlFiles, declarations.problems);
  quoteFor(fromJson.dialect ?? 'athena');
  const module = join(folder, 'pipeline.ts');
  const given = { ...fromJson.configuration, ...overrides };
  const fromModule = existsSync(module) ? loadModule(module, folder, given, declarations, compiled) : undefined;
  const settings = { ...fromJson, ...fromModule, configuration: fromModule?.configuration ?? given };

  const sqlFiles = allSqlFiles.filter((file) => !settings.libraries || matchesLibrary(file, settings.libraries));
  if (!fromModule && sqlFiles.length === 0) {
    throw settingsError(`${path} holds no pipeline; add a pipeline.ts, or .sql files of DLT statements`);
  }
  return assemble({ folder, settings, sqlFiles, fromModule: fromModule !== undefined }, declarations);
}

/** Reads a pipeline that this process has declared. Places are named from the working directory. */
export function loadDeclared(definition: Definition, overrides: Record<string, string> = {}): LoadedPipeline {
  const [folder, declarations] = [process.cwd(), new Declarations()];
  const configuration = { ...definition.settings.configuration, ...overrides };
  quoteFor(definition.settings.dialect ?? 'athena');
  declareAll(definition, new SourcePlaces(folder), declarations);
  const settings = { ...definition.settings, configuration };
  return assemble({ folder, settings, sqlFiles: [], fromModule: true }, declarations);
}

interface Parts {
  folder: string;
  settings: Settings;
  sqlFiles: string[];
  /** `fromModule` is true if TypeScript has made the declarations so far. */
  fromModule: boolean;
}

function assemble({ folder, settings, sqlFiles, fromModule }: Parts, declarations: Declarations): LoadedPipeline {
  const dialect = settings.dialect ?? (fromModule ? 'athena' : 'databricks');
  const configuration = new Map(Object.entries(settings.configuration));
  declarations.home = { catalog: settings.catalog, schema: settings.schema };
  if (fromModule && dialect === 'databricks') {
    const mode = declarations.problems.attempt('', { file: 'pipeline.ts', line: 1 }, () =>
      databricksMode(configuration),
    );
    markAsDatabricks(declarations, mode ?? { ansi: true });
  }
  for (const file of sqlFiles)
    readSqlFile(
      { sql: readText(join(folder, file)), location: { file, line: 1 } },
      configuration,
      declarations,
      dialect,
    );
  const ofUpdates = updateSettings(configuration, fromModule ? 'pipeline.ts' : 'pipeline.json', declarations.problems);
  const graph = buildGraph({ name: settings.name ?? basename(folder), settings: ofUpdates }, declarations);
  mapPaths(graph, settings.paths ?? {});
  return { graph, problems: declarations.problems, configuration: settings.configuration };
}

/** Returns the files in a folder that would be read as its pipeline. */
export function definitionFilesIn(folder: string): string[] {
  const named = ['pipeline.ts', 'pipeline.json'].filter((file) => existsSync(join(folder, file)));
  return [...named, ...findSqlFiles(folder)];
}

function pipelineFolder(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw settingsError(`${path} is not a folder; give the folder that holds pipeline.ts or the .sql files`);
  }
  return realpathSync(path);
}

function settingsError(message: string): DefinitionError {
  return new DefinitionError([{ severity: 'error', message }]);
}

/** Editors on Windows add a byte-order mark, and may save as UTF-16. */
function readText(file: string): string {
  const bytes = readFileSync(file);
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

function readSettings(folder: string, sqlFiles: string[], problems: Problems): Settings {
  const file = join(folder, 'pipeline.json');
  const text = existsSync(file) ? readText(file) : '{}';
  try {
    const { settings, notices } = fromDatabricksSettings(JSON.parse(text), sqlFiles);
    for (const notice of notices) problems.warn({ file: 'pipeline.json', line: 1 }, notice);
    return checkedOptions(PIPELINE_OPTIONS, settings);
  } catch (error) {
    if (!(error instanceof UserError || error instanceof SyntaxError)) throw error;
    const key = /option "([^".]+)/.exec(error.message)?.[1];
    const offset = key ? text.indexOf(`"${key}"`) : Number(/position (\d+)/.exec(error.message)?.[1] ?? 0);
    const line = text.slice(0, Math.max(offset, 0)).split('\n').length;
    throw new DefinitionError([
      { severity: 'error', location: { file: 'pipeline.json', line }, message: messageOf(error) },
    ]);
  }
}

function findSqlFiles(folder: string): string[] {
  return findFiles(folder, /\.sql$/i);
}

function matchesLibrary(file: string, libraries: string[]): boolean {
  return picomatch.isMatch(
    file,
    libraries.flatMap((glob) => [posix.normalize(glob), posix.join(glob, '**')]),
  );
}

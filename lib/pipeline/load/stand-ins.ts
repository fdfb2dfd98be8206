import { UserError } from '../../common/errors.js';
import { fileSourceOf } from '../../sources/files/definition/options.js';
import type { FileSource } from '../../sources/files/definition/source.js';
import { queryFromText } from '../../sql/parse/query.js';
import { literal } from '../../sql/quote.js';
import { resolveReads } from '../../sql/walk.js';
import type { Input } from '../graph.js';
import type { CompiledModules } from './compiled-modules.js';
import { loadPipeline, type LoadedPipeline } from './load.js';

const RECORDINGS = 'lakeline.kafka.recordings';
const DEFAULT_RECORDINGS = 'kafka';
const TABLE_PREFIX = 'lakeline.table.';

/** Loads a pipeline to run on this machine, where folders stand in for existing tables and for brokers. */
export function loadLocalPipeline(
  folder: string,
  overrides?: Record<string, string>,
  compiled?: CompiledModules,
): LoadedPipeline {
  const loaded = loadPipeline(folder, overrides, compiled);
  const { graph, problems, configuration } = loaded;
  const flows = graph.flows.map((flow) => ({
    ...flow,
    inputs: flow.inputs.map(
      (input) => problems.attempt(flow.name, flow.location, () => standIn(input, configuration)) ?? input,
    ),
  }));
  return { ...loaded, graph: { ...graph, flows } };
}

function standIn(input: Input, configuration: Record<string, string>): Input {
  if (input.kind === 'kafka') {
    const recordings = input.source.cluster && !configuration[RECORDINGS] ? undefined : recordingsFolder(configuration);
    return { ...input, source: { ...input.source, recordings } };
  }
  if (input.kind !== 'existing') return input;
  const { stream, watermark, name, skipChangeCommits } = input;
  const source = filesForTable(name, configuration);
  if (!source) {
    throw new UserError(
      `${name} is no dataset, and a local run cannot read Glue; set the configuration value ${TABLE_PREFIX}${name} to a folder of files that stands in for it`,
    );
  }
  return { kind: 'files', source, standsFor: { name, skipChangeCommits }, stream, watermark };
}

export function recordingsFolder(configuration: Record<string, string>): string {
  return configuration[RECORDINGS] || DEFAULT_RECORDINGS;
}

/** The files that the configuration names for an existing table, if it does. */
export function filesForTable(name: string, configuration: Record<string, string>): FileSource | undefined {
  const key = TABLE_PREFIX + name;
  const setting = Object.entries(configuration).find(([written]) => written.toLowerCase() === key)?.[1];
  try {
    return setting ? filesIn(setting) : undefined;
  } catch (error) {
    throw error instanceof UserError ? new UserError(`in ${key}: ${error.message}`) : error;
  }
}

/** A setting is a path, or a call of `read_files` for files that need options. */
export function filesIn(setting: string): FileSource {
  const call = /^\s*read_files\s*\(/i.test(setting) ? setting : `read_files(${literal(setting)})`;
  const [read] = resolveReads(queryFromText(`SELECT * FROM ${call}`)).reads;
  if (read?.kind !== 'tableFunction') throw new UserError('give a folder, or one call of read_files');
  // The real table has no such column.
  return { ...fileSourceOf(read), rescuedDataColumn: undefined };
}

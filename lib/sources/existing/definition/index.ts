import { UserError } from '../../../common/errors.js';
import { INPUT_SUBJECTS } from '../../../state/keys.js';
import { filesIn } from '../../files/definition/options.js';
import type { FileSource } from '../../files/definition/source.js';
import type { SourceDefinition } from '../../interface/definition.js';
import type { SourceInput } from '../../source.js';
import { existingReadOf, glueName, type ExistingRead } from './source.js';

const TABLE_PREFIX = 'lakeline.table.';
const PIPELINE_PREFIX = 'lakeline.pipeline.';

export const existingDefinition: SourceDefinition<ExistingRead> = {
  functions: {},
  ofTableName: existingReadOf,
  checkpointSubject: ({ name }) => INPUT_SUBJECTS.table(name),
  node: ({ name }) => ({ kind: 'existing', name }),
  placeholder: ({ name }) => name,

  lineageNames({ name }, naming) {
    const { database, table } = glueName(name);
    return [naming.ofTable(database, table)];
  },

  standIn(input, configuration) {
    const source = filesForTable(input.name, configuration);
    if (source) return readingFiles(input, source);
    const pipelineKey = PIPELINE_PREFIX + glueName(input.name).database;
    const folder = settingOf(pipelineKey, configuration);
    if (folder) return { ...input, kind: 'pipeline', folder };
    throw new UserError(
      `${input.name} is no dataset, and a local run cannot read Glue; set the configuration value ${TABLE_PREFIX}${input.name} to a folder of files that stands in for it, or ${pipelineKey} to the folder of the pipeline that makes it`,
    );
  },
};

/** Returns the input that reads files in place of the table. */
export function readingFiles(
  { name, skipChangeCommits, stream, watermark }: SourceInput<ExistingRead>,
  source: FileSource,
): SourceInput {
  return { kind: 'files', source, standsFor: { name, skipChangeCommits }, stream, watermark };
}

/** Returns the files that the configuration names for an existing table, if it names any. */
export function filesForTable(name: string, configuration: Record<string, string>): FileSource | undefined {
  // As in Glue, a catalog does not say where the table is.
  const keys = [name, name.split('.').slice(-2).join('.')].map((each) => TABLE_PREFIX + each);
  const key = keys.find((each) => settingOf(each, configuration)) ?? keys[0]!;
  const setting = settingOf(key, configuration);
  try {
    return setting ? filesIn(setting) : undefined;
  } catch (error) {
    throw error instanceof UserError ? new UserError(`in ${key}: ${error.message}`) : error;
  }
}

function settingOf(key: string, configuration: Record<string, string>): string | undefined {
  return Object.entries(configuration).find(([written]) => written.toLowerCase() === key)?.[1];
}

import { UserError } from '../../../common/errors.js';
import { INPUT_SUBJECTS } from '../../../state/keys.js';
import { filesIn } from '../../files/definition/options.js';
import type { FileSource } from '../../files/definition/source.js';
import type { SourceDefinition } from '../../interface/definition.js';
import type { SourceInput } from '../../source.js';
import { existingReadOf, glueName, type ExistingRead } from './source.js';

const TABLE_PREFIX = 'lakeline.table.';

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
    throw new UserError(
      `${input.name} is no dataset, and a local run cannot read Glue; set the configuration value ${TABLE_PREFIX}${input.name} to a folder of files that stands in for it`,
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
  const key = TABLE_PREFIX + name;
  const setting = Object.entries(configuration).find(([written]) => written.toLowerCase() === key)?.[1];
  try {
    return setting ? filesIn(setting) : undefined;
  } catch (error) {
    throw error instanceof UserError ? new UserError(`in ${key}: ${error.message}`) : error;
  }
}

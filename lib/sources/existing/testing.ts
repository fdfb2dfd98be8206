import type { SourceTesting } from '../interface/testing.js';
import { UNKNOWN_OUTLINE, unknownTable } from '../testing.js';
import { filesForTable, readingFiles } from './definition/index.js';
import type { ExistingRead } from './definition/source.js';

export const existingTesting: SourceTesting<ExistingRead> = {
  inTest(input, configuration) {
    const source = filesForTable(input.name, configuration);
    return source ? readingFiles(input, source) : input;
  },
  givenName: ({ name }) => name,
  withRows: readingFiles,
  declaredColumns: () => undefined,
  outline: () => UNKNOWN_OUTLINE,
  lack: ({ name }, reader) => Promise.resolve(unknownTable(reader, name)),
};

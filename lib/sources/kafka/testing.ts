import type { SourceTesting } from '../interface/testing.js';
import { exactOutline } from '../testing.js';
import { kafkaColumns } from './definition/columns.js';
import { recordingsFolder } from './definition/index.js';
import type { KafkaRead } from './definition/source.js';

/** A test gives messages rather than rows, and they are read as recordings. */
export const kafkaTesting: SourceTesting<KafkaRead> = {
  inTest: (input, configuration) => ({
    ...input,
    source: {
      ...input.source,
      cluster: undefined,
      recordings: recordingsFolder(configuration),
      startingOffsets: 'earliest',
      endingOffsets: undefined,
    },
  }),
  givenName: () => undefined,
  withRows: (input) => input,
  declaredColumns: ({ source }) => kafkaColumns(source),
  outline: ({ source }) => exactOutline(kafkaColumns(source)),
  lack: () => Promise.resolve(undefined),
};

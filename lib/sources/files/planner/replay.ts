import type { Extent } from '../../../state/format/repair.js';
import type { FilePosition, FileStage } from '../../../state/format/sources.js';
import type { SourceReplay } from '../../interface/replay.js';
import { filesToReplay, lostFiles, unrecordedFiles } from '../../loaded-files.js';
import type { FileRead } from '../definition/source.js';
import { baseOf, belongsTo, filesOf } from '../discovery.js';
import { forWorker } from '../tasks.js';
import { schemaFor } from './schema.js';
import { sliceOfFiles } from './slice.js';

export const fileReplay: SourceReplay<FileRead, FilePosition, FileStage, Extent> = {
  async plan({ source }, reads, context) {
    const { ports, previous = {} } = context;
    const present = await filesToReplay(reads, context, () => ports.sources.list(baseOf(source)));
    // The mistake that was rewound may have been the choice of files.
    const files = reads.every(({ isRewound }) => isRewound) ? filesOf(source, present) : present;
    const { schema, warnings } = await schemaFor(forWorker(source), files, previous.schema, ports.runTasks);
    warnings.forEach(context.warn);
    // With no time of listing, the next update lists the folder and works out anew which files have changed.
    const position = { ...previous, schema, listedAt: undefined, changed: undefined };
    return { ...sliceOfFiles(source, files, schema, context), loaded: files, position };
  },

  losses: ({ source }, reads, context) => lostFiles(reads, context, () => context.ports.sources.list(baseOf(source))),
  names: (_, { files = [] }) => files,
  // With overwrites, the ledger names only the batch of each file's last copy.
  unrecorded: async ({ source }, { upTo }, context) =>
    source.allowOverwrites ? undefined : unrecordedFiles(upTo, context),
  takesFile: ({ source }, path) => belongsTo(source)(path),
};

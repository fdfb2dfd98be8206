import { BATCH_COLUMN } from '../../../sql/storage.js';
import type { ExistingExtent, ExistingPosition } from '../../../state/format/sources.js';
import type { SourcePlanner } from '../../interface/planner.js';
import { glueName, type ExistingRead } from '../definition/source.js';
import { icebergColumns } from '../iceberg/columns.js';
import { readMetadata } from '../iceberg/metadata.js';
import { planExistingInput } from './existing-input.js';
import { probeExisting } from './probe.js';
import { existingReplay } from './replay.js';

/**
 * Athena reads an existing table in place, so there is no stage and no worker. There is no `nextColumns` either, because
 * the check before an update runs on a laptop, where files stand in for the table.
 */
export const existingPlanner: SourcePlanner<ExistingRead, ExistingPosition, never, ExistingExtent> = {
  // The table's owner may change it between two statements of a batch.
  inputIsFixed: false,

  async knownColumns({ name }, _, { sources, existingTables }) {
    const { database, table } = glueName(name);
    const found = await existingTables?.(database, table);
    return found?.format === 'iceberg'
      ? icebergColumns(await readMetadata(sources, found.metadataLocation)).map((column) =>
          column.name === BATCH_COLUMN ? { ...column, hidden: true } : column,
        )
      : found?.columns;
  },

  plan: planExistingInput,
  stage: (stage) => stage,
  replay: existingReplay,
  probe: probeExisting,
};

import { UserError } from '../../../common/errors.js';
import { relationSql } from '../../../sql/rewrite.js';
import type { ExistingExtent, ExistingPosition } from '../../../state/format/sources.js';
import { amountOfFiles } from '../../amounts.js';
import type { SourceReplay } from '../../interface/replay.js';
import { filesToReplay, lostFiles, unrecordedFiles } from '../../loaded-files.js';
import type { ExistingRead } from '../definition/source.js';
import { icebergColumns } from '../iceberg/columns.js';
import { readMetadata, type IcebergMetadata, type Snapshot } from '../iceberg/metadata.js';
import { withBatchHidden } from './chained.js';
import { findTable, rowsAt } from './existing-input.js';
import { hiveFiles } from './hive-files.js';
import { pathFilter } from './path-filter.js';

function snapshotOf({ snapshots }: IcebergMetadata, { iceberg }: ExistingExtent): Snapshot | undefined {
  return snapshots?.find((snapshot) => snapshot['snapshot-id'] === iceberg?.snapshot);
}

function snapshotName(table: string, { iceberg }: ExistingExtent): string {
  return `snapshot ${iceberg?.snapshot} of ${table}`;
}

export const existingReplay: SourceReplay<ExistingRead, ExistingPosition, never, ExistingExtent> = {
  async plan(read, reads, context) {
    const { ports, previous: position = {} } = context;
    const { found, sqlName } = await findTable(read, ports);
    if (found.format === 'hive') {
      const { columns, location, folders = [], otherSchemes } = found;
      const loaded = await filesToReplay(reads, context, () => hiveFiles(ports.sources, location, folders));
      const where = pathFilter(
        loaded.map(({ path }) => path),
        otherSchemes,
      );
      const rows = loaded.length > 0 ? { from: sqlName, columns, where } : undefined;
      return { columns, rows, loaded, position, amount: amountOfFiles(loaded) };
    }
    const metadata = await readMetadata(ports.sources, found.metadataLocation);
    const parts = reads.map(({ extent }) => {
      const snapshot = snapshotOf(metadata, extent);
      const rows = snapshot && rowsAt(sqlName, metadata, snapshot, extent.iceberg!.paths);
      if (rows) return relationSql(rows, rows.hidden);
      throw new UserError(
        `${snapshotName(read.name, extent)} is to be read again, and has expired; rebuild with ${context.rebuild}`,
      );
    });
    const fields = withBatchHidden(icebergColumns(metadata));
    return {
      ...fields,
      rows: { from: `(${parts.join(' UNION ALL ')})`, ...fields },
      position,
      amount: { table: read.name },
    };
  },

  async losses(read, reads, context) {
    const { sources } = context.ports;
    const { found } = await findTable(read, context.ports);
    if (found.format === 'hive')
      return lostFiles(reads, context, () => hiveFiles(sources, found.location, found.folders ?? []));
    const metadata = await readMetadata(sources, found.metadataLocation);
    return reads
      .filter(({ extent }) => !snapshotOf(metadata, extent))
      .map(({ batch, extent }) => ({ batch, name: snapshotName(read.name, extent), how: 'expired' }));
  },

  names: ({ name }, extent) => extent.files ?? extent.iceberg?.paths ?? [snapshotName(name, extent)],

  async unrecorded({ skipChangeCommits }, { upTo, next }, context) {
    const { iceberg } = context.previous ?? {};
    if (!iceberg) return unrecordedFiles(upTo, context);
    // A table that has only been appended to holds, at the last snapshot read, just what the stream has had.
    return skipChangeCommits || (iceberg.begun ?? next) ? undefined : [{ extent: { iceberg } }];
  },
};

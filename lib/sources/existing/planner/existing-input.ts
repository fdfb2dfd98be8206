import { UserError } from '../../../common/errors.js';
import type { ExistingTable } from '../../../ports/existing-tables.js';
import { identifier } from '../../../sql/quote.js';
import type { Replacement } from '../../../sql/rewrite.js';
import { SOURCE_VERSIONS } from '../../../state/fingerprints.js';
import type { ExistingExtent, ExistingPosition } from '../../../state/format/sources.js';
import { amountOfFiles } from '../../amounts.js';
import type { PlanContext, Slice, SourcePorts } from '../../interface/planner.js';
import type { SourceInput } from '../../source.js';
import { glueName, type ExistingRead } from '../definition/source.js';
import { nextAppends } from '../iceberg/appends.js';
import { columnsAt, icebergColumns } from '../iceberg/columns.js';
import {
  currentSnapshot,
  readMetadata,
  snapshotsAfter,
  type IcebergMetadata,
  type Snapshot,
} from '../iceberg/metadata.js';
import { checkOnlyAdded, rowsChanged } from './append-only.js';
import { noLongerUpdated, withBatchHidden } from './chained.js';
import { hiveFiles } from './hive-files.js';
import { fittingCount, pathFilter } from './path-filter.js';

type Read = SourceInput<ExistingRead>;
type Planning = PlanContext<ExistingPosition>;
type TableSlice = Omit<Slice<ExistingPosition, never, ExistingExtent>, 'amount'>;

export async function findTable(
  { name }: Read,
  { existingTables }: SourcePorts,
): Promise<{ found: ExistingTable; sqlName: string }> {
  const { database, table } = glueName(name);
  const found = await existingTables(database, table);
  const stored = (found.format === 'iceberg' && found.database) || database;
  return { found, sqlName: `${identifier(stored)}.${identifier(table)}` };
}

/** Reads an Iceberg table at a snapshot: all of it, or only some of its data files. */
export function rowsAt(sqlName: string, metadata: IcebergMetadata, snapshot: Snapshot, paths?: string[]): Replacement {
  return {
    from: `${sqlName} FOR VERSION AS OF ${BigInt(snapshot['snapshot-id'])}`,
    ...withBatchHidden(columnsAt(metadata, snapshot)),
    where: paths && pathFilter(paths),
  };
}

export async function planExistingInput(
  read: Read,
  planning: Planning,
): Promise<Slice<ExistingPosition, never, ExistingExtent>> {
  const { found, sqlName } = await findTable(read, planning.ports);
  const { previous, rebuild } = planning;
  if (previous?.streamed && (previous.iceberg !== undefined) !== (found.format === 'iceberg'))
    throw new UserError(`${read.name} is no longer the table that was streamed; rebuild with ${rebuild}`);
  if (found.format === 'iceberg' && found.isInactive) planning.warn(noLongerUpdated(read.name));
  const slice = await (found.format === 'iceberg'
    ? planIceberg(read, sqlName, found.metadataLocation, planning)
    : planHive(read, sqlName, found, planning));
  const { version, iceberg } = slice.position;
  const hasMoved = version !== previous?.version || JSON.stringify(iceberg) !== JSON.stringify(previous?.iceberg);
  return { ...slice, amount: { ...amountOfFiles(slice.loaded ?? []), table: hasMoved ? read.name : undefined } };
}

async function planIceberg(read: Read, sqlName: string, address: string, planning: Planning): Promise<TableSlice> {
  const { ports, previous, rebuild, warn } = planning;
  const metadata = await readMetadata(ports.sources, address);
  const fields = withBatchHidden(icebergColumns(metadata));
  const reading = (snapshot: Snapshot, paths?: string[]): Pick<TableSlice, 'rows' | 'extent'> => ({
    rows: rowsAt(sqlName, metadata, snapshot, paths),
    extent: { iceberg: { snapshot: snapshot['snapshot-id'], paths } },
  });

  if (!read.stream || !previous?.iceberg) {
    const current = currentSnapshot(metadata);
    const snapshot = current?.['snapshot-id'];
    const position = read.stream
      ? { streamed: snapshot !== undefined, iceberg: snapshot === undefined ? undefined : { snapshot } }
      : { version: SOURCE_VERSIONS.iceberg(snapshot, metadata['current-schema-id']) };
    return { ...fields, ...(current && reading(current)), position };
  }

  const later = snapshotsAfter(metadata, previous.iceberg.snapshot);
  const { begun } = previous.iceberg;
  if (!later || (begun && begun.snapshot !== later[0]?.['snapshot-id'])) {
    throw new UserError(
      `the history of ${read.name} no longer leads back to snapshot ${previous.iceberg.snapshot}, the last one read: ` +
        `snapshots have expired, or it was rolled back or made anew. Rebuild with ${rebuild}`,
    );
  }
  const { files, readAt, progress, more } = await nextAppends(ports.sources, later, previous.iceberg, (snapshot) => {
    const where = `snapshot ${snapshot['snapshot-id']}`;
    if (!read.skipChangeCommits) throw rowsChanged(read.name, `in ${where}`, rebuild);
    warn(`passed over ${where} of ${read.name}, which updated or deleted rows`);
  });
  return {
    ...fields,
    ...(files.length > 0 && reading(readAt!, files)),
    position: { streamed: true, iceberg: progress },
    more,
  };
}

async function planHive(
  read: Read,
  from: string,
  { columns, location, folders, otherSchemes }: ExistingTable & { format: 'hive' },
  planning: Planning,
): Promise<TableSlice> {
  const { ports, previous, ledger, rebuild } = planning;
  const files = folders && (await hiveFiles(ports.sources, location, folders));
  if (!read.stream) {
    const version = SOURCE_VERSIONS.hive(columns, files, planning.identity.pass);
    return { columns, rows: { from, columns }, position: { version } };
  }
  if (!files) {
    throw new UserError(
      `Glue does not tell which files make up ${read.name}, as it has projected partitions, symlinks or a log of its own; read it whole, or stream its folder with read_files`,
    );
  }
  const waiting = await checkOnlyAdded(ports.state, ledger, read, files, rebuild);
  const paths = waiting.map(({ path }) => path);
  const count = fittingCount(paths, 1 + otherSchemes.length);
  return {
    columns,
    rows: count > 0 ? { from, columns, where: pathFilter(paths.slice(0, count), otherSchemes) } : undefined,
    loaded: waiting.slice(0, count),
    extent: count > 0 ? { files: paths.slice(0, count) } : undefined,
    position: { streamed: previous?.streamed === true || count > 0 },
    more: count < waiting.length,
  };
}

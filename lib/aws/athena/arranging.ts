import { blamesSql } from '../../common/errors.js';
import { USUAL_SNAPSHOT_SECONDS, type Arrangement, type TableRef } from '../../ports/catalog.js';
import { identifier } from '../../sql/quote.js';
import type { GlueCatalog } from '../glue/catalog.js';
import { IcebergMetadata } from '../glue/iceberg-metadata.js';
import type { S3Store } from '../s3/object-store.js';
import type { Athena } from './client.js';
import { backticked } from './hive-names.js';

interface Services {
  athena: Athena;
  glue: GlueCatalog;
  files: S3Store;
}

/** Tells Iceberg how to keep a table's files. Returns a warning if Athena would not write the table that way. */
export async function arrangeTable(
  { athena, glue, files }: Services,
  table: TableRef,
  { sortBy, snapshotSeconds }: Arrangement,
): Promise<string | undefined> {
  const name = (quote: (part: string) => string): string => `${quote(glue.database(table.area))}.${quote(table.name)}`;
  const commit = async (order: string[], keepsStatistics: boolean): Promise<IcebergMetadata> => {
    const stored = (await glue.get(table))!;
    const metadata = await IcebergMetadata.of(stored, files);
    const Parameters = await metadata.arranged(order, keepsStatistics);
    if (!Parameters) return metadata;
    await glue.update(stored, { Parameters });
    return IcebergMetadata.of({ ...stored, Parameters }, files);
  };
  const writeNothing = (): Promise<string> =>
    athena.run(`INSERT INTO ${name(identifier)} SELECT * FROM ${name(identifier)} WHERE false`);

  const metadata = await commit(sortBy, true);
  let warning: string | undefined;
  try {
    if (metadata.isHandWritten) await writeNothing();
  } catch (error) {
    if (!blamesSql(error)) throw error;
    await commit([], false);
    // If this fails too, the settings were not the cause.
    await writeNothing();
    const lost = sortBy.length > 0 ? 'a sort order' : 'the statistics that a wide table needs';
    warning = `Athena does not write a table with ${lost}, so it goes without; its rows are right, but queries may scan more. Athena said: ${error.message}`;
  }
  if (snapshotSeconds !== undefined || metadata.limitsSnapshotAge) {
    const property = `'vacuum_max_snapshot_age_seconds'='${snapshotSeconds ?? USUAL_SNAPSHOT_SECONDS}'`;
    await athena.run(`ALTER TABLE ${name(backticked)} SET TBLPROPERTIES (${property})`);
  }
  return warning;
}

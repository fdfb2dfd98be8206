import type { ObjectStore } from '../ports/object-store.js';
import { fromTwinSql, hasTwin, twinName } from '../sql/duckdb/deep-lists.js';
import { literal } from '../sql/quote.js';
import { emptyRelation, relationSql } from '../sql/rewrite.js';
import type { Field } from '../sql/types.js';
import type { Database } from './database.js';
import { asGlob, longColumnsSql, mayBeLong } from './long-rows.js';
import type { CatalogEntry } from './table-storage.js';

const LARGE_BYTES = 8 * 1024 ** 2;

/** Describes the staged Parquet files in a folder of the work store as a table. */
export async function attachedEntry(
  columns: Field[],
  folder: string,
  work: ObjectStore,
  database: Database,
): Promise<CatalogEntry> {
  const files = await work.list(folder);
  // DuckDB refuses a folder with no files, which to Athena is a table with no rows.
  if (files.length === 0) return { columns, view: `SELECT * FROM ${relationSql(emptyRelation(columns))}` };
  const entry: CatalogEntry = { columns, folder };
  const glob = globOf(folder, work);
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (bytes > LARGE_BYTES) entry.isLarge = true;
  const long = mayBeLong(bytes, columns) ? await database.rows(longColumnsSql(glob)) : [];
  if (long.length > 0) entry.longColumns = long.map(([name]) => String(name));
  const twins = columns.filter(hasTwin).map(twinName);
  if (twins.length > 0) {
    // Files that an earlier release has staged have none.
    const lacking = await database.rows(`SELECT file_name FROM parquet_schema(${literal(glob)})
      GROUP BY ALL HAVING NOT list_has_all(list(name), [${literal(twins)}])`);
    entry.twins = lacking.length === 0;
  }
  return entry;
}

export function attachedRelation({ columns, twins }: CatalogEntry, folder: string, work: ObjectStore): string {
  const scan = `read_parquet(${literal(globOf(folder, work))}, hive_partitioning = false)`;
  return twins ? `(SELECT * REPLACE (${columns.filter(hasTwin).map(fromTwinSql).join(', ')}) FROM ${scan})` : scan;
}

function globOf(folder: string, work: ObjectStore): string {
  return `${asGlob(work.locate(folder))}/*.parquet`;
}

import { SqlError } from '../../../common/errors.js';
import type { DatasetRead } from '../../../pipeline/graph.js';

/** Describes a read of a table that the pipeline does not own. */
export interface ExistingRead {
  kind: 'existing';
  /** The name is `database.table`, perhaps after a catalog. */
  name: string;
  skipChangeCommits?: boolean;
}

/** Returns undefined unless the name is `db.table` or `catalog.db.table`. */
export function existingReadOf(
  { name, part, versions, skipChangeCommits }: DatasetRead,
  offset: number,
): ExistingRead | undefined {
  const parts = name.toLowerCase().split('.');
  if (parts.length < 2) return undefined;
  if (parts.length > 3 || !parts.every((each) => /^[\p{L}\p{N}_-]+$/u.test(each))) {
    throw new SqlError(
      `an existing table is named database.table, in letters, digits, "_" and "-", which "${name}" is not`,
      offset,
    );
  }
  if (part ?? versions)
    throw new SqlError(
      `${name} is not one of the pipeline's tables, so it has no change feed or versions; read it whole or as a STREAM`,
      offset,
    );
  return { kind: 'existing', name: parts.join('.'), skipChangeCommits };
}

/** Glue has one catalog, so a third part of the name does not say where the table is. */
export function glueName(name: string): { database: string; table: string } {
  const [database, table] = name.split('.').slice(-2) as [string, string];
  return { database, table };
}

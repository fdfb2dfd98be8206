import { UserError } from '../common/errors.js';
import type { Field } from '../sql/types.js';

/** Describes a table that the pipeline does not own, as the catalog knows it. */
export type ExistingTable =
  | {
      format: 'iceberg';
      metadataLocation: string;
      /** The table lies in this database, if the pipeline calls that by another name. */
      database?: string;
      /** The pipeline that owns the table has left it out of its definition. */
      isInactive?: boolean;
    }
  | {
      format: 'hive';
      columns: Field[];
      location: string;
      /** These folders hold the table's files. The catalog may not list them, as with partition projection. */
      folders?: string[];
      /** The list holds `s3a` or `s3n` if the catalog spells a folder with that scheme. */
      otherSchemes: string[];
    };

/** The table is another pipeline's, which has not made it yet. */
export class NotBuiltYet extends UserError {
  override name = 'NotBuiltYet';
}

/** Throws a `UserError` if there is no such table. */
export type ExistingTables = (database: string, table: string) => Promise<ExistingTable>;

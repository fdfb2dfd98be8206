import { FEED_COLUMNS } from '../../../pipeline/cdc/presets.js';
import { VARCHAR, type Field } from '../../../sql/types.js';

/** The column in which AWS DMS writes I, U or D. A full load has none. */
export const DMS_OPERATION = 'op';

export const DMS_COLUMNS: Field[] = [FEED_COLUMNS.operation, FEED_COLUMNS.position].map((name) => ({
  name,
  type: VARCHAR,
}));

/**
 * DuckDB SQL for `DMS_COLUMNS`. DMS gives changes no order but that of their files, which are named by time, and of the lines
 * in each. The files of the full load are named LOAD…, which would sort last, and come before all others.
 */
export function dmsColumnsSql(operation: string, fileName: string, position: string): string[] {
  return [
    `coalesce(${operation}, 'I')`,
    `if(starts_with(${fileName}, 'LOAD'), '0/', '1/') || ${fileName} || '/' || lpad(CAST(${position} AS VARCHAR), 10, '0')`,
  ];
}

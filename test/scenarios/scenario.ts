import type { Driver } from '../support/driver.js';

/** Scenarios test behaviours, by name. Each runs on DuckDB in `npm test` and on the rig in the cloud tests. */
export type Scenarios = Record<string, (pipeline: Driver) => Promise<void>>;

/** Returns the SQL for a streaming table of the JSON files in a folder. */
export function jsonTable(name: string, schema: string, folder = 'landing') {
  return `CREATE OR REFRESH STREAMING TABLE ${name} AS
    SELECT * FROM STREAM read_files('${folder}', format => 'json', schema => '${schema}');`;
}

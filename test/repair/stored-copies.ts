import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { openDuckDb } from '../../lib/common/open-duckdb.js';
import type { LocalDriver } from '../support/local-driver.js';

/** Names each file and each DuckDB table of a local pipeline that holds one of the texts. A file's text may be compressed. */
export async function storedCopies({ folder }: LocalDriver, texts: string[]) {
  const home = join(folder, '.lakeline');
  const files = readdirSync(home, { recursive: true, encoding: 'utf8' }).filter((path) =>
    statSync(join(home, path)).isFile(),
  );
  const places = files.filter((path) => texts.some((text) => readFileSync(join(home, path)).includes(text)));
  for (const file of files.filter((path) => path.endsWith('.duckdb'))) {
    const database = await openDuckDb(join(home, file), { access_mode: 'READ_ONLY' });
    const connection = await database.connect();
    const rows = async (sql: string) => (await connection.runAndReadAll(sql)).getRows();
    for (const [table] of await rows(`SELECT schema_name || '."' || table_name || '"' FROM duckdb_tables()`)) {
      const stored = String(await rows(`SELECT CAST(t AS VARCHAR) FROM ${table} AS t`));
      if (texts.some((text) => stored.includes(text))) places.push(String(table));
    }
    connection.closeSync();
    database.closeSync();
  }
  return places;
}

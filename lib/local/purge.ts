import { existsSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { literal } from '../sql/quote.js';
import { attachBulkySql, BULKY_DATABASE, BULKY_FILE, bulkyMegabytes } from './bulky-tables.js';
import type { Database } from './database.js';

// Deleted rows stay in DuckDB's free blocks, and in blocks that they share with other tables. Only a new file is rid of them.

export const MAIN_FILE = 'pipeline.duckdb';
/** This file is there from the request for a purge until its end, so that the next writer finishes one that was killed. */
const DUE = 'purge-due';
const COPY = 'purged';

export function askForPurge(folder: string): void {
  writeFileSync(join(folder, DUE), '');
}

/** Replaces a writer's files by copies of their live rows, if that has been asked for. The database must be closed next. */
export async function purgeIfDue(database: Database, folder: string): Promise<void> {
  if (!existsSync(join(folder, DUE))) return;
  const copy = join(folder, `${COPY}.duckdb`);
  const rewrite = async (name: string, file: string, attach: string, megabytes?: number): Promise<void> => {
    for (const leftover of [copy, `${copy}.wal`]) rmSync(leftover, { force: true });
    const copying = [attach, `COPY FROM DATABASE ${name} TO ${COPY}`, `FORCE CHECKPOINT ${COPY}`, `DETACH ${COPY}`];
    for (const sql of [`FORCE CHECKPOINT ${name}`, ...copying]) await database.rows(sql, { megabytes });
    const log = [copy, join(folder, file)].find((path) => statSync(`${path}.wal`, { throwIfNoEntry: false })?.size);
    if (log !== undefined) throw new Error(`${log} still has a log`);
    // The old file's lock is held until the new file is in place, so no other writer can come between.
    renameSync(copy, join(folder, file));
  };
  // Once a file is replaced, the name of its log may be another writer's, which a checkpoint on closing would remove.
  await database.rows('PRAGMA disable_checkpoint_on_shutdown');
  if (database.hasBulkyFile) {
    const megabytes = bulkyMegabytes([{ columns: [], longColumns: [] }]);
    await rewrite(BULKY_DATABASE, BULKY_FILE, attachBulkySql(copy, false, COPY), megabytes);
  }
  await rewrite('pipeline', MAIN_FILE, `ATTACH ${literal(copy)} AS ${COPY} (STORAGE_VERSION 'v1.5.0')`);
  rmSync(join(folder, DUE), { force: true });
}

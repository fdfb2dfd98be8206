import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { existsSync } from 'node:fs';
import { openDuckDb } from '../../../common/open-duckdb.js';
import { literal } from '../../../sql/quote.js';

// Opening DuckDB takes longer than parsing a small file, so a task that has left it nearly empty hands it to the next.
const idle = new Map<DuckDBInstance, NodeJS.Timeout>();
const IDLE_MS = 1000;

process.on('exit', () => idle.forEach((_, instance) => instance.closeSync()));

/** Each task has its own DuckDB connection, and what the task sets ends with that connection. */
export interface ParserDatabase {
  connection: DuckDBConnection;
  release(reusable: boolean): void;
}

/** Beyond `megabytes` of memory, DuckDB spills to `spillFolder`. */
export async function parserDatabase(spillFolder: string, megabytes: number): Promise<ParserDatabase> {
  const instance = takeIdle() ?? (await openDuckDb(':memory:', { threads: '2' }));
  const connection = await instance.connect();
  await connection.run(
    `SET GLOBAL temp_directory = ${literal(spillFolder)}; SET GLOBAL memory_limit = '${megabytes}MB'`,
  );
  return {
    connection,
    release(reusable) {
      connection.closeSync();
      // Once it has spilled, DuckDB keeps to that folder.
      if (reusable && !existsSync(spillFolder)) keep(instance);
      else instance.closeSync();
    },
  };
}

function keep(instance: DuckDBInstance): void {
  const close = (): void => {
    idle.delete(instance);
    instance.closeSync();
  };
  idle.set(instance, setTimeout(close, IDLE_MS).unref());
}

function takeIdle(): DuckDBInstance | undefined {
  const [instance] = idle.keys();
  if (!instance) return undefined;
  clearTimeout(idle.get(instance));
  idle.delete(instance);
  return instance;
}

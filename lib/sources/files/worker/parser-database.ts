import type { DuckDBConnection, DuckDBInstance, DuckDBResultReader } from '@duckdb/node-api';
import { existsSync } from 'node:fs';
import { NO_GATHERING } from '../../../common/bulky-work.js';
import { openDuckDb } from '../../../common/open-duckdb.js';
import { lacksMemory } from '../../../sql/duckdb/faults.js';
import { literal } from '../../../sql/quote.js';
import { frugally } from '../../parquet-copy.js';

// Opening DuckDB takes longer than parsing a small file, so a task that has left it nearly empty hands it to the next.
const idle = new Map<DuckDBInstance, NodeJS.Timeout>();
const SMALL_TASK_BYTES = 1024 ** 2;
const IDLE_MS = 1000;
const RETRY_MEGABYTES = 512;
const SHARE = { threads: 2, megabytes: 256 };
const SMALL_SHARE = { threads: 1, megabytes: 128 };

process.on('exit', () => idle.forEach((_, instance) => instance.closeSync()));

/** Each task has its own DuckDB connection, and what the task sets ends with that connection. */
export interface ParserDatabase {
  connection: { runAndReadAll(sql: string): Promise<DuckDBResultReader> };
  /** Takes the size of the task's input, since only a small task leaves the database fit for the next. */
  release(inputBytes: number): void;
}

/** Beyond its share of memory, DuckDB spills to `spillFolder`, so that an input's size does not decide the memory. */
export async function parserDatabase(spillFolder: string, isSmall = false, moreMegabytes = 0): Promise<ParserDatabase> {
  const { threads, megabytes } = isSmall ? SMALL_SHARE : SHARE;
  const instance = takeIdle() ?? (await openDuckDb(':memory:', { threads: '2', enable_external_file_cache: 'false' }));
  const connection = await instance.connect();
  // An earlier task may have changed these.
  await connection.run(
    `SET GLOBAL threads = ${threads}; SET GLOBAL preserve_insertion_order = true; ${NO_GATHERING};
    SET GLOBAL temp_directory = ${literal(spillFolder)}; SET GLOBAL memory_limit = '${megabytes + moreMegabytes}MB'`,
  );
  return {
    connection: { runAndReadAll: (sql) => readAll(connection, sql) },
    release(inputBytes) {
      connection.closeSync();
      // Once it has spilled, DuckDB keeps to that folder.
      if (inputBytes <= SMALL_TASK_BYTES && !existsSync(spillFolder)) keep(instance);
      else instance.closeSync();
    },
  };
}

/** A query over very wide or very long rows cannot work from disk, and runs again with more room. */
async function readAll(connection: DuckDBConnection, sql: string): Promise<DuckDBResultReader> {
  try {
    return await connection.runAndReadAll(sql);
  } catch (error) {
    if (!lacksMemory(error) || !/^\s*(?:SELECT|FROM|WITH)\b/.test(sql)) throw error;
    return frugally((statement) => connection.runAndReadAll(statement), sql, RETRY_MEGABYTES);
  }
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

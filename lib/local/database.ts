import type { DuckDBConnection, DuckDBInstance, DuckDBValue } from '@duckdb/node-api';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, StateError } from '../common/errors.js';
import { openDuckDb } from '../common/open-duckdb.js';
import { registerNodeFunctions } from './node-functions.js';
import { SCHEMA } from './schema.js';

export interface OpenOptions {
  readOnly?: boolean;
  /** `onLocked` is called before each wait for another process that has the database. It may throw to stop waiting. */
  onLocked?: () => void | Promise<void>;
}

const LOCKED = /Could not set lock|being used by another process|already open in/;
const LOCK_POLL_MS = 200;
const INTERRUPT_EVERY_MS = 20;
const WRITER_SETTINGS = {
  // DuckDB would otherwise keep all that a large load writes in memory. Past this limit it works from disk.
  memory_limit: '512MB',
  // By default DuckDB writes a file that old versions can read, and takes half as long again to compress text for that.
  storage_compatibility_version: 'v1.5.0',
};
const OUT_OF_MEMORY = /Out of Memory Error|could not allocate block|failed to pin block/;

export type Sql = string | [sql: string, parameters: DuckDBValue[]];

type Work<Result> = (connection: DuckDBConnection) => Promise<Result>;

/** Wraps a pipeline's DuckDB file. The file lock is the local lease: whoever has the file open is the one writer. */
export class Database {
  /** Readers share one opening per file, since the lock belongs to the process and is lost when any opening closes. */
  private static readonly beingRead = new Map<string, { database: Promise<Database>; readers: number }>();
  /** `file` is set if this database is one of the shared openings in `beingRead`. */
  private file?: string;

  private constructor(private readonly instance: DuckDBInstance) {}

  /** To a reader, a pipeline that has never run looks like an empty database. */
  static async open(folder: string, { readOnly = false, onLocked }: OpenOptions = {}): Promise<Database> {
    const file = join(folder, 'pipeline.duckdb');
    if (readOnly && !existsSync(file)) return Database.inMemory();
    for (;;) {
      try {
        if (readOnly) return await (await Database.forReading(resolve(file))).orEmpty();
        mkdirSync(folder, { recursive: true });
        writeFileSync(join(folder, '.gitignore'), '*\n');
        return await (await Database.at(file, WRITER_SETTINGS)).withSchema();
      } catch (error) {
        if (!LOCKED.test(messageOf(error))) throw new StateError(`cannot open ${file}: ${messageOf(error)}`);
      }
      await onLocked?.();
      await sleep(LOCK_POLL_MS);
    }
  }

  static async inMemory(settings?: Record<string, string>): Promise<Database> {
    return (await Database.at(':memory:', settings)).withSchema();
  }

  private static async forReading(file: string): Promise<Database> {
    const opening = Database.beingRead.get(file) ?? {
      database: Database.at(file, { access_mode: 'READ_ONLY' }),
      readers: 0,
    };
    Database.beingRead.set(file, opening);
    opening.readers++;
    try {
      const database = await opening.database;
      database.file = file;
      return database;
    } catch (error) {
      if (Database.beingRead.get(file) === opening) Database.beingRead.delete(file);
      throw error;
    }
  }

  private static async at(path: string, settings?: Record<string, string>): Promise<Database> {
    const database = new Database(await openDuckDb(path, settings));
    await database.onOwnConnection(registerNodeFunctions);
    return database;
  }

  private async withSchema(): Promise<this> {
    if (!(await this.hasSchema())) await this.atomically([SCHEMA]);
    return this;
  }

  private async hasSchema(): Promise<boolean> {
    return (await this.rows("SELECT 1 FROM duckdb_schemas() WHERE schema_name = 'state'")).length > 0;
  }

  // A first run can be killed between making the file and making its tables.
  private async orEmpty(): Promise<Database> {
    if (await this.hasSchema()) return this;
    this.close();
    return Database.inMemory();
  }

  /** `signal` interrupts the statement, which is then rolled back. */
  rows(sql: Sql, signal?: AbortSignal): Promise<DuckDBValue[][]> {
    return this.connected(
      async (connection) => (await connection.runAndReadAll(...withParameters(sql))).getRows(),
      signal,
    );
  }

  atomically(statements: Sql[], signal?: AbortSignal): Promise<void> {
    return this.connected(async (connection) => {
      for (const sql of ['BEGIN', ...statements, 'COMMIT']) await connection.run(...withParameters(sql));
    }, signal);
  }

  // Some statements cannot work from disk. Such a statement is rolled back, and runs again with the machine's memory.
  private async connected<Result>(work: Work<Result>, signal?: AbortSignal): Promise<Result> {
    try {
      return await this.onOwnConnection(work, signal);
    } catch (error) {
      if (!OUT_OF_MEMORY.test(messageOf(error))) throw error;
      await this.onOwnConnection((connection) => connection.run(`SET GLOBAL memory_limit = '${machineBytes()}B'`));
      return this.onOwnConnection(work, signal);
    }
  }

  // A connection runs one statement at a time, so each piece of work gets its own.
  private async onOwnConnection<Result>(work: Work<Result>, signal?: AbortSignal): Promise<Result> {
    const connection = await this.instance.connect();
    // An interrupt is lost unless the statement has begun, so it is repeated.
    let repeating: NodeJS.Timeout | undefined;
    const interrupt = (): void => void (repeating = setInterval(() => connection.interrupt(), INTERRUPT_EVERY_MS));
    if (signal?.aborted) interrupt();
    signal?.addEventListener('abort', interrupt);
    try {
      return await work(connection);
    } finally {
      signal?.removeEventListener('abort', interrupt);
      clearInterval(repeating);
      connection.closeSync();
    }
  }

  close(): void {
    if (this.file !== undefined) {
      if (--Database.beingRead.get(this.file)!.readers > 0) return;
      Database.beingRead.delete(this.file);
    }
    this.instance.closeSync();
  }
}

function withParameters(sql: Sql): [sql: string, parameters?: DuckDBValue[]] {
  return typeof sql === 'string' ? [sql] : sql;
}

// Computes DuckDB's own default limit, because RESET would report the default without applying it.
function machineBytes(): number {
  return Math.floor(0.8 * Math.min(totalmem(), process.constrainedMemory() || Infinity));
}

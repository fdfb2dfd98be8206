import { existsSync, realpathSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { StateError, TransientError, UserError } from '../common/errors.js';
import { throwIfStopping } from '../common/pausing.js';
import { shellWord } from '../common/shell-word.js';
import { suggest } from '../common/suggest.js';
import { publicTable } from '../ports/catalog.js';
import type { LocalPipelines, LocalTable } from '../ports/local-pipelines.js';
import type { ObjectStore } from '../ports/object-store.js';
import { copyToParquet, rowBytesSql } from '../sources/parquet-copy.js';
import { duckType } from '../sql/duckdb/values.js';
import { identifier } from '../sql/quote.js';
import type { TableState } from '../state/format/table.js';
import { readPipelineState } from '../state/pipeline.js';
import { publicParts, readTableStates } from '../state/tables.js';
import { Database } from './database.js';
import { DuckDbStateStore } from './duckdb-state.js';
import { FolderStore } from './folder-store.js';
import { asStatement, TableStorage } from './table-storage.js';

/** Two pipelines that read each other would otherwise wait for ever. */
const LONGEST_WAIT_MS = 60_000;

type Facts = Omit<LocalTable, 'copyRows'>;

/** Reads the tables of other pipelines. Their folders start at `own`, and their rows are staged in `work`. */
export function otherPipelines(own: ObjectStore, work: ObjectStore, signal?: AbortSignal): LocalPipelines {
  return async (folder, name, use) => {
    const path = own.locate(folder);
    if (!existsSync(path)) throw new UserError(`there is no pipeline in ${path}; correct the configuration`);
    // The lock on a file belongs to the process, and closing a second opening would give it up.
    if (realpathSync(path) === realpathSync(own.locate('.')))
      throw new UserError(`${folder} is this very pipeline; name its table as ${name} alone`);
    const home = join(path, '.lakeline');
    const database = await openForReading(home, path, signal);
    try {
      const state = await DuckDbStateStore.over(database);
      await readPipelineState(state);
      const states = await readTableStates(state);
      const tables = factsByName(states);
      const facts = tables.get(name);
      if (!facts && states.get(name)?.view !== undefined)
        throw new UserError(`${name} is a view of the pipeline in ${folder}; read the tables under it`);
      if (!facts) {
        const hint =
          tables.size > 0 ? suggest(name, tables.keys()) : `; run it first, with lakeline run ${shellWord(path)}`;
        throw new UserError(`the pipeline in ${folder} has built no table ${name}${hint}`);
      }
      const storage = await TableStorage.over(database, new FolderStore(join(home, 'work')));
      return await use({
        ...facts,
        async copyRows(columns, condition, file) {
          const items = columns.map(
            ({ name, type }) => `CAST(${identifier(name)} AS ${duckType(type)}) AS ${identifier(name)}`,
          );
          const query = `SELECT ${items.join(', ')} FROM ${storage.relation(publicTable(name))} WHERE ${condition}`;
          const run = (sql: string): Promise<unknown[][]> => database.rows(sql, { signal });
          const target = work.locate(file);
          await mkdir(dirname(target), { recursive: true });
          const rowBytes = Number((await asStatement(run(rowBytesSql(query, columns))))[0]![0]);
          await asStatement(copyToParquet(run, { query, columns, target, rowBytes }));
        },
      });
    } catch (error) {
      throwIfStopping({ signal });
      throw asFaultOfFlow(error);
    } finally {
      database.close();
    }
  };
}

function openForReading(home: string, folder: string, signal?: AbortSignal): Promise<Database> {
  const deadline = Date.now() + LONGEST_WAIT_MS;
  const onLocked = (): void => {
    throwIfStopping({ signal });
    if (Date.now() > deadline)
      throw new TransientError(`the pipeline in ${folder} is being updated; run again when that has ended`);
  };
  return Database.open(home, { readOnly: true, onLocked }).catch((error: unknown) => {
    throw asFaultOfFlow(error);
  });
}

/** Another pipeline's state is only an input here, so a fault in it must not stop the whole update. */
function asFaultOfFlow(error: unknown): unknown {
  return error instanceof StateError ? new UserError(error.message) : error;
}

function factsByName(states: Map<string, TableState>): Map<string, Facts> {
  const tables = new Map<string, Facts>();
  for (const [owner, { live }] of states) {
    if (!live) continue;
    for (const [name, { columns, published, lastRewrite = 0, lastRevision = 0 }] of publicParts(owner, live)) {
      if (columns.length === 0) continue;
      const lastRemoval = name === owner ? (live.lastRemoval ?? 0) : 0;
      tables.set(name, {
        columns,
        generation: `${live.number}/${live.id ?? ''}`,
        published,
        lastLoss: Math.max(lastRewrite, lastRemoval, lastRevision),
        appendBatches: lastRewrite > 0 ? (name === owner && live.appendBatches) || [] : undefined,
        isInactive: states.get(name)?.inactive === true,
      });
    }
  }
  return tables;
}

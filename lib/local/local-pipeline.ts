import { statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { say, shellWord } from '../cli/output/terminal.js';
import { UsageError, UserError } from '../common/errors.js';
import { throwIfStopping } from '../common/pausing.js';
import { localIngest, localKafka } from '../sources/in-process-tasks.js';
import { readPipelineState } from '../state/pipeline.js';
import type { Runtime } from '../update/runtime.js';
import { Database } from './database.js';
import { DuckDbEngine } from './duckdb-engine.js';
import { DuckDbStateStore } from './duckdb-state.js';
import { FolderStore } from './folder-store.js';
import { secretFromEnvironment } from './secrets.js';

export type LocalPlaces = Omit<Runtime, 'graph' | 'pipelineId'>;

interface Opening {
  signal?: AbortSignal;
  /** Called whenever another command has the pipeline, before waiting for it. It may throw, to wait no more. */
  onLocked?: () => Promise<void>;
}

export function checkFolder(folder: string): void {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`${folder} is not a folder; give the pipeline's folder`);
}

/** Opens the local state of the pipeline in a folder for as long as `use` runs. */
export async function withLocalPipeline<Result>(
  folder: string,
  access: 'read' | 'write',
  use: (places: LocalPlaces) => Promise<Result>,
  { signal, onLocked }: Opening = {},
): Promise<Result> {
  checkFolder(folder);
  const home = join(folder, '.lakeline');
  let waits = 0;
  const database = await Database.open(home, {
    readOnly: access === 'read',
    async onLocked() {
      throwIfStopping({ signal });
      await onLocked?.();
      if (waits++ === 0) say('Another lakeline command is using this pipeline; waiting for it…');
    },
  });
  try {
    const state = await DuckDbStateStore.over(database);
    await readPipelineState(state);
    const [sources, work] = [new FolderStore(folder), new FolderStore(join(home, 'work'))];
    const scratch = access === 'read' ? tmpdir() : work.locate('scratch');
    // What a killed run left behind.
    if (access === 'write') await rm(scratch, { recursive: true, force: true });
    return await use({
      engine: await DuckDbEngine.over(database, work, signal),
      state,
      signal,
      sources,
      work,
      ingest: localIngest({ sources, work, scratch }, signal),
      kafka: localKafka({ sources, work, scratch, secrets: secretFromEnvironment }, signal),
      existingTables: (database, table) =>
        Promise.reject(new UserError(`a local run cannot read ${database}.${table}; give it a folder that stands in`)),
      commandFor: (command) => `lakeline ${command} ${shellWord(folder)}`,
    });
  } finally {
    database.close();
  }
}

import { statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../../common/errors.js';
import { throwIfStopping } from '../../common/pausing.js';
import { shellWord } from '../../common/shell-word.js';
import { Database } from '../../local/database.js';
import { DuckDbStateStore } from '../../local/duckdb-state.js';
import { FolderStore } from '../../local/folder-store.js';
import { localPorts, type LocalPorts } from '../../local/runtime.js';
import { readPipelineState } from '../../state/pipeline.js';
import { say } from '../output/terminal.js';

interface Opening {
  signal?: AbortSignal;
  /** `onLocked` is called before each wait for another command that has the pipeline. It may throw to stop waiting. */
  onLocked?: () => Promise<void>;
  /** The pipeline is read as if no update had ever run, which needs no lock. */
  withoutState?: boolean;
}

export function checkFolder(folder: string): void {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`${folder} is not a folder; give the pipeline's folder`);
}

/** Opens the local state of the pipeline in a folder for as long as `use` runs. */
export async function withLocalPipeline<Result>(
  folder: string,
  access: 'read' | 'write',
  use: (ports: LocalPorts) => Promise<Result>,
  { signal, onLocked, withoutState }: Opening = {},
): Promise<Result> {
  checkFolder(folder);
  const home = join(folder, '.lakeline');
  let waits = 0;
  const database = await Database.open(withoutState ? join(home, 'none') : home, {
    readOnly: access === 'read',
    async onLocked() {
      throwIfStopping({ signal });
      await onLocked?.();
      if (waits++ === 0) say('Another lakeline command is using this pipeline; waiting for it…');
    },
  });
  let result: Result;
  try {
    const state = await DuckDbStateStore.over(database);
    await readPipelineState(state);
    const [sources, work] = [new FolderStore(folder), new FolderStore(join(home, 'work'))];
    const scratch = access === 'read' ? tmpdir() : work.locate('scratch');
    // A killed run may have left files there.
    if (access === 'write') await rm(scratch, { recursive: true, force: true });
    const commandFor = (command: string): string => `lakeline ${command} ${shellWord(folder)}`;
    result = await use(await localPorts({ database, state, sources, work, scratch, commandFor, signal }));
  } catch (error) {
    database.close();
    throw error;
  }
  await database.closeAfterPurge();
  return result;
}

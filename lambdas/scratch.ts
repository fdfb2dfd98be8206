import { readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SCRATCH = 'lakeline-ingest-';

/** This process keeps its temporary files in this folder. */
export const scratch = join(tmpdir(), `${SCRATCH}${process.pid}`);

/** Removes the files of earlier calls. A call that timed out leaves them on the disk, and its process is replaced. */
export async function removeLeftovers(): Promise<void> {
  const processes = await readdir('/proc').catch(() => undefined);
  for (const name of await readdir(tmpdir())) {
    const owner = name.slice(SCRATCH.length);
    const abandoned =
      name.startsWith(SCRATCH) && (owner === String(process.pid) || processes?.includes(owner) === false);
    if (abandoned) await rm(join(tmpdir(), name), { recursive: true, force: true });
  }
}

import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/**
 * Returns the cache folder called `name`, and fills it on first use. It is filled under another name and renamed last,
 * so an interrupted fetch never looks complete.
 */
export async function cached(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const root = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'lakeline-rig');
  const folder = join(root, name);
  if (existsSync(folder)) return folder;

  console.error(`Fetching ${name} into ${root} (first run only)`);
  mkdirSync(root, { recursive: true });
  const partial = mkdtempSync(`${folder}.partial-`);
  const discard = () => rmSync(partial, { recursive: true, force: true, maxRetries: 5 });
  process.once('exit', discard);
  try {
    await fill(partial);
    // Another rig may have fetched it meanwhile.
    if (!existsSync(folder)) renameSync(partial, folder);
    return folder;
  } finally {
    process.off('exit', discard);
    discard();
  }
}

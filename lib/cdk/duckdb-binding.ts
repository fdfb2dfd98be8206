import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { extract } from 'tar';

export const LINUX_BINDING = '@duckdb/node-bindings-linux-x64';

const fromApi = createRequire(createRequire(import.meta.url).resolve('@duckdb/node-api'));
const fromBindings = createRequire(fromApi.resolve('@duckdb/node-bindings'));

/** Returns the folder of DuckDB's binding for Lambda. npm installs only the binding for the machine that it runs on. */
export function linuxBinding(): string {
  try {
    return dirname(fromBindings.resolve(`${LINUX_BINDING}/package.json`));
  } catch {
    return fetchedLinuxBinding(join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'lakeline'));
  }
}

/** Fetches the binding with npm, so that the user's registry settings apply, and keeps it in `cache`. */
export function fetchedLinuxBinding(cache: string): string {
  const { version } = fromBindings('./package.json') as { version: string };
  const folder = join(cache, `duckdb-linux-x64-${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const download = mkdtempSync(join(cache, 'download-'));
  try {
    execSync(`npm pack ${LINUX_BINDING}@${version} --prefer-offline --pack-destination "${download}"`, {
      stdio: 'pipe',
    });
    extract({ file: join(download, readdirSync(download)[0]!), cwd: download, sync: true });
    // Renaming is the last step, so that a folder of this name is always complete.
    if (!existsSync(folder)) renameSync(join(download, 'package'), folder);
    return folder;
  } catch (cause) {
    throw new Error(`cannot fetch ${LINUX_BINDING}@${version} for the Lambda; check that npm can reach its registry`, {
      cause,
    });
  } finally {
    rmSync(download, { recursive: true, force: true });
  }
}

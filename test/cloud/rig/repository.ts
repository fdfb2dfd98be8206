import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const REPOSITORY = fileURLToPath(new URL('../../..', import.meta.url));

/** Returns the script behind a command that the repository's dependencies provide, to be run with Node. */
export const installedCommand = (name: string): string => join(REPOSITORY, 'node_modules/.bin', name);

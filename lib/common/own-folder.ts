import { createRequire } from 'node:module';
import { dirname } from 'node:path';

/** Returns the folder of this copy of Lakeline, with links followed. */
export function ownFolder(): string {
  return dirname(createRequire(import.meta.url).resolve('lakeline/package.json'));
}

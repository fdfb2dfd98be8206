import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UsageError } from '../common/errors.js';

/** Lakeline reads these fields of a package.json. */
export interface Manifest {
  name?: string;
  version?: string;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

export function manifestIn(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  // Like npm, the decoder passes over a byte-order mark.
  const text = new TextDecoder().decode(readFileSync(file));
  try {
    return { ...(JSON.parse(text) as Manifest) };
  } catch (error) {
    throw new UsageError(`${file} is not valid JSON (${messageOf(error)}); mend it and try again`);
  }
}

export function dependenciesOf(manifest: Manifest | undefined): Record<string, string | undefined> {
  return { ...manifest?.devDependencies, ...manifest?.dependencies };
}

import { fileURLToPath } from 'node:url';
import type { Driver, RunOptions } from '../support/driver.js';
import type { LocalDriver } from '../support/local-driver.js';
import type { Round } from './samples/sample.js';
import type { Documents } from './stored.js';

export type Tamper = NonNullable<Parameters<LocalDriver['update']>[1]>;

/** A site is where a sample runs and is stored: a folder, or resources on the rig. */
export interface Site {
  kind: 'local' | 'aws';
  pipeline: Driver;
  update(tamper?: Tamper, options?: RunOptions): ReturnType<Driver['update']>;
  feed(round: Round): Promise<void>;
  documents(): Promise<Documents>;
  /** Returns the files that batches have staged and not yet removed. */
  stagedFiles(): Promise<string[]>;
  save(file: string): Promise<void>;
  restore(file: string): Promise<void>;
}

export function fixtureFile(folder: string, { kind }: Site, sample: string) {
  const name = `${kind}-${sample}.${kind === 'local' ? 'tar' : 'v8'}.br`;
  return fileURLToPath(new URL(`${folder}/${name}`, import.meta.url));
}

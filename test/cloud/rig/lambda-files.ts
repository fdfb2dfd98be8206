import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readDescriptor } from './descriptor.js';

/** Replaces one file of a Lambda's code from its next call on, with no upload or cold start; see ministack-main.py. */
export function replaceLambdaFile(functionName: string, name: string, text: string): void {
  const folder = join(readDescriptor().home, `files-${functionName}`);
  mkdirSync(folder, { recursive: true });
  // The file is renamed into place, since a call may begin at any moment.
  writeFileSync(`${folder}.partial`, text);
  renameSync(`${folder}.partial`, join(folder, name));
}

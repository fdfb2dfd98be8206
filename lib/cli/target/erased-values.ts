import { randomUUID } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { UsageError } from '../../common/errors.js';
import { DefinitionError } from '../../pipeline/problems.js';
import { WORK_FOLDERS } from '../../state/keys.js';
import type { Target } from './options.js';

/** Puts an erasure's values in the pipeline's work store, and calls `use` with their path. The erasure deletes them. */
export async function withStoredValues<Result>(
  target: Target,
  values: string[],
  use: (path: string) => Promise<Result>,
): Promise<Result> {
  const [path, json] = [`${WORK_FOLDERS.erasures}/${randomUUID()}.json`, JSON.stringify(values)];
  if ('deployment' in target) {
    const { S3Store } = await import('../../aws/s3/object-store.js');
    await new S3Store(target.deployment.buckets.work).write(path, json);
    return use(path);
  }
  const file = join(target.folder, '.lakeline', 'work', path);
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, json, { mode: 0o600 });
  try {
    return await use(path);
  } catch (error) {
    // These mistakes are found before any update begins.
    if (error instanceof UsageError || error instanceof DefinitionError) await rm(file, { force: true });
    throw error;
  }
}

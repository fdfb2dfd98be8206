import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

const ADVICE = 'What a release fixes has changed. If that is meant, run `npm run guards:update`; see docs/testing.md';

/**
 * Compares some files with all that a folder beside this one holds. Vitest's own snapshots would not do, since outside CI
 * it writes a missing one and passes over an obsolete one.
 */
export function expectSnapshots(name: string, files: Record<string, string>) {
  const folder = fileURLToPath(new URL(name, import.meta.url));
  if (process.env.LAKELINE_UPDATE_GUARDS === '1') {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  }
  const stored = existsSync(folder) ? readdirSync(folder) : [];
  expect.soft(Object.keys(files).sort(), ADVICE).toEqual(stored.sort());
  for (const file of stored.filter((file) => file in files))
    expect.soft(files[file], `${name}/${file}: ${ADVICE}`).toBe(readFileSync(join(folder, file), 'utf8'));
}

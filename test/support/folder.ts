import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export type Files = Record<string, string | Buffer>;

export function writeFiles(folder: string, files: Files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** Makes a folder that lasts as long as the running test. */
export function tempFolder(files: Files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

/** Returns a definition's files. Text alone is taken as Athena SQL. */
export function definitionFiles(definition: string | Files): Files {
  return typeof definition === 'string'
    ? { 'pipeline.json': '{ "dialect": "athena" }', 'pipeline.sql': definition }
    : definition;
}

export function jsonLines(...records: object[]) {
  return records.map((record) => `${JSON.stringify(record)}\n`).join('');
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Database } from '../../lib/local/database.js';

test('a statement that cannot work within the memory limit takes effect once', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-memory-'));
  const database = await Database.open(folder);
  onTestFinished(() => {
    database.close();
    rmSync(folder, { recursive: true });
  });
  const limit = async () => (await database.rows("SELECT current_setting('memory_limit')"))[0][0];
  await database.atomically(['CREATE TABLE t (n BIGINT)']);
  await database.rows("SET GLOBAL memory_limit = '16MB'");
  const small = await limit();

  await database.atomically([
    'INSERT INTO t VALUES (1)',
    'INSERT INTO t SELECT len(list(i)) FROM range(5000000) AS r(i)',
  ]);

  expect(await database.rows('SELECT n FROM t ORDER BY n')).toEqual([[1n], [5000000n]]);
  expect(await limit()).not.toBe(small);
});

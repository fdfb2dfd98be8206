import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { recoveryFor } from '../../lib/update/batch/recovery.js';
import { aroundWrites } from '../support/crash.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { codeBlocks } from '../support/markdown.js';

const PAGE = 'docs/architecture.md';

it('the statements that the page shows are those that its batch runs', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define({ 'pipeline.json': '{ "dialect": "athena" }', 'p.sql': codeBlocks(PAGE, 'sql')[0].code });
  await pipeline.land({ 'landing/1.json': jsonLines({ amount: 5 }, { amount: -1 }) });
  const statements: string[] = [];
  const noting = aroundWrites((write, name, [work]) => (name === 'execute' && statements.push(work.sql), write()));
  await pipeline.update({}, noting);

  const plain = (sql: string) => sql.replace(/TIMESTAMP '[^']*'|\s/g, '');
  expect(codeBlocks(PAGE, 'text').map(({ code }) => plain(code))).toEqual(statements.map(plain));
});

it('the table of recovery on the page is the one in the code', async () => {
  const rows = [
    ...readFileSync(PAGE, 'utf8').matchAll(/^\| `(planned|staged|committing|written|abandoned)` +\|(.*)\|$/gm),
  ];
  expect(rows).toHaveLength(5);
  for (const [, phase, cells] of rows) {
    const recoveries = ['interrupted', 'unwanted', 'failed', 'discarded'].map((occasion) =>
      recoveryFor(phase, occasion, () => Promise.reject(new Error('ask the table'))).catch(({ message }) => message),
    );
    expect(cells.split('|').map((cell) => cell.trim())).toEqual(await Promise.all(recoveries));
  }
});

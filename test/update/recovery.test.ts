import { expect, it } from 'vitest';
import { StatementError } from '../../lib/common/errors.js';
import { UNSTAGED } from '../../lib/update/batch/phase.js';
import { recoveryFor } from '../../lib/update/batch/recovery.js';
import { phaseOf } from '../../lib/update/batch/phase.js';
import { aroundWrites } from '../support/crash.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

const OPENED = { batch: 1, flow: 't', pass: 'p', steps: {} };
const RESULT = { duplicates: 0, late: 0, quarantined: 0 };

it.each([
  ['planned', {}],
  ['staged', { warnings: [] }],
  ['committing', { warnings: [], committing: true }],
  ['written', { warnings: [], result: RESULT }],
  ['written', { warnings: [], committing: true, result: RESULT }],
  ['planned', { warnings: [], ...UNSTAGED }],
  ['abandoned', { warnings: [], committing: true, ...UNSTAGED }],
  ['abandoned', { warnings: [], result: RESULT, ...UNSTAGED }],
])('a batch is %s with the stored fields %j', (phase, fields) => {
  expect(phaseOf(JSON.parse(JSON.stringify({ ...OPENED, ...fields })))).toBe(phase);
});

it('a batch whose rows a reader may have seen is never undone', async () => {
  for (const occasion of ['interrupted', 'unwanted', 'failed', 'discarded'] as const) {
    expect(await recoveryFor('staged', occasion, async () => true)).not.toBe('undo');
    // A batch of several commits may have written to a companion, and not yet to its table.
    for (const phase of ['committing', 'written', 'abandoned'] as const)
      expect(await recoveryFor(phase, occasion, async () => false)).not.toBe('undo');
  }
});

it('a batch that was being given up at a crash is not resumed without its steps', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define(
    "CREATE STREAMING TABLE t PARTITIONED BY (id) TBLPROPERTIES (delta.enableChangeDataFeed = true) AS SELECT * FROM STREAM read_files('in', format => 'json')",
  );
  await pipeline.land({ 'in/1.json': jsonLines(...Array.from({ length: 150 }, (_, id) => ({ id }))) });
  const intentOfTable = async () => new Map(await pipeline.reader.tableStates()).get('t').intent;
  const isSecondChunk = (name: string, [work]: unknown[]) =>
    name === 'execute' && /^INSERT[^]*"__chunk" = 1/.test(work.sql);
  const refusingAnd = (fault?: (name: string) => boolean) =>
    aroundWrites(async (write, name, args) => {
      if (isSecondChunk(name, args)) throw new StatementError('refused');
      if (fault?.(name)) throw new Error('killed');
      return write();
    });

  await pipeline.update({}, refusingAnd());
  expect(phaseOf(await intentOfTable())).toBe('committing');
  await expect(
    pipeline.update(
      { fullRefresh: ['t'] },
      refusingAnd((name) => name === 'removeFolder'),
    ),
  ).rejects.toThrow('killed');
  expect(phaseOf(await intentOfTable())).toBe('abandoned');

  const written: string[] = [];
  const noting = aroundWrites((write, name, [work]) => (name === 'execute' && written.push(work.sql), write()));
  expect((await pipeline.update({ fullRefresh: ['t'] }, noting)).state).toBe('COMPLETED');
  expect(written.filter((sql) => sql.includes('t__b1_'))).toEqual([]);
  expect(await pipeline.rows('SELECT count(*), count(DISTINCT id) FROM t')).toEqual(['150,150']);
});

import { expect, it } from 'vitest';
import { StatementError, Suspended } from '../../lib/common/errors.js';
import { attemptsOf } from '../../lib/update/batch/journal.js';
import { jsonTable } from '../scenarios/scenario.js';
import { aroundWrites } from '../support/crash.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

async function withThreeWrites() {
  const p = new LocalDriver();
  await p.define(`${jsonTable('raw', 'id BIGINT')}
    CREATE STREAMING TABLE t (CONSTRAINT positive EXPECT (id > 0) ON VIOLATION DROP ROW)
    TBLPROPERTIES (lakeline.quarantine = 'rejected', delta.enableChangeDataFeed = true) AS SELECT * FROM STREAM(raw);`);
  await p.land({ 'landing/1.json': jsonLines({ id: 1 }, { id: -1 }) });
  return p;
}

const COUNTS = "SELECT count(*), (SELECT count(*) FROM rejected), (SELECT count(*) FROM table_changes('t', 0)) FROM t";

it('a statement that still runs when one beside it fails is joined by the next update, and not started again', async () => {
  const p = await withThreeWrites();
  const tokens: Record<string, string[]> = { 'main."t"': [], 'main."rejected"': [] };
  const watching = (isBroken: boolean) =>
    aroundWrites(async (write, name, [work, attempt]: Record<string, string>[]) => {
      const target = name === 'execute' && /^INSERT INTO (\S+)/.exec(work.sql)?.[1];
      tokens[target]?.push(attempt.token);
      if (!isBroken || !tokens[target]) return write();
      throw target === 'main."t"' ? new StatementError('refused') : new Suspended();
    });
  expect((await p.update({}, watching(true))).state).toBe('FAILED');
  const { intent } = (await p.reader.tableStates()).find(([name]) => name === 't')[1];
  expect(attemptsOf(intent).map(({ step }) => step)).toEqual(['append to rejected after 0']);

  expect((await p.update({}, watching(false))).state).toBe('COMPLETED');
  expect(Object.values(tokens).map((used) => [used.length, new Set(used).size])).toEqual([
    [2, 2],
    [2, 1],
  ]);
  expect(await p.rows(COUNTS)).toEqual(['1,1,1']);
});

it('an engine whose metadata tells nothing gives the same counts, by statements', async () => {
  const reports = [];
  for (const isSilent of [false, true]) {
    const p = await withThreeWrites();
    await p.define({
      'views.sql': `CREATE MATERIALIZED VIEW ids TBLPROPERTIES (delta.enableChangeDataFeed = true) REFRESH POLICY FULL AS SELECT id FROM raw;
        CREATE MATERIALIZED VIEW total AS SELECT count(*) AS n FROM raw;
        CREATE STREAMING TABLE keyed FLOW AUTO CDC FROM STREAM(raw) KEYS (id) SEQUENCE BY id;`,
    });
    await p.run();
    await p.land({ 'landing/2.json': jsonLines({ id: 2 }, { id: 3 }, { id: -2 }) });
    const silence = { sumsOf: async () => undefined, rowsMerged: async () => undefined };
    const { datasets } = await p.update({}, (runtime) =>
      isSilent ? { ...runtime, engine: Object.assign(Object.create(runtime.engine), silence) } : runtime,
    );
    reports.push(Object.fromEntries(datasets.map(({ name, rows, droppedRows }) => [name, [rows, droppedRows]])));
  }
  const expected = { raw: [3, 0], t: [2, 1], ids: [5, 0], total: [1, 0], keyed: [3, 0] };
  expect(reports).toEqual([expected, expected]);
});

import { randomUUID } from 'node:crypto';
import { expect, vi } from 'vitest';
import { jsonTable } from '../../scenarios/scenario.js';
import { aroundWrites } from '../../support/crash.js';
import { jsonLines } from '../../support/folder.js';
import { patiently } from '../../support/time-limits.js';
import type { DeployedDriver } from '../deployed-driver.js';
import { advanceHere, expireLease } from '../in-process.js';
import { withFlakyTables } from '../rig/index.js';
import { inject, statementsOf, type StackCases } from './stack-case.js';

const CHAIN = `${jsonTable('raw', 'id BIGINT')}
  CREATE STREAMING TABLE clean (CONSTRAINT positive EXPECT (id > 0) ON VIOLATION DROP ROW) AS SELECT * FROM STREAM(raw);
  CREATE MATERIALIZED VIEW total AS SELECT sum(id) AS n FROM clean;`;
const TOTALS = 'SELECT (SELECT count(*) FROM raw), (SELECT count(*) FROM clean), (SELECT array_agg(n) FROM total)';

class Crash extends Error {}

/** These writes change neither a table's contents nor a checkpoint. */
const UNCOUNTED_WRITES = ['abandon', 'cancel', 'arrange', 'markInactive', 'forgetPast', 'exportEvents', 'onEnded'];

async function withOneFile(p: DeployedDriver, sql = jsonTable('raw', 'id BIGINT')) {
  await p.define(sql);
  await p.land({ 'landing/1.json': jsonLines({ id: 1 }, { id: -1 }) });
}

const endingIn = (fault: 'commit-conflict' | 'commit-then-fail') => async (p: DeployedDriver) => {
  // Only an expectation that cannot be evaluated twice has its rows stored in a helper table.
  await withOneFile(p, CHAIN.replace('(id > 0)', '(id > 0 AND random() < 2)'));
  await p.run();
  await p.land({ 'landing/2.json': jsonLines({ id: 2 }, { id: -2 }) });
  for (const start of ['INSERT INTO DB."raw"', 'INSERT INTO DB."clean"', 'CREATE TABLE HELPERS', 'MERGE INTO DB'])
    await inject(p, start, { fault });
  expect(await p.run()).toMatchObject({ raw: { rows: 2 }, clean: { rows: 1, droppedRows: 1 }, total: { rows: 1 } });
  expect((await statementsOf(p)).filter(({ state }) => state === 'FAILED')).toHaveLength(4);
  expect(await p.rows(TOTALS)).toEqual(['4,2,[3]']);
};

export const faults: StackCases = {
  'each row is written once when statements lose a commit race': endingIn('commit-conflict'),
  'each row is written once when statements commit and are reported as failed': endingIn('commit-then-fail'),

  async 'development fails at a conflict, and production outlasts many, and a full quota'(p) {
    await withOneFile(p);
    await inject(p, 'INSERT INTO DB', { fault: 'commit-conflict', times: 6 });
    expect((await p.runFailing({ mode: 'development' })).raw.errors[0]).toContain('ICEBERG_COMMIT_ERROR');
    await inject(p, 'INSERT INTO DB', { fault: 'throttle', times: 4 });
    expect((await p.run()).raw).toMatchObject({ rows: 2, warnings: [expect.stringContaining('trying again in 1 s')] });
    expect(await p.rows('SELECT count(*) FROM raw')).toEqual(['2']);
  },

  async 'a query that commits after its Lambda has died is joined, and not repeated'(p) {
    await withOneFile(p);
    await inject(p, 'INSERT INTO DB', { fault: 'delay', ms: 6000 });
    const beforeItsIdIsSaved = aroundWrites((write, name, [, attempt]) => {
      if (name === 'execute') attempt.remember = () => Promise.reject(new Crash());
      return write();
    });
    await expect(advanceHere(p, randomUUID(), beforeItsIdIsSaved)).rejects.toThrow(Crash);
    await expireLease(p);
    await p.run();
    expect(await statementsOf(p, 'INSERT')).toHaveLength(1);
    expect(await p.rows('SELECT count(*) FROM raw')).toEqual(['2']);
  },

  async 'a holder that wakes up after its lease has expired is shut out'(p) {
    await withOneFile(p);
    let wake;
    const sleepingBeforeItsStatement = aroundWrites(async (write, name) => {
      if (name === 'execute') await new Promise((resolve) => (wake = resolve));
      return write();
    });
    const former = advanceHere(p, randomUUID(), sleepingBeforeItsStatement).catch((error) => error);
    await vi.waitUntil(() => wake, patiently(50));
    await expect(advanceHere(p, 'early', (runtime) => runtime)).rejects.toThrow('the lease is taken');
    await expireLease(p);
    await p.run();
    wake();
    expect((await former).message).toContain('another writer has taken over');
    expect(await p.rows('SELECT count(*) FROM raw')).toEqual(['2']);
    expect((await p.reader.history(2)).map(({ state }) => state)).toEqual(['COMPLETED', 'CANCELED']);
  },

  async 'an update that is killed again and again gives the tables and metrics of an undisturbed one'(p) {
    await withOneFile(
      p,
      `${jsonTable('raw', 'id BIGINT')}
      CREATE STREAMING TABLE t (CONSTRAINT positive EXPECT (id > 0) ON VIOLATION DROP ROW)
        TBLPROPERTIES (lakeline.quarantine = 'rejected', delta.enableChangeDataFeed = true) FLOW AUTO CDC FROM STREAM(raw) KEYS (id) SEQUENCE BY id STORED AS SCD TYPE 2;
      CREATE MATERIALIZED VIEW total AS SELECT count(*) AS n FROM t;`,
    );
    // Each try dies after its first or second change to a table, before that is on record, or after its ninth state write.
    let kills = 0;
    for (let report; !report; kills++) {
      const left = { state: 9 + kills, tables: 1 + (kills % 2) + Math.floor(kills / 12) };
      const dying = aroundWrites(async (write, name) => {
        if (UNCOUNTED_WRITES.includes(name)) return write();
        if (left.state === 0 || left.tables === 0) throw new Crash();
        const result = await write();
        if (--left[name === 'commit' ? 'state' : 'tables'] === 0) throw new Crash();
        return result;
      });
      report = await advanceHere(p, randomUUID(), dying).catch((error) =>
        error instanceof Crash ? expireLease(p) : Promise.reject(error),
      );
    }
    expect(kills).toBeGreaterThan(12);
    expect(
      await p.rows(`SELECT (SELECT count(*) FROM raw), (SELECT array_agg(n) FROM total), (SELECT count(*) FROM rejected), (SELECT count(*) FROM table_changes('t', 0)),
        sum(CAST(json_extract_scalar(details, '$.flow_progress.metrics.num_input_rows') AS bigint)) FROM event_log WHERE origin.flow_name <> 'total'`),
    ).toEqual(['2,[1],1,1,4']);
  },

  async 'unprocessed items, empty pages and a plan too large for an item lose no file'(p) {
    await p.define(jsonTable('raw', 'id BIGINT'));
    const longName = () => Array.from({ length: 24 }, () => randomUUID()).join('/');
    await p.land(
      Object.fromEntries(Array.from({ length: 90 }, (_, id) => [`landing/${longName()}.json`, jsonLines({ id })])),
    );
    await withFlakyTables([p.deployment.stateTable, p.deployment.eventTable], async () => {
      expect((await p.run()).raw.files).toBe(90);
      expect((await p.run()).raw.files).toBe(0);
    });
    expect(await p.rows('SELECT count(*), count(DISTINCT id) FROM raw')).toEqual(['90,90']);
    // The batch's record names all the files too, and is the only large document that is still in use.
    const inUse = (await p.stateItems()).flatMap(({ file }) => file ?? []);
    const stored = async () => (await p.workFiles('state')).map(({ path }) => path);
    expect([inUse.length, (await stored()).length > 1]).toEqual([1, true]);
    await p.run({ optimize: [] });
    expect(await stored()).toEqual(inUse);
  },
};

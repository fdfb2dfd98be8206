import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { StatementError, Suspended, TransientError } from '../../lib/common/errors.js';
import { fingerprint } from '../../lib/common/fingerprint.js';
import type { Runtime } from '../../lib/update/runtime.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

// These tests play on the local engine what only happens on AWS, where work is suspended and statements can be refused.

/** Suspends at each ingest task the first time that it is asked for, as the advance Lambda does. */
function suspendingIngest() {
  const asked = new Set<string>();
  return (runtime: Runtime): Runtime => ({
    ...runtime,
    async runTasks(queue, tasks) {
      const fresh = tasks.map(fingerprint).filter((id) => !asked.has(id));
      for (const id of fresh) asked.add(id);
      if (fresh.length > 0) throw new Suspended();
      return runtime.runTasks(queue, tasks);
    },
  });
}

const refusing = (pattern: RegExp) => (runtime: Runtime) => ({
  ...runtime,
  engine: Object.assign(Object.create(runtime.engine), {
    execute: (work, attempt) =>
      pattern.test(work.sql) ? Promise.reject(new StatementError('refused')) : runtime.engine.execute(work, attempt),
  }),
});

it('an update ends although a new file arrives during every suspension', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define("CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing', format => 'json')");
  const tamper = suspendingIngest();
  const states = [];
  for (const id of [1, 2, 3]) {
    await pipeline.land({ [`landing/${id}.json`]: jsonLines({ id }) });
    states.push((await pipeline.update({}, tamper, 'busy'))?.state);
  }
  expect(states).toEqual([undefined, undefined, 'COMPLETED']);
  await pipeline.run();
  expect(await pipeline.rows('SELECT id FROM t ORDER BY id')).toEqual(['1', '2', '3']);
});

it('an update that was taken over does not cancel its successor', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define("CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing', format => 'json')");
  await pipeline.land({ 'landing/1.json': '{"id":1}' });
  for (const updateId of ['first', 'second']) await pipeline.update({}, suspendingIngest(), updateId);
  expect((await pipeline.update({}, undefined, 'first')).state).toBe('CANCELED');
  expect((await pipeline.update({}, undefined, 'second')).state).toBe('COMPLETED');
});

it.each([{}, { fullRefresh: ['t'] }])(
  'a half-written batch stays open until it is finished or given up, with %j',
  async (options) => {
    const pipeline = new LocalDriver();
    await pipeline.define(
      "CREATE STREAMING TABLE t PARTITIONED BY (id) AS SELECT * FROM STREAM read_files('landing', format => 'json')",
    );
    await pipeline.land({ 'landing/1.json': jsonLines(...Array.from({ length: 150 }, (_, id) => ({ id }))) });
    const secondChunk = refusing(/^INSERT INTO main[^]*"__chunk" = 1/);
    for (const round of [1, 2])
      expect((await pipeline.update({}, secondChunk)).datasets[0].errors, `update ${round}`).toEqual([
        expect.stringMatching(/^refused, in the query at pipeline.sql:1/),
      ]);
    expect((await pipeline.update(options, 'fullRefresh' in options ? secondChunk : undefined)).state).toBe(
      'COMPLETED',
    );
    expect(await pipeline.rows('SELECT count(*), count(DISTINCT id) FROM t')).toEqual(['150,150']);
  },
);

it('a definition that is deployed during an update takes effect in it', async () => {
  const pipeline = new LocalDriver();
  const files = "CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing', format => 'json');";
  await pipeline.define(
    `${files} CREATE MATERIALIZED VIEW early AS SELECT 1 AS n; CREATE MATERIALIZED VIEW gone AS SELECT id FROM t;`,
  );
  await pipeline.land({ 'landing/1.json': '{"id":1}' });
  expect(await pipeline.update({}, suspendingIngest(), 'long')).toBeUndefined();
  await pipeline.define(
    `${files} CREATE MATERIALIZED VIEW early AS SELECT n FROM added; CREATE MATERIALIZED VIEW added AS SELECT id + 1 AS n FROM t;`,
  );
  const report = await pipeline.update({}, undefined, 'long');
  expect([report.state, ...report.datasets.map(({ name, status }) => `${name} ${status}`).sort()]).toEqual([
    'COMPLETED',
    'added COMPLETED',
    'early COMPLETED',
    'gone EXCLUDED',
    't COMPLETED',
  ]);
  expect(await pipeline.rows('SELECT n FROM early')).toEqual(['2']);
});

it.each([
  ['development', 1, 'FAILED', 1],
  ['production', 1, 'COMPLETED', 2],
  ['production', 9, 'FAILED', 2],
])(
  'in %s, with a source that fails %i times, the update is %s after %i tries',
  async (mode, failures, state, tries) => {
    const pipeline = new LocalDriver();
    await pipeline.define({
      'pipeline.json': '{ "configuration": { "pipelines.maxFlowRetryAttempts": "1" } }',
      'p.sql': "CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing', format => 'json')",
    });
    await pipeline.land({ 'landing/1.json': '{"id":1}' });
    let parses = 0;
    const flaky = (runtime: Runtime): Runtime => ({
      ...runtime,
      runTasks: (queue, tasks) =>
        tasks[0]?.kind === 'parse' && ++parses <= failures
          ? Promise.reject(new TransientError('no route'))
          : runtime.runTasks(queue, tasks),
    });
    expect([(await pipeline.update({ mode }, flaky)).state, parses]).toEqual([state, tries]);
  },
);

it('a day later an update vacuums, and in time it lets old events and stray files go', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define('CREATE MATERIALIZED VIEW t AS SELECT 1 AS n');
  const { updateId } = await pipeline.update({});
  await pipeline.land({ '.lakeline/work/staging/t__b1_1/late.parquet': 'written by a task that was cut off' });
  const afterDays = (days: number) => {
    vi.setSystemTime(Date.now() + days * 86_400_000);
    onTestFinished(() => void vi.useRealTimers());
    return pipeline.update({});
  };
  expect((await afterDays(1)).operations).toEqual(['t: vacuumed']);
  expect(existsSync(join(pipeline.folder, '.lakeline/work/staging/t__b1_1'))).toBe(false);
  expect(await pipeline.reader.events(updateId, 0)).not.toEqual([]);
  // The table's snapshots were too young to expire at the first vacuum.
  expect((await afterDays(5)).operations).toEqual(['t: vacuumed']);
  expect((await afterDays(90)).operations).toEqual([]);
  expect([await pipeline.reader.events(updateId, 0), (await pipeline.reader.history(9)).length]).toEqual([[], 1]);
});

it('a failed OPTIMIZE does not keep a table from being vacuumed', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define('CREATE MATERIALIZED VIEW t AS SELECT 1 AS n');
  await pipeline.run();
  const kinds = [];
  const execute = ({ kind }) => {
    kinds.push(kind);
    return kind === 'optimize'
      ? Promise.reject(new StatementError('too long'))
      : Promise.resolve({ rowsWritten: 0, rows: [] });
  };
  const { failedOperations } = await pipeline.update({ optimize: [] }, (runtime) => ({
    ...runtime,
    engine: Object.assign(Object.create(runtime.engine), { execute }),
  }));
  expect([kinds, failedOperations]).toEqual([
    ['optimize', 'vacuum'],
    [expect.stringMatching(/^optimize of t failed.*too long/)],
  ]);
});

it('a full refresh is called off by the next update if its own never heard of the stop', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define("CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing', format => 'json')");
  await pipeline.land({ 'landing/1.json': '{"id":1}', 'landing/2.json': '{"id":2}' });
  await pipeline.run();
  rmSync(join(pipeline.folder, 'landing/1.json'));
  expect(await pipeline.update({ fullRefreshAll: true }, suspendingIngest(), 'mistake')).toBeUndefined();
  await pipeline.update({}, (runtime) => ({ ...runtime, wasAskedToStop: (id) => Promise.resolve(id === 'mistake') }));
  expect(await pipeline.rows('SELECT id FROM t ORDER BY id')).toEqual(['1', '2']);
});

it('a renamed table is not dropped by an update that leaves its successor out', async () => {
  const pipeline = new LocalDriver();
  const named = (name: string) => ({
    'pipeline.json': '{ "configuration": { "pipelines.dropInactiveTables": "true" } }',
    'p.sql': `CREATE MATERIALIZED VIEW ${name} AS SELECT 1 AS n; CREATE MATERIALIZED VIEW other AS SELECT 2 AS n;`,
  });
  await pipeline.define(named('before'));
  await pipeline.run();
  await pipeline.define(named('after'));
  await pipeline.run({ refresh: ['other'] });
  expect(await pipeline.rows('SELECT n FROM before')).toEqual(['1']);
  await pipeline.run();
  await expect(pipeline.rows('SELECT n FROM before')).rejects.toThrow('before');
});

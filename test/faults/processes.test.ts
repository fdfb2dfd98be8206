import { execa } from 'execa';
import { expect, it, onTestFinished, vi } from 'vitest';
import { readerOf } from '../../lib/cli/target/reader.js';
import { CLI, lakeline } from '../support/cli.js';
import { copyOf } from '../support/crash.js';
import { LocalDriver } from '../support/local-driver.js';
import { patiently } from '../support/time-limits.js';
import { contents } from './every-write.js';

const RAW =
  "CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files('in', format => 'csv', header => false, schema => 'id INT, seq INT, note STRING', maxFilesPerTrigger => 1, ignoreCorruptFiles => true);";
const CHAIN = `${RAW}
  CREATE STREAMING TABLE t (CONSTRAINT positive EXPECT (id > 0) ON VIOLATION DROP ROW) TBLPROPERTIES (lakeline.quarantine = 'rejected')
    FLOW AUTO CDC FROM STREAM(raw) KEYS (id) SEQUENCE BY seq STORED AS SCD TYPE 2;
  CREATE MATERIALIZED VIEW total AS SELECT id % 3 AS k, count(*) AS n FROM t GROUP BY 1;`;
const TOTALS = [
  'SELECT count(*), sum(id) FROM raw',
  'SELECT count(*), sum(__end_at) FROM t',
  'SELECT count(*) FROM rejected',
  'SELECT * FROM total',
  `SELECT sum(CAST(json_extract_scalar(details, '$.flow_progress.metrics.num_input_rows') AS bigint)) FROM event_log WHERE origin.flow_name <> 'total'`,
];
/** This view would take days to compute. */
const ENDLESS = `CREATE MATERIALIZED VIEW slow AS SELECT sum(a * b * c * d % 7) AS n
  FROM raw, ${['a', 'b', 'c', 'd'].map((name) => `UNNEST(sequence(1, 9000)) AS ${name}_(${name})`).join(', ')};`;

async function loaded(sql: string, rows = 5) {
  const pipeline = new LocalDriver();
  await pipeline.define(sql);
  const file = (seq: number) =>
    Array.from({ length: rows }, (_, id) => `${id},${seq},${(id * 2654435761 * seq).toString(36)}\n`).join('');
  await pipeline.land({ 'in/1.csv': file(1), 'in/2.csv': file(2) });
  return pipeline;
}

async function undisturbed(pipeline: LocalDriver) {
  const copy = copyOf(pipeline);
  await copy.run();
  return contents(copy, TOTALS);
}

/** Starts the command, and gives a way to wait until it has printed something. */
function started(args: string[]) {
  const child = lakeline(args, { all: true });
  onTestFinished(() => void child.kill('SIGKILL'));
  let printed = '';
  child.all.on('data', (text) => (printed += text));
  const prints = async (text: string) => {
    await vi.waitFor(() => expect(printed).toContain(text), patiently(100));
    printed = printed.slice(printed.indexOf(text) + text.length);
  };
  return { child, prints };
}

it('SIGKILL, again and again, loses and repeats no row', async () => {
  const pipeline = await loaded(CHAIN);
  const expected = await undisturbed(pipeline);
  const killer = ['--import', new URL('kill-at-statement.js', import.meta.url).href];
  let kills = 0;
  for (; ; kills++) {
    const env = { KILL_AT: String(4 + 17 * kills) };
    const { signal, exitCode, stderr } = await execa(process.execPath, [...killer, CLI, 'run', pipeline.folder], {
      env,
      reject: false,
    });
    if (exitCode === 0) break;
    expect(signal, stderr).toBe('SIGKILL');
  }
  expect(kills).toBeGreaterThan(3);
  expect(await contents(pipeline, TOTALS)).toEqual(expected);
});

it('two runs at once take turns', async () => {
  const pipeline = await loaded(CHAIN);
  const expected = await undisturbed(pipeline);
  const runs = await Promise.all([1, 2].map(() => lakeline(['run', pipeline.folder])));
  expect(runs.map(({ exitCode }) => exitCode)).toEqual([0, 0]);
  expect(await contents(pipeline, TOTALS)).toEqual(expected);
});

it('a full disk fails the run with its cause, and the next loses nothing', async () => {
  const pipeline = await loaded(CHAIN, 20_000);
  const expected = await undisturbed(pipeline);
  // A limit on the size of a file fails a write just as a full disk does, and needs no privileges.
  for (const kilobytes of [0, 100, 600, 1500]) {
    const limited = `ulimit -f ${kilobytes} && exec "$@"`;
    const { exitCode, stderr } = await execa(
      'bash',
      ['-c', limited, '-', process.execPath, CLI, 'run', pipeline.folder],
      { reject: false },
    );
    expect([exitCode, stderr], `${kilobytes} KB`).toEqual([1, expect.stringMatching(/error: .*file too large/i)]);
    expect(stderr).not.toContain('    at ');
  }
  await pipeline.run();
  expect(await contents(pipeline, TOTALS)).toEqual(expected);
});

it('a run can be read while it works, and stopped along with one that waits behind it', async () => {
  const { folder } = await loaded(RAW + ENDLESS);
  const running = started(['run', folder]);
  await running.prints('slow: starting');
  const waiting = started(['run', folder]);
  await waiting.prints('waiting for it');

  expect((await lakeline(['query', folder, 'SELECT count(*) AS n FROM raw', '--format', 'csv'])).stdout).toBe('n\n10');
  expect(await lakeline(['query', folder, 'SELECT * FROM rwa'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('did you mean "raw"'),
  });
  const following = started(['logs', folder, '--follow']);
  await following.prints("Flow 'slow' is STARTING");

  expect((await lakeline(['stop', folder])).stdout).toContain('Stopped');
  expect(await running.child).toMatchObject({
    exitCode: 1,
    stdout: expect.stringMatching(/slow +stopped[^]*Update canceled/),
  });
  expect((await waiting.child).exitCode).toBe(1);
  expect((await following.child).stdout).toContain('Update was stopped.');
  expect((await lakeline(['history', folder])).stdout).toMatch(/user action +canceled/);
  expect((await lakeline(['stop', folder])).stdout).toBe('No update is running.');
});

it.each([
  ['stopped', 'SIGINT', 'mended', {}],
  ['killed', 'SIGKILL', 'mended', { fullRefresh: ['slow'] }],
  ['stopped', 'SIGINT', 'left out', { refresh: ['raw'] }],
])('a query that never ends and is %s by %s does not run again once %s', async (_, signal, how, options) => {
  const pipeline = await loaded(RAW + ENDLESS);
  const { child } = started(['run', pipeline.folder]);
  const reader = await readerOf(pipeline);
  const slow = async () => new Map(await reader.tableStates()).get('slow');
  await vi.waitUntil(async () => (await slow())?.intent?.attempt, patiently(100));
  child.kill(signal);
  await child;
  if (how === 'mended') await pipeline.define(`${RAW} CREATE MATERIALIZED VIEW slow AS SELECT count(*) AS n FROM raw;`);
  await pipeline.run(options);
  expect(await slow()).not.toHaveProperty('intent');
  expect(await pipeline.rows('SELECT n FROM slow')).toEqual(how === 'mended' ? ['10'] : []);
});

it('Ctrl-C calls off a full refresh, and the old rows stay', async () => {
  const pipeline = await loaded(`${RAW} CREATE MATERIALIZED VIEW slow AS SELECT count(*) AS n FROM raw;`);
  await pipeline.run();
  await pipeline.define(RAW + ENDLESS);
  const { child, prints } = started(['run', pipeline.folder, '--full-refresh', 'slow']);
  await prints('slow: starting');
  child.kill('SIGINT');
  expect(await child).toMatchObject({ exitCode: 1, stdout: expect.stringContaining('Update canceled') });
  await pipeline.run({ refresh: ['raw'] });
  expect(await contents(pipeline, ['SELECT n FROM slow'])).toMatchObject({ rows: [['10']], staged: [] });
  expect(new Map(await pipeline.reader.tableStates()).get('slow')).not.toHaveProperty('next');
});

it('a continuous run picks up files and edits, and outlives a broken definition', async () => {
  const pipeline = await loaded(RAW);
  const { child, prints } = started(['run', pipeline.folder, '--continuous', '--interval', '1s']);
  await prints('read 2 files');
  await pipeline.define(`${RAW} CREATE MATERIALIZED VIEW total AS SELECT sum(ids) AS n FROM raw;`);
  await prints('did you mean "id"');
  await pipeline.land({ 'in/3.csv': '100,3,x\n' });
  await pipeline.define(`${RAW} CREATE MATERIALIZED VIEW total AS SELECT sum(id) AS n FROM raw;`);
  await prints('total');
  await lakeline(['stop', pipeline.folder]);
  expect((await child).exitCode).toBe(0);
  expect(await pipeline.rows('SELECT n FROM total')).toEqual(['120']);
});

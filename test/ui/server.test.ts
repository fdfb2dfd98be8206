import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { filesToWatch } from '../../lib/cli/commands/ui/watched-files.js';
import { lakeline } from '../support/cli.js';
import { jsonLines, tempFolder, writeFiles } from '../support/folder.js';
import { serve, served } from '../support/served.js';
import { ENDLESS_QUERY, ENDLESS_VIEW, SHOP } from './shop.js';

const isRunning = (name: string) => (status) =>
  status.latest?.datasets.some((dataset) => dataset.name === name && /STARTING|RUNNING/.test(dataset.status));

describe('a served pipeline', () => {
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-test-'));
  let ui: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    writeFiles(folder, { ...SHOP, 'secret.csv': 'word\nhidden\n' });
    ui = await serve([folder]);
    await ui.update();
  });
  afterAll(async () => {
    await ui.end();
    rmSync(folder, { recursive: true });
  });

  it.each([
    ['another host', { Host: 'elsewhere.example' }],
    ['a host that only begins like loopback', { Host: 'localhost.elsewhere.example' }],
    ['another origin', { Origin: 'http://elsewhere.example' }],
    ['another port of this machine', { Origin: 'http://127.0.0.1:1' }],
    ['a sandboxed page', { Origin: 'null' }],
    ['another site that sends no origin', { 'Sec-Fetch-Site': 'cross-site' }],
    ['a link on another site', { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Mode': 'navigate' }],
    ['another port that sends no origin', { 'Sec-Fetch-Site': 'same-site' }],
  ])('refuses %s', async (_, headers) => {
    const requests = [
      ui.send('', undefined, { headers }),
      ui.send('api/status', undefined, { headers }),
      ui.send('api/start', {}, { headers }),
    ];
    expect((await Promise.all(requests)).map(({ status }) => status)).toEqual([403, 403, 403]);
    expect(await ui.ask('updates')).toHaveLength(1);
  });

  it('refuses a form, and serves its own origin through a tunnel', async () => {
    const statusOf = async (path, body, headers) => (await ui.send(path, body, { headers })).status;
    expect(await statusOf('api/start', {}, { 'Content-Type': 'text/plain' })).toBe(403);
    expect(
      await statusOf('api/query', { sql: 'SELECT 1' }, { Host: 'localhost:9', Origin: 'http://localhost:9' }),
    ).toBe(200);
  });

  // On Linux all of 127/8 is this machine, and would reach a server that listened on every address.
  it.runIf(process.platform === 'linux')('listens on 127.0.0.1 alone', async () => {
    await expect(once(connect(Number(new URL(ui.url).port), '127.0.0.2'), 'connect')).rejects.toThrow('ECONNREFUSED');
  });

  it('serves no file but its own, and forbids the page to load any other', async () => {
    expect((await ui.send('')).headers['content-security-policy']).toContain("default-src 'none'");
    for (const path of ['..%2f..%2fpackage.json', 'secret.csv', 'api/constructor'])
      expect((await ui.send(path)).status).toBe(404);
  });

  it.each([
    'DELETE FROM silver_orders',
    'DROP TABLE silver_orders',
    'INSERT INTO silver_orders SELECT * FROM silver_orders',
    'SELECT 1; DELETE FROM silver_orders',
    'WITH x AS (SELECT 1) DELETE FROM silver_orders',
    "COPY silver_orders TO 'FOLDER/out.csv'",
    "SELECT * FROM read_csv('FOLDER/secret.csv')",
    "SELECT * FROM read_files('secret.csv')",
    "SELECT read_text('FOLDER/secret.csv')",
    'SELECT * FROM "FOLDER/secret.csv"',
    "SELECT * FROM 'FOLDER/secret.csv'",
    'SELECT * FROM state.catalog',
    'SELECT (SELECT count(*) FROM main.silver_orders)',
  ])('the SQL box refuses %s', async (sql) => {
    const { status, body } = await ui.send('api/query', { sql: sql.replace('FOLDER', folder) });
    expect([status, body.message]).toEqual([400, expect.not.stringContaining('hidden')]);
    expect((await ui.ask('query', { sql: 'SELECT count(*) FROM silver_orders' })).rows).toEqual([['2']]);
    expect(existsSync(join(folder, 'out.csv'))).toBe(false);
  });

  it.each([
    ['ORDER BY n DESC', 1000],
    ['ORDER BY n DESC LIMIT 4000; -- limit', 1000],
    ['ORDER BY n DESC LIMIT ALL', 1000],
    ['ORDER BY n DESC OFFSET 0 FETCH FIRST 2000 ROWS ONLY', 1000],
    ['ORDER BY n DESC LIMIT 1000', 1000, false],
    ['ORDER BY n DESC LIMIT 2', 2, false],
  ])('gives the first rows of a query with %s, and says if there are more', async (tail, length, isCut = true) => {
    const answer = await ui.ask('query', { sql: `SELECT n FROM UNNEST(sequence(1, 5000)) AS t(n) ${tail}` });
    expect([answer.rows.length, answer.rows[0], answer.isCut]).toEqual([length, ['5000'], isCut]);
  });

  it('names the fault in a bad request', async () => {
    const fault = async (path, body?) => (await ui.send(`api/${path}`, body)).body;
    expect(await fault('query', { sql: 'SELECT * FROM gold_note' })).toEqual({
      message: expect.stringContaining('did you mean "gold_notes"'),
      offset: 14,
    });
    expect((await fault('query', '{')).message).toContain('not JSON');
    expect((await fault('query', { sql: 'x'.repeat(2 ** 21) })).message).toContain('over 1 MB');
    expect((await fault('start', { fullRefresh: ['--help'] })).message).toContain('must be the name of a table');
    expect((await fault('saved-query', { name: 'total' })).message).toContain('did you mean "totals"');
    expect((await fault('update?id=none')).message).toContain('there is no update none');
  });

  it('says so if its port is taken', async () => {
    const { exitCode, stderr } = await lakeline(['ui', folder, '--port', new URL(ui.url).port]);
    expect([exitCode, stderr]).toEqual([2, expect.stringContaining('it is in use')]);
  });
});

it('looking at a pipeline writes nothing, and an edit or a mistake is seen', async () => {
  const folder = tempFolder(SHOP);
  const ui = await served([folder]);
  expect((await ui.ask('definition')).lineage.columns.gold_notes.map(({ name }) => name)).toEqual(['note', 'total']);
  const before = await ui.ask('status');
  expect([before.activity, before.latest, existsSync(join(folder, '.lakeline'))]).toEqual(['idle', undefined, false]);

  writeFiles(folder, { 'more.sql': 'CREATE MATERIALIZED VIEW more AS SELECT cent FROM silver_orders;' });
  await ui.statusWhen(({ definitionMark }) => definitionMark !== before.definitionMark);
  expect((await ui.ask('definition')).problems).toMatchObject([{ location: { file: 'more.sql', line: 1 } }]);
  expect((await ui.update()).refusal).toMatch(/more.sql:1: .*did you mean "cents"/);

  writeFiles(folder, { 'more.sql': '' });
  await ui.statusWhen(({ refusal }) => refusal === undefined);
  const mended = await ui.update();
  expect([mended.refusal, mended.latest.state]).toEqual([undefined, 'COMPLETED']);
});

it('watches what a definition imports, and SQL files that are still empty', () => {
  const files = {
    'pipeline.ts': `import { a } from './lib/a.js'; import './more'; ((`,
    'lib/a.ts': `export { default as a } from '../tables.json'; import '../pipeline.js';`,
    'more/index.ts': '',
    'tables.json': '[]',
    'sql/new.sql': '',
  };
  const folder = tempFolder({ ...files, 'landing/1.json': '{}' });
  const paths = Object.keys(files).map((file) => join(folder, file));
  expect(filesToWatch(folder).filter(existsSync).sort()).toEqual(paths.sort());
});

it('watches folders that may get their first SQL file, and no folder of data', () => {
  const folder = tempFolder({ 'a.sql': '', 'landing/orders/1.json': '{}' });
  mkdirSync(join(folder, 'sql/gold'), { recursive: true });
  const paths = ['a.sql', 'landing', 'sql', 'sql/gold'].map((path) => join(folder, path));
  expect(filesToWatch(folder).filter(existsSync).sort()).toEqual(paths);
});

it('a query that is given up lets go of the pipeline', async () => {
  const folder = tempFolder(SHOP);
  const ui = await served([folder]);
  await ui.update();
  const interest = new AbortController();
  const endless = ui.send('api/query', { sql: ENDLESS_QUERY }, { signal: interest.signal }).catch(() => 'given up');
  // A second reader in the server must not release the first reader's lock when it closes.
  await ui.ask('query', { sql: 'SELECT 1' });
  writeFiles(folder, { 'landing/2.json': jsonLines({ id: 4, amount: 1 }) });
  const run = lakeline(['run', folder]);
  expect(String(await once(run.stderr, 'data'))).toContain('waiting for it');
  interest.abort();
  expect([await endless, (await run).exitCode]).toEqual(['given up', 0]);
});

it("another command's update is followed, read through, and seen to be killed", async () => {
  const folder = tempFolder({ ...SHOP, ...ENDLESS_VIEW });
  const ui = await served([folder]);
  const run = lakeline(['run', folder]);
  onTestFinished(() => void run.kill('SIGKILL'));
  expect((await ui.statusWhen(isRunning('gold_slow'))).activity).toBe('running');
  expect((await ui.ask('query', { sql: 'SELECT count(*) FROM bronze_orders' })).rows).toEqual([['3']]);
  expect((await ui.ask('definition')).lineage.columns.bronze_orders).toHaveLength(3);
  expect((await ui.send('api/start', {})).body.message).toContain('an update is under way');
  run.kill('SIGKILL');
  await run;
  expect((await ui.ask('status')).activity).toBe('interrupted');
});

it('a continuous run is shown between its updates, and can be stopped', async () => {
  const folder = tempFolder(SHOP);
  const ui = await served([folder]);
  const run = lakeline(['run', folder, '--continuous', '--interval', '1h']);
  onTestFinished(() => void run.kill('SIGKILL'));
  expect(
    (await ui.statusWhen(({ latest, activity }) => latest?.state === 'COMPLETED' && activity !== 'running')).activity,
  ).toBe('waiting');
  await ui.ask('stop', {});
  expect([(await run).exitCode, (await ui.ask('status')).activity]).toEqual([0, 'idle']);
});

it('ending the server stops the update that it started', async () => {
  const folder = tempFolder({ ...SHOP, ...ENDLESS_VIEW });
  const ui = await served([folder]);
  await ui.ask('start', {});
  await ui.statusWhen(isRunning('gold_slow'));
  expect((await ui.end()).exitCode).toBe(0);
  expect((await lakeline(['history', folder])).stdout).toContain('canceled');
});

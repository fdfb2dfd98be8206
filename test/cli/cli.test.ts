import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Database } from '../../lib/local/database.js';
import { lakeline } from '../support/cli.js';
import { definitionFiles, jsonLines, tempFolder, writeFiles } from '../support/folder.js';

const PIPELINE = `
  CREATE STREAMING TABLE t (CONSTRAINT positive EXPECT (id > \${least}) ON VIOLATION DROP ROW, CONSTRAINT small EXPECT (id < 9) ON VIOLATION FAIL UPDATE)
  TBLPROPERTIES (pipelines.reset.allowed = false)
  AS SELECT * FROM STREAM read_files('landing', format => 'json', schema => 'id BIGINT, note STRING');`;
const CONF = ['--conf', 'least=0'];

const folderWith = (...records: object[]) =>
  tempFolder({ ...definitionFiles(PIPELINE), 'landing/1.json': jsonLines(...records) });

describe('run', () => {
  it('prints progress to stderr, and a table of rows, time and quality to stdout', async () => {
    const { exitCode, stdout, stderr } = await lakeline(['run', folderWith({ id: 1 }, { id: 0 }), ...CONF]);
    expect(exitCode).toBe(0);
    expect(stderr).toContain('t: wrote 1 row');
    expect(stdout).toMatch(/^t +updated +1 +\d+\.\d+ s +1 dropped\n +1 failed positive$/m);
  });

  it('evaluates a pipeline.ts afresh each time, and sees an edit to what it imports', async () => {
    const folder = tempFolder({
      'pipeline.ts': `import { pipeline } from 'lakeline';
        import { word } from './word.js';
        console.log(word, process.env.ROUND);
        const p = pipeline();
        p.materializedView('t', { query: \`SELECT 1 AS \${word}\`, ...JSON.parse(process.env.OPTIONS ?? '{}') });
        export default p;`,
      'word.ts': "export const word: string = 'one';",
    });
    const said = async (env: Record<string, string>) => (await lakeline(['run', folder], { env })).stderr;
    expect(await said({ ROUND: '1' })).toContain('one 1');
    expect(await said({ ROUND: '2', OPTIONS: '{"nonsense":1}' })).toMatch(/one 2\npipeline\.ts:5: error/);
    writeFiles(folder, { 'word.ts': "export const word: string = 'two';" });
    expect(await said({ ROUND: '3' })).toContain('two 3');
    writeFiles(folder, { '.lakeline/compiled.json': '{"cut' });
    expect(await said({ ROUND: '4' })).toContain('two 4');
  });

  it('puts no colours into a pipe, whatever the environment says', async () => {
    const env = { CI: 'true', FORCE_COLOR: '1', NO_COLOR: undefined };
    const { stdout, stderr } = await lakeline(['run', folderWith({ id: 9 }), ...CONF], { env });
    expect(stdout).toContain('failed');
    expect(stdout + stderr).not.toContain('\u001b');
  });

  it('prints only the report with --json, and exits with 1 when a flow fails', async () => {
    const { exitCode, stdout, stderr } = await lakeline([
      'run',
      folderWith({ id: 9, note: '\u009b2J' }),
      ...CONF,
      '--json',
    ]);
    expect(exitCode).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ state: 'FAILED', datasets: [{ name: 't', status: 'FAILED' }] });
    expect(stderr).toContain('small of t: {"id":9,"note":"\\x9b2J"}');
  });

  it.each([
    [[], 'pipeline.sql:2: error: "least" has no value'],
    [[...CONF, '--refresh', 'tt'], 'did you mean "t"?'],
    [[...CONF, '--full-refresh', 't'], 'pipelines.reset.allowed'],
    [['--conf', 'least'], 'key=value'],
    [['--ful-refresh-all'], 'Did you mean --full-refresh-all?'],
  ])('exits with 2, writing nothing and showing no stack, for %j', async (args, message) => {
    const folder = folderWith({ id: 1 });
    const { exitCode, stderr } = await lakeline(['run', folder, ...args]);
    expect([exitCode, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(readdirSync(folder)).not.toContain('.lakeline');
  });

  it('waits for another command to let go of the pipeline, and then loads nothing twice', async () => {
    const folder = folderWith({ id: 1 });
    const holder = await Database.open(join(folder, '.lakeline'));
    const runs = [lakeline(['run', folder, ...CONF]), lakeline(['run', folder, ...CONF])];
    await Promise.all(runs.map((run) => new Promise((resolve) => run.stderr.once('data', resolve))));
    holder.close();
    for (const { exitCode, stderr } of await Promise.all(runs))
      expect([exitCode, stderr]).toEqual([0, expect.stringContaining('waiting for it')]);
    expect((await lakeline(['query', folder, 'SELECT count(*) AS n FROM t', '--format', 'csv'])).stdout).toBe('n\n1');
  });
});

describe('query', () => {
  it('prints each format, also while the definition is broken', async () => {
    const folder = folderWith({ id: 1, note: '' }, { id: 2 }, { id: 3, note: 'a,"b"\nc' });
    await lakeline(['run', folder, ...CONF]);
    writeFiles(folder, { 'pipeline.sql': 'broken' });
    const print = async (format: string) =>
      (await lakeline(['query', folder, 'SELECT * FROM t ORDER BY id;', '--format', format])).stdout;
    expect(await print('csv')).toBe('id,note\n1,""\n2,\n3,"a,""b""\nc"');
    expect(JSON.parse(await print('json'))).toEqual([
      { id: 1, note: '' },
      { id: 2, note: null },
      { id: 3, note: 'a,"b"\nc' },
    ]);
    expect(await print('table')).toBe('id  note\n──  ────────\n 1\n 2  NULL\n 3  a,"b"\\nc\n(3 rows)');
  });

  it("keeps to UTC whatever the host's time zone", async () => {
    const sql =
      "SELECT CAST(from_unixtime(0) AS timestamp(6)) AS t, DATE '2024-01-31' AS d, DECIMAL '0.50' AS n, true AS b";
    const { stdout } = await lakeline(['query', tempFolder(), sql, '--format', 'csv'], { env: { TZ: 'Asia/Tokyo' } });
    expect(stdout).toBe('t,d,n,b\n1970-01-01 00:00:00.000000,2024-01-31,0.50,true');
  });

  it.each([
    ['SELECT * FROM t', 'run the pipeline first'],
    ['SELECT 1 / 0', 'Division by zero'],
    ['DROP TABLE t', 'expected SELECT'],
    ["SELECT * FROM read_csv('pipeline.json')", 'reads stored tables by name'],
    ['SELECT * FROM state.documents', 'there is no table'],
  ])('exits with 1 for %s', async (sql, message) => {
    const { exitCode, stdout, stderr } = await lakeline(['query', folderWith(), sql]);
    expect([exitCode, stdout, stderr]).toEqual([1, '', expect.stringContaining(message)]);
  });
});

describe('validate', () => {
  it('checks against the columns in the files, and writes nothing', async () => {
    const folder = tempFolder({
      ...definitionFiles(
        "CREATE STREAMING TABLE t AS SELECT ${column} FROM STREAM read_files('landing', format => 'csv')",
      ),
      'landing/1.csv': 'amount\n1\n',
    });
    expect(await lakeline(['validate', folder, '--conf', 'column=amount'])).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining('no errors'),
    });
    expect(await lakeline(['validate', folder, '--conf', 'column=amont'])).toMatchObject({
      exitCode: 2,
      stderr: 'pipeline.sql:1: error: t: there is no column "amont"; did you mean "amount"?',
    });
    expect(readdirSync(folder).sort()).toEqual(['landing', 'pipeline.json', 'pipeline.sql']);
  });
});

it('plan says what an update would read and how, and changes nothing', async () => {
  const folder = tempFolder({
    ...definitionFiles(`${PIPELINE}
      CREATE MATERIALIZED VIEW notes AS SELECT note, count(*) AS n FROM t GROUP BY 1;
      CREATE MATERIALIZED VIEW one AS SELECT 1 AS n;`),
    'landing/1.json': jsonLines(...[1, 2, 3, 4, 5, 6, 7, 8].map((id) => ({ id, note: `n${id}` }))),
  });
  const plan = async (...args: string[]) => (await lakeline(['plan', folder, ...CONF, ...args])).stdout;
  expect(await plan()).toMatch(/^t +APPEND +1 file \(1 kB\)/m);
  expect(readdirSync(folder)).not.toContain('.lakeline');

  await lakeline(['run', folder, ...CONF]);
  writeFiles(folder, { 'landing/2.json': jsonLines({ id: 1, note: 'n1' }) });
  expect(JSON.parse(await plan('--json'))).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ dataset: 't', files: 1 }),
      expect.objectContaining({ dataset: 'notes', technique: 'GROUP_AGGREGATE' }),
      expect.objectContaining({ dataset: 'one', technique: 'NO_OP' }),
    ]),
  );
  expect(await plan('--full-refresh', 'notes')).toMatch(/^notes +COMPLETE_RECOMPUTE +t +a full refresh/m);
  expect((await lakeline(['logs', folder, '--table', 'note'])).stderr).toContain('did you mean "notes"?');
  expect((await lakeline(['query', folder, 'SELECT count(*) AS n FROM t', '--format', 'csv'])).stdout).toBe('n\n8');
});

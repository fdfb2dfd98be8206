import { expect, it } from 'vitest';
import { jsonTable } from '../scenarios/scenario.js';
import { lakeline } from '../support/cli.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { storedCopies } from './stored-copies.js';

const ANN = 'ann@example.com';

async function loaded() {
  const p = new LocalDriver();
  await p.define(`${jsonTable('raw', 'id INT, who STRING')}
    CREATE STREAMING TABLE ids AS SELECT id FROM STREAM(raw);
    CREATE STREAMING TABLE large FLOW REPLACE WHERE id > 1 BY NAME SELECT id, who FROM raw;`);
  await p.land({ 'landing/1.json': jsonLines({ id: 1, who: ANN }, { id: 2, who: 'bob' }) });
  await p.run();
  return p;
}

it('a dry run lists the tables, batches and rows, and changes nothing', async () => {
  const p = await loaded();
  await p.land({ 'landing/1.json': jsonLines({ id: 5 }) });
  const steps = async (command: string, ...args: string[]) => {
    const { stdout } = await lakeline([command, p.folder, ...args, '--dry-run', '--json']);
    return JSON.parse(stdout).steps.map(({ table, action, batches, rows }) => [table, action, batches, rows].join(' '));
  };
  expect(await steps('rewind', '--tables', 'ids', '--back', '1')).toEqual(['ids TAKE_BACK 1 2']);
  expect(await steps('reload')).toEqual(['raw REPLAY 1 2', 'ids REPLAY 1 2', 'large REFRESH  ']);
  expect(await steps('erase', 'raw.who', ANN)).toEqual(['raw ERASE 1 1', 'ids REPLAY 1 ']);
  expect(await p.reader.history(9)).toHaveLength(1);
});

it('erase takes its values from standard input, and the history says what was done but not to whom', async () => {
  const p = await loaded();
  expect(await lakeline(['run', p.folder, '--replace-where', 'large=id = 1'])).toMatchObject({ exitCode: 0 });
  expect(await p.rows('SELECT id FROM large ORDER BY 1')).toEqual(['1', '2']);

  const erased = await lakeline(['erase', p.folder, 'raw.who', '--values-from', '-'], {
    stdin: 'pipe',
    input: `\uFEFF${ANN}\r\n`,
  });
  expect(erased).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('large: erased 1 row') });
  expect((await lakeline(['history', p.folder])).stdout).toContain('erase from raw.who');
  expect(await lakeline(['erase', p.folder, 'nowhere.who', ANN])).toMatchObject({ exitCode: 2 });
  expect(await storedCopies(p, [ANN])).toEqual([]);
});

it('plan warns of what a full refresh would lose, and a terminal asks first', async () => {
  const p = await loaded();
  await p.remove('landing/1.json');
  const { stderr } = await lakeline(['plan', p.folder, '--full-refresh', 'raw', '--cascade']);
  expect(stderr).toContain('a full refresh of raw loses the rows of landing/1.json');
  expect(stderr).toContain('a full refresh of large loses all its rows outside the range');

  const env = { NODE_OPTIONS: '--import=data:text/javascript,process.stdin.isTTY=process.stderr.isTTY=true' };
  const answering = (input: string) => lakeline(['run', p.folder, '--full-refresh-all'], { env, stdin: 'pipe', input });
  expect(await answering('\n')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('nothing was changed') });
  expect(await p.rows('SELECT count(*) FROM ids')).toEqual(['2']);
  expect(await answering('y\n')).toMatchObject({ exitCode: 0 });
  expect(await p.rows('SELECT count(*) FROM ids')).toEqual(['0']);
});

import { execa } from 'execa';
import { chmodSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempFolder } from '../support/folder.js';

const SUITES = ['test', 'test:exhaustive', 'test:cloud', 'test:account', 'bench:rig', 'new'];
const SCRIPTS = Object.fromEntries([
  ...SUITES.map((name) => [name, `echo ran ${name} # vitest run`]),
  ...['lint', 'typecheck', 'format'].map((name) => [name, `echo ran ${name}`]),
]);

/** Runs the real script in a project whose npm scripts only print their names, unless `changed` replaces them. */
function ci(args: string[], changed: Record<string, string> = {}) {
  const project = tempFolder({
    'package.json': JSON.stringify({ scripts: { ...SCRIPTS, ...changed } }),
    '.ci/install': '#!/bin/sh\necho "installed for $*"\n',
  });
  chmodSync(join(project, '.ci/install'), 0o755);
  for (const path of ['.ci/run', 'test/support/optimize-late.cjs']) cpSync(path, join(project, path));
  return execa(join(project, '.ci/run'), args, { reject: false });
}

const ran = (output: string) => output.match(/(?<=^ran ).*/gm) ?? [];

it("runs every suite but the account's and the benchmark, and ends with a failure and the times", async () => {
  const { stdout, exitCode } = await ci([], { 'test:cloud': 'sleep 1; echo ran test:cloud; exit 3 # vitest run' });
  const [output, ending] = stdout.split('FAILED: npm run test:cloud\n');

  expect(exitCode).toBe(1);
  expect(ran(output)).toEqual(['lint', 'typecheck', 'new', 'test', 'test:exhaustive', 'test:cloud']);
  expect(ran(ending)).toEqual(['test:cloud']);
  expect(ending).toMatch(/^test:cloud +(?!0:00)\d+:\d\d +\d+:\d\d +FAILED$/m);
  expect(ending.match(/^\S+ +\d+:\d\d +\d+:\d\d +passed$/gm)).toHaveLength(5);
});

it('does not count the CPU time of the cloud tests in the part that runs when they end', async () => {
  const { stdout } = await ci(['test:cloud', 'test'], {
    'test:cloud':
      'node -e "while (process.cpuUsage().user < 2e6) for (let n = 0; n < 1e6; n++);"; touch ended # vitest run',
    test: 'until [ -e ended ]; do sleep 0.5; done; sleep 1 # vitest run',
  });
  const cpuSeconds = (part: string) => Number(new RegExp(`^${part} +\\S+ +0:(\\d\\d) `, 'm').exec(stdout)[1]);
  expect(cpuSeconds('test:cloud') - cpuSeconds('test')).toBeGreaterThan(0);
});

it('installs for and runs only the part that is named', async () => {
  const { stdout, exitCode } = await ci(['test']);
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(/^installed for test$/m);
  expect(ran(stdout)).toEqual(['test']);
});

it('goes on after a part that fails', async () => {
  const { stdout, exitCode } = await ci(['lint', 'test'], { lint: 'exit 1' });
  expect(exitCode).toBe(1);
  expect(ran(stdout)).toEqual(['test']);
});

it('lists its parts, and refuses any other name before it runs one', async () => {
  const parts = ['lint', 'typecheck', 'test:cloud', 'new', 'test', 'test:exhaustive'];
  expect((await ci(['--list'])).stdout).toBe(parts.join('\n'));
  expect(await ci(['lint', 'test:account'])).toMatchObject({
    exitCode: 2,
    stdout: '',
    stderr: `There is no part "test:account". The parts are: ${parts.join(', ')}.`,
  });
});

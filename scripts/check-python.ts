// lint | typecheck | format   runs ruff or mypy on the Python code, from an environment that is made on first use.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pythonWithClient } from '../lib/pipeline/python/environment.js';

const TOOLS = ['ruff==0.17.8', 'mypy==2.5.0'];
const FOLDER = join('node_modules', '.cache', TOOLS.join('-').replaceAll('==', '-'));
const DONE = join(FOLDER, 'installed');

// mypy reads the client's own types from that environment.
const client = pythonWithClient();
const python = join(FOLDER, process.platform === 'win32' ? 'Scripts' : 'bin', 'python');
if (!existsSync(DONE) || !existsSync(python)) {
  execFileSync(client, ['-m', 'venv', '--clear', FOLDER], { stdio: 'inherit' });
  execFileSync(python, ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', ...TOOLS], {
    stdio: 'inherit',
  });
  writeFileSync(DONE, '');
}

const mypy = (...paths: string[]): string[] => ['mypy', '--python-executable', client, ...paths];
const COMMANDS: Record<string, string[][]> = {
  lint: [
    ['ruff', 'check'],
    ['ruff', 'format', '--check'],
  ],
  format: [['ruff', 'format']],
  // Two files named pipeline.py cannot be checked in one run.
  typecheck: [mypy('python', 'scripts/dataframe-answers.py', 'examples/bikes'), mypy('templates/python')],
};
const statuses = COMMANDS[process.argv[2]!]!.map(
  (command) => spawnSync(python, ['-m', ...command], { stdio: 'inherit' }).status,
);
process.exitCode = statuses.every((status) => status === 0) ? 0 : 1;

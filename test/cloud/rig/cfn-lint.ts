import { join } from 'node:path';
import { execa } from 'execa';
import { cached } from './cache.js';
import { findPython } from './prerequisites.js';

const VERSION = '1.51.0';

/** Returns the errors that cfn-lint, which works offline, finds in templates. Warnings are left out. */
export async function templateErrors(files: string[]): Promise<string[]> {
  const [command, ...args] = await cfnLint();
  const { stdout } = await execa(command!, [...args, '--format', 'json', '--template', ...files], { reject: false });
  const findings = JSON.parse(stdout) as { Level: string; Filename: string; Message: string }[];
  return findings.filter(({ Level }) => Level === 'Error').map(({ Filename, Message }) => `${Filename}: ${Message}`);
}

/** Fetching cfn-lint takes a minute, so an installed copy of the same version is used if there is one. */
async function cfnLint(): Promise<string[]> {
  const installed = await execa('cfn-lint', ['--version'], { reject: false });
  if (installed.stdout?.endsWith(` ${VERSION}`)) return ['cfn-lint'];
  const venv = await cached(`cfn-lint-${VERSION}`, async (folder) => {
    await execa(await findPython(), ['-m', 'venv', folder]);
    await execa`${join(folder, 'bin/python')} -m pip install --disable-pip-version-check cfn-lint==${VERSION}`;
  });
  return [join(venv, 'bin/python'), '-c', 'from cfnlint.runner import main; main()'];
}

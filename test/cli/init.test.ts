import { execa } from 'execa';
import { readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { originOf, specOf } from '../../lib/cli/commands/init/origin.js';
import { lakeline } from '../support/cli.js';
import { tempFolder, writeFiles } from '../support/folder.js';

// The tests in test/package/ install the project that `init` writes, and synthesize it.

const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const manifestIn = (...path: string[]) => JSON.parse(read(...path, 'package.json'));
const listing = (folder: string) => readdirSync(folder, { recursive: true }).sort();

it.each(['typescript', 'sql'])('writes a pipeline in %s that runs and passes its test', async (language) => {
  const folder = join(tempFolder(), 'new/shop');
  await lakeline(['init', folder, '--language', language], { reject: true });
  writeFiles(folder, { 'node_modules/other/schema.sql': 'DROP TABLE t', 'cdk.out/asset.1/seed.sql': 'DROP TABLE t' });
  expect(await lakeline(['validate', folder])).toMatchObject({ stdout: 'shop: 3 datasets, no errors.', stderr: '' });
  await lakeline(['run', folder], { reject: true });
  const { stdout } = await lakeline(['query', folder, 'SELECT * FROM gold_customers ORDER BY 1', '--format', 'csv']);
  expect(stdout).toBe('customer,orders,total\nc1,1,20.00\nc2,1,35.50');
  expect((await lakeline(['test', folder], { reject: true })).stdout).toMatch(/pass +each order counts once/);
  expect(read(folder, '.gitignore')).toContain('.lakeline/');
});

it.each([
  ["Zoë's $HOME (2024)", 'zoe-s-home-2024'],
  ['-_9 lives_', '9-lives'],
  ['注文', 'pipeline'],
  [`${'x'.repeat(39)} and more`, 'x'.repeat(39)],
])('names the pipeline in %s for AWS and npm, and prints a way there', async (folder, name) => {
  const cwd = realpathSync(tempFolder());
  const { stdout } = await lakeline(['init', '--', folder], { cwd, reject: true });
  expect(manifestIn(cwd, folder).name).toBe(name);
  expect(read(cwd, folder, 'app.ts')).toContain(`'lakeline-${name}'`);
  expect(read(cwd, folder, 'app.ts')).toContain(`'lakeline_${name.replaceAll('-', '_')}'`);
  const arrived = await execa('bash', ['-ec', `${/^ {2}cd .*/m.exec(stdout)[0]}; pwd`], { cwd });
  expect(arrived.stdout).toBe(join(cwd, folder));
});

it('warns of a path in which the CDK app cannot run', async () => {
  const cwd = tempFolder();
  expect((await lakeline(['init', 'C#/shop'], { cwd, reject: true })).stderr).toContain('rename the folder');
  expect((await lakeline(['init', 'C/shop'], { cwd, reject: true })).stderr).toBe('');
});

describe("the user's files", () => {
  it.each([
    ['app.ts', 'app.ts'],
    ['pipeline.json', 'pipeline.json'],
    ['migrations/1.sql', 'migrations/1.sql'],
    ['landing', 'landing'],
    ['package.json', 'package.json is not valid JSON'],
  ])('%s stops it before it writes anything', async (file, said) => {
    const folder = tempFolder({ [file]: 'mine' });
    const before = listing(folder);
    expect(await lakeline(['init', folder])).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(said) });
    expect([listing(folder), read(folder, file)]).toEqual([before, 'mine']);
  });

  it('are not written through a link that leads nowhere', async () => {
    const folder = tempFolder();
    symlinkSync('elsewhere', join(folder, 'cdk.json'));
    expect((await lakeline(['init', folder])).stderr).toContain('already holds cdk.json');
    expect(listing(folder)).toEqual(['cdk.json']);
  });

  it.each(['notes', 'notes/shop'])('are not taken for the folder %s', async (path) => {
    const { exitCode, stderr } = await lakeline(['init', path], { cwd: tempFolder({ notes: '' }) });
    expect([exitCode, stderr]).toEqual([2, expect.stringContaining('notes is not a folder')]);
  });

  it('that the pipeline can share are kept, and what the project lacks is printed', async () => {
    const mine = { '.gitignore': 'a', 'tsconfig.json': '{}', 'package.json': '{"dependencies":{"jiti":"2"}}' };
    const cwd = tempFolder(mine);
    const { stdout } = await lakeline(['init', '.'], { cwd, reject: true });
    for (const [file, text] of Object.entries(mine)) expect(read(cwd, file)).toBe(text);
    expect(stdout).toContain('Kept your .gitignore');
    expect(stdout).toMatch(/npm install --save-dev .*aws-cdk-lib@\d.*lakeline@file:/);
    expect(stdout).not.toMatch(/jiti@|cd /);
  });
});

describe('package.json', () => {
  it('is left to a project above that has Lakeline', async () => {
    const cwd = tempFolder({ 'package.json': '{"dependencies":{"lakeline":"file:../lakeline"}}' });
    const { stdout } = await lakeline(['init', 'pipelines/shop'], { cwd, reject: true });
    expect(listing(join(cwd, 'pipelines/shop'))).not.toContain('package.json');
    expect(stdout).not.toContain('lakeline@');
  });

  it('is written otherwise, with the CDK libraries of the clone that it links to', async () => {
    const cwd = realpathSync(tempFolder({ 'package.json': '{}' }));
    await lakeline(['init', 'lakeline'], { cwd, reject: true });
    const { name, devDependencies } = manifestIn(cwd, 'lakeline');
    expect(name).toBe('lakeline-pipeline');
    expect(resolve(cwd, 'lakeline', devDependencies.lakeline.replace(/^file:/, ''))).toBe(resolve('.'));
    expect(devDependencies['aws-cdk-lib']).toBe(manifestIn('node_modules/aws-cdk-lib').version);
  });

  it.each([
    ['file:../lakeline-0.1.0.tgz', 'file:../../lakeline-0.1.0.tgz'],
    ['file:vendor/lakeline.tgz', 'file:../../host/vendor/lakeline.tgz'],
    ['../clone', 'file:../../clone'],
    ['/elsewhere/clone', 'file:/elsewhere/clone'],
    ['git+ssh://git@example.com/lakeline.git#v1', 'git+ssh://git@example.com/lakeline.git#v1'],
    ['owner/lakeline', 'owner/lakeline'],
    ['^0.1.0', 'file:../../host/node_modules/lakeline'],
    ['npm:@scope/lakeline@1', 'file:../../host/node_modules/lakeline'],
    [undefined, 'file:../../host/node_modules/lakeline'],
  ])('of a Lakeline installed as %s asks for %s', (installed, asked) => {
    const root = tempFolder({ 'host/package.json': JSON.stringify({ devDependencies: { lakeline: installed } }) });
    expect(specOf(originOf(join(root, 'host/node_modules/lakeline')), join(root, 'new/shop'))).toBe(asked);
  });

  it("finds the project above pnpm's store, and reads ~ as npm does", () => {
    const root = tempFolder({ 'package.json': '{"dependencies":{"lakeline":"file:~/lakeline.tgz"}}' });
    const origin = originOf(join(root, 'node_modules/.pnpm/lakeline@0/node_modules/lakeline'));
    expect(origin).toEqual({ kind: 'tarball', path: join(homedir(), 'lakeline.tgz') });
  });
});

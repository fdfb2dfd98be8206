import ts from 'typescript';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { DEPLOYMENT_VARIABLE, GRAPH_FILE } from '../../lib/aws/contract/deployment.js';
import { CLI } from '../support/cli.js';
import { writeFiles } from '../support/folder.js';
import { undeclaredImports } from './imports.js';
import { installedSdk, lockedSdk, lostInPacking, OLDEST_NODE, tooNewForOldestNode } from './installed.js';
import { typeFaults } from './type-faults.js';
import { readJson, run, start } from './user.js';

// Installs Lakeline outside the checkout in each way that the README gives. Unpacking the dependencies costs more than
// all the rest, so each project starts with those of the one before, and npm puts right what differs.

const CHECKOUT = resolve('.');
const READS_KAFKA = `CREATE STREAMING TABLE clicks AS SELECT * FROM STREAM read_kafka(subscribe => 'clicks')`;
/** The CDK's own check of a template takes most of the time of a synthesis, so only the first synthesis runs it. */
const UNVALIDATED = { CDK_VALIDATION: 'false' };
/** Before 2.41, glibc can lose a wake-up among waiting threads (its bug 25847), and npm then waits on a file for ever. */
const ONE_FILE_THREAD = { UV_THREADPOOL_SIZE: '1' };
const root = realpathSync(mkdtempSync(join(tmpdir(), 'lakeline-package-')));
afterAll(() => rmSync(root, { recursive: true, force: true }));

let lastProject: string | undefined;

async function install(project: string, ...args: string[]) {
  if (lastProject && lastProject !== project) {
    renameSync(join(lastProject, 'node_modules'), join(project, 'node_modules'));
    rmSync(join(project, 'node_modules/lakeline'), { recursive: true, force: true });
  }
  lastProject = project;
  await run(project, ['npm', 'install', ...args], ONE_FILE_THREAD);
}

function emptyProject(name: string) {
  writeFiles(root, { [`${name}/package.json`]: '{}' });
  return join(root, name);
}

async function expectToRunAndPass(folder: string) {
  const lakeline = (...args: string[]) => run(folder, ['npx', 'lakeline', ...args]);
  await lakeline('run', '.');
  expect(await lakeline('query', '.', 'SELECT sum(total) AS t FROM gold_customers', '--format', 'csv')).toBe(
    't\n55.50',
  );
  expect(await lakeline('test', '.')).toMatch(/pass +each order counts once/);
}

/** Synthesizes, and loads each Lambda's code as its runtime would, away from any node_modules. */
async function expectLambdasToLoad(folder: string, stack: string, count: number, settings = {}) {
  const out = mkdtempSync(join(root, 'cdk.out-'));
  await run(folder, ['npx', 'cdk', 'synth', '--quiet', '--no-notices', '--output', out], settings);
  const functions = Object.values<{ Metadata: object; Properties: { Environment?: { Variables: object } } }>(
    readJson(out, `${stack}.template.json`).Resources,
  ).filter(({ Properties }) => Properties?.Environment?.Variables[DEPLOYMENT_VARIABLE]);
  expect(functions).toHaveLength(count);
  for (const { Metadata, Properties } of functions) {
    const code = join(out, Metadata['aws:asset:path']);
    const env = {
      ...Properties.Environment.Variables,
      [DEPLOYMENT_VARIABLE]: '{"buckets":{"landing":"in","work":"work"}}',
    };
    expect(await run(code, ['node', '--print', 'typeof require("./index.js").handler'], env)).toBe('function');
    expect(readdirSync(code).filter((name) => !['index.js', GRAPH_FILE, 'node_modules'].includes(name))).toEqual([]);
  }
}

/** A part of the SDK outside Lakeline's folder came by a version range, which would follow the SDK past Node 20. */
function expectBundledSdk(project: string) {
  expect(Object.keys(lockedSdk(CHECKOUT))).toContain('node_modules/@smithy/core');
  expect(installedSdk(project)).toEqual(lockedSdk(CHECKOUT));
  expect(lostInPacking(CHECKOUT, project)).toEqual([]);
}

describe('from a tarball, into a new TypeScript project', () => {
  const shop = join(root, 'my shop');
  let packed: string[];

  beforeAll(async () => {
    const [{ filename, files }] = JSON.parse(
      await run(CHECKOUT, ['npm', 'pack', '--json', '--pack-destination', root], ONE_FILE_THREAD),
    );
    packed = files.map(({ path }) => path).filter((path) => !path.startsWith('node_modules/'));
    const first = emptyProject('first');
    await install(first, `../${filename}`);
    await run(first, ['npx', 'lakeline', 'init', shop]);
    expect(readJson(shop, 'package.json').devDependencies.lakeline).toBe(`file:../${filename}`);
    await install(shop, '--strict-allow-scripts');
  });

  it('holds the built code, the page, the templates and the Python module, and nothing else but its bundled dependencies', () => {
    const wanted =
      /^(dist\/(bin\/lakeline\.js$|lambdas\/[\w-]+\.js$|lib\/|page\/)|templates\/|python\/lakeline_dlt\/\w+\.py$|scripts\/prepare\.js$|package\.json$|README\.md$|LICENSE$)/;
    expect(packed.filter((path) => !wanted.test(path) || /\.map$|(^|\/)\./.test(path))).toEqual([]);
    expect(existsSync(join(shop, '.gitignore'))).toBe(true);
  });

  it('has the AWS SDK of the lock file, whole, and no other', () => expectBundledSdk(shop));

  it("leaves out the SDK's type declarations", () => {
    const parts = readdirSync(join(shop, 'node_modules/lakeline/node_modules/@aws-sdk/client-s3'));
    expect(parts.filter((name) => name.startsWith('dist-')).sort()).toEqual(['dist-cjs', 'dist-es']);
  });

  it(`holds no package that excludes Node ${OLDEST_NODE}`, () => expect(tooNewForOldestNode(shop)).toEqual([]));

  it('imports only what it depends on', () => {
    expect(undeclaredImports(join(shop, 'node_modules/lakeline'), packed)).toEqual([]);
  });

  it('runs, and passes its tests in YAML and in TypeScript', async () => {
    await expectToRunAndPass(shop);
    expect(await run(shop, ['npm', 'test'])).toMatch(/^\S+ pass 1$/m);
  });

  it('serves the page and its script', async () => {
    const ui = start(shop, ['node_modules/.bin/lakeline', 'ui', '.']);
    for await (const url of ui) {
      try {
        const script = /<script .*src="(.*?)"/.exec(await (await fetch(url)).text())[1];
        const response = await fetch(new URL(script, url));
        expect(await response.text()).toBe(readFileSync(join('dist/page', script), 'utf8'));
      } finally {
        ui.kill();
      }
    }
    expect((await ui).stdout).toMatch(/^http:\/\/127\.0\.0\.1:/);
  });

  it('has types that resolve as NodeNext and as a bundler does', () => {
    expect(typeFaults(shop)).toEqual([]);
    const bundler = { module: ts.ModuleKind.ESNext, moduleResolution: ts.ModuleResolutionKind.Bundler };
    expect(typeFaults(shop, bundler)).toEqual([]);
  });

  it('synthesizes Lambdas that load, the one for Kafka too', async () => {
    writeFiles(shop, { 'clicks.sql': READS_KAFKA });
    await expectLambdasToLoad(shop, 'lakeline-my-shop', 4);
  });
});

describe('from a git URL, into a CommonJS project that exists', () => {
  const url = `git+${pathToFileURL(CHECKOUT).href}`;
  const project = join(root, 'existing');
  const folder = join(project, 'pipelines/sales');

  beforeAll(async () => {
    await install(emptyProject('existing'), `${url}#${await run(CHECKOUT, ['git', 'rev-parse', 'HEAD'])}`);
    const printed = await run(project, ['npx', 'lakeline', 'init', 'pipelines/sales', '--language', 'sql']);
    await run(folder, ['sh', '-c', /npm install .*/.exec(printed)[0]], ONE_FILE_THREAD);
  });

  it('has the AWS SDK of the lock file, whole, and no other', () => expectBundledSdk(project));

  it(`holds no package that excludes Node ${OLDEST_NODE}`, () => expect(tooNewForOldestNode(project)).toEqual([]));

  it('runs a pipeline in SQL, and passes its test', () => expectToRunAndPass(folder));

  it('synthesizes Lambdas that load', () => expectLambdasToLoad(folder, 'lakeline-sales', 3, UNVALIDATED));

  it('gives a new project the same URL', async () => {
    await run(project, ['npx', 'lakeline', 'init', '../apart']);
    expect(readJson(root, 'apart/package.json').devDependencies.lakeline).toContain(url);
  });
});

describe('by path, which leaves two copies of the CDK', () => {
  const linked = join(root, 'linked');

  beforeAll(async () => {
    await run(root, ['node', CLI, 'init', linked]);
    await install(linked, '--strict-allow-scripts');
    writeFiles(linked, { 'clicks.sql': READS_KAFKA });
    cpSync('test/package/own-app.ts', join(linked, 'own-app.ts'));
    expect(realpathSync(join(linked, 'node_modules/lakeline'))).toBe(CHECKOUT);
    expect(realpathSync(join(linked, 'node_modules/aws-cdk-lib'))).toContain(linked);
  });

  it(`holds no package that excludes Node ${OLDEST_NODE}`, () => expect(tooNewForOldestNode(linked)).toEqual([]));

  it('gives the same templates as one copy', async () => {
    const withTwo = await run(linked, ['npx', 'jiti', 'own-app.ts'], UNVALIDATED);
    const withOne = await run(linked, ['npx', 'jiti', resolve('test/package/own-app.ts')], UNVALIDATED);
    expect(withTwo).toContain('AWS::MSK::ServerlessCluster');
    expect(JSON.parse(withTwo)).toEqual(JSON.parse(withOne));
  });

  it("has types that fit the project's copy", () => {
    expect(typeFaults(linked)).toEqual([]);
  });
});

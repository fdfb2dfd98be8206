import { Linter } from 'eslint';
import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { importDirections } from '../../scripts/import-directions.js';

const faultsOf = (file: string, code: string) =>
  new Linter().verify(code, importDirections, resolve(file)).map(({ message }) => message);

it.each([
  ['lib/update/plan/x.js', "import '../../sources/kafka/planner/index.js'", 'may not import one source'],
  ['lib/update/x.js', "if (input.kind === 'kafka') run()", 'may not test the kind of a source'],
  ['lib/update/x.js', "switch (kind) { case 'files': run() }", 'may not test the kind of a source'],
  ['lib/update/x.js', "await import('../aws/runtime.js')", 'may not import lib/aws'],
  ['lib/pipeline/x.js', "import '../sources/registry/planner.js'", "may not import a source's planner"],
  ['lib/sources/kafka/planner/x.js', "import '../worker/index.js'", "may not import a source's worker"],
  ['lib/cli/x.js', "export * from '../sources/files/cdk/index.js'", "may not import a source's cdk"],
])('the linter refuses in %s: %s', (file, code, fault) => {
  expect(faultsOf(file, code)).toEqual([expect.stringContaining(fault)]);
});

it('the linter lets an update use the registry of planners', () => {
  expect(faultsOf('lib/update/plan/x.js', "import '../../sources/registry/planner.js'")).toEqual([]);
});

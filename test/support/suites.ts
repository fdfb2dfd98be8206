/** `npm test` runs a sample of the cases in a file whose name ends so, and `npm run test:exhaustive` runs them all. */
export const SAMPLED_FILE = '.sampled.test.ts';

/** Only `npm run test:exhaustive` runs these files, because they would take most of the time that `npm test` has. */
export const SLOW_FILES = [
  // These start many processes.
  'test/bench/bench.test.ts',
  'test/ci/run.test.ts',
  'test/cli/cli.test.ts',
  'test/cli/command.test.ts',
  'test/cli/databricks.test.ts',
  'test/cli/init.test.ts',
  'test/docs/guides.test.ts',
  'test/docs/unit-tests.test.ts',
  'test/faults/processes.test.ts',
  'test/repair/command.test.ts',
  'test/testing/command.test.ts',
  'test/ui/server.test.ts',
  // These run the compiler or the bundler.
  'test/cdk/bundles.test.ts',
  'test/docs/types.test.ts',
  // These go through much data.
  'test/examples/examples.test.ts',
  'test/examples/statements.test.ts',
  'test/formats/fingerprints.test.ts',
  'test/formats/upgrade.test.ts',
  'test/lineage/corpus.test.ts',
  'test/repair/erase.test.ts',
  'test/repair/released.test.ts',
  'test/repair/sources.test.ts',
  'test/sources/change-logs.test.ts',
  'test/sources/column-limits.test.ts',
  'test/sources/file-intake.test.ts',
  'test/sources/file-variants.test.ts',
  'test/sources/limits.test.ts',
  'test/ui/repairs.test.ts',
  'test/update/limits.test.ts',
];

import { execa } from 'execa';
import { expect, test } from 'vitest';

// The history case is left out: it has 3,050 files at any scale, and is made of the daily case's parts.
// So is the repairs case, which starts more than twenty processes at any scale, and the one that needs Python.
const CASES = [
  'daily',
  'daily-json',
  'json',
  'parquet',
  'avro',
  'kafka',
  'changes',
  'graph',
  'aging',
  'files',
  'tests',
];

// Times depend on the machine, so this looks only at the totals, which the benchmark compares itself.
test('the benchmarks run at a tiny scale, and their jobs agree', async () => {
  const options = ['--scale', '0.0005', '--rounds', '1', '--no-peers'];
  const { stdout } = await execa('jiti', ['bench/main.ts', ...CASES, ...options], { preferLocal: true });
  expect(stdout.match(/Same totals from all/g)).toHaveLength(10);
  expect(stdout.match(/^ {2}(met|MISSED) /gm)).toHaveLength(20);
});

import { existsSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { repeatCommand, sampleOf, SEED } from './sampling.js';
import { SLOW_FILES } from './suites.js';

const CASES = Array.from({ length: 100 }, (_, index) => index);

function asIfIn(testPath: string, exhaustive = '') {
  const state = vi.spyOn(expect, 'getState').mockReturnValue({ ...expect.getState(), testPath });
  vi.stubEnv('LAKELINE_EXHAUSTIVE', exhaustive);
  onTestFinished(() => {
    state.mockRestore();
    vi.unstubAllEnvs();
  });
}

it('a sample keeps its order, is the same each time, and differs from name to name', () => {
  asIfIn('a.sampled.test.ts');
  const sample = sampleOf(CASES, 10, 'one');
  expect(sample).toHaveLength(10);
  expect(sample).toEqual(sample.toSorted((a, b) => a - b));
  expect(sampleOf(CASES, 10, 'one')).toEqual(sample);
  expect(sampleOf(CASES, 10, 'another')).not.toEqual(sample);
});

it.each([
  ['a file that is not marked as sampled', 'a.test.ts', ''],
  ['the exhaustive run', 'a.sampled.test.ts', '1'],
])('%s gets every case', (_, path, exhaustive) => {
  asIfIn(path, exhaustive);
  expect(sampleOf(CASES, 10, 'one')).toEqual(CASES);
});

it('the command that repeats a test has the seed, and a pattern that is safe in a shell', () => {
  asIfIn('a.sampled.test.ts', '1');
  expect(repeatCommand('a.sampled.test.ts', "upper('a') || b")).toBe(
    String.raw`LAKELINE_SEED=${SEED} npm run test:exhaustive -- a.sampled.test.ts -t 'upper\(.a.\) \|\| b$'`,
  );
});

it('every file that is listed as slow exists', () => {
  expect(SLOW_FILES.filter((path) => !existsSync(path))).toEqual([]);
});

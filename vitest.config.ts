import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { LONG_LIVED_WORKERS, longestFirst } from './test/support/workers.js';

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/{browser,cloud,package}/**'],
    // These only end a hang: beside the cloud tests, a test takes many times as long as alone.
    testTimeout: 900_000,
    hookTimeout: 900_000,
    // The default leaves a core free, which on two cores is half the machine.
    maxWorkers: availableParallelism(),
    ...LONG_LIVED_WORKERS,
    sequence: { sequencer: longestFirst('/views-and-cdc.sampled.test.ts') },
    env: {
      // The zone is far from UTC, so that any use of the host's zone shows.
      TZ: 'Pacific/Chatham',
      ...(mode === 'exhaustive' && { LAKELINE_EXHAUSTIVE: '1' }),
    },
  },
}));

import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { SAMPLED_FILE, SLOW_FILES } from './test/support/suites.js';
import { TIME_LIMITS } from './test/support/time-limits.js';
import { LONG_LIVED_WORKERS, longestFirst } from './test/support/workers.js';

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'exhaustive' ? [`test/**/*${SAMPLED_FILE}`, ...SLOW_FILES] : ['test/**/*.test.ts'],
    exclude: ['test/{browser,cloud,package,python}/**', ...(mode === 'exhaustive' ? [] : SLOW_FILES)],
    setupFiles: ['test/support/repeat-hint.ts'],
    ...TIME_LIMITS,
    // The default leaves a core free, which on two cores is half the machine.
    maxWorkers: availableParallelism(),
    ...LONG_LIVED_WORKERS,
    sequence: {
      sequencer: longestFirst(mode === 'exhaustive' ? '/views-and-cdc.sampled.test.ts' : '/scenarios/local.test.ts'),
    },
    env: {
      // The zone is far from UTC, so that any use of the host's zone shows.
      TZ: 'Pacific/Chatham',
      // The CDK's own check of templates is slow to start and only warns. The cloud tests run cfn-lint.
      CDK_VALIDATION: 'false',
      ...(mode === 'exhaustive' && { LAKELINE_EXHAUSTIVE: '1' }),
    },
  },
}));

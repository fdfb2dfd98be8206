import { defineConfig } from 'vitest/config';
import { TIME_LIMITS } from '../support/time-limits.js';

export default defineConfig({
  test: {
    include: ['test/python/*.test.ts'],
    globalSetup: 'test/python/global-setup.ts',
    ...TIME_LIMITS,
    // The zone is far from UTC, so that any use of the host's zone shows.
    env: { TZ: 'Pacific/Chatham', CDK_VALIDATION: 'false' },
  },
});

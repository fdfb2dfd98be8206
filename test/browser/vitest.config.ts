import { defineConfig } from 'vitest/config';
import { TIME_LIMITS, WAIT_LIMIT_MS } from '../support/time-limits.js';

export default defineConfig({
  test: {
    include: ['test/browser/*.test.ts'],
    ...TIME_LIMITS,
    expect: { poll: { timeout: WAIT_LIMIT_MS } },
  },
});

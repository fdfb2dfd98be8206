import { defineConfig } from 'vitest/config';
import { TIME_LIMITS } from '../support/time-limits.js';

export default defineConfig({
  test: {
    include: ['test/package/*.test.ts'],
    reporters: 'verbose',
    ...TIME_LIMITS,
  },
});

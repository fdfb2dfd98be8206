import { defineConfig } from 'vitest/config';
import { TIME_LIMITS } from '../support/time-limits.js';

// These files are not named as tests, so that `npm test` does not wait for the CDK to be compiled and synthesized.
export default defineConfig({
  test: { include: ['test/released/*.check.ts'], ...TIME_LIMITS },
});

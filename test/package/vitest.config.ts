import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/package/*.test.ts'],
    reporters: 'verbose',
    // These only end a hang: beside the cloud tests, an install from git can take ten minutes.
    testTimeout: 900_000,
    hookTimeout: 1_800_000,
  },
});

import { defineConfig } from 'vitest/config';
import { REPOSITORY } from '../rig/repository.js';

export default defineConfig({
  root: REPOSITORY,
  test: {
    include: ['test/cloud/bench/{kafka,requests,small-account,statements}.ts'],
    // One measurement would slow the other.
    fileParallelism: false,
    globalSetup: 'test/cloud/rig/global-setup.ts',
    pool: 'forks',
    testTimeout: 0,
  },
});

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { TIME_LIMITS } from '../support/time-limits.js';
import { LONG_LIVED_WORKERS, longestFirst } from '../support/workers.js';
import { REPOSITORY } from './rig/repository.js';
import { inShard } from './shard.js';

/** The scenarios file is about half of the suite, so every shard runs it and takes a share of its cases. */
const SCENARIOS = 'test/cloud/pool/scenarios.test.ts';
const otherFiles = readdirSync(join(REPOSITORY, 'test/cloud'), { recursive: true, encoding: 'utf8' })
  .map((path) => `test/cloud/${path}`)
  .filter((path) => path.endsWith('.test.ts') && path !== SCENARIOS)
  .sort();

export default defineConfig({
  root: REPOSITORY,
  test: {
    include: [SCENARIOS, ...inShard(otherFiles)],
    globalSetup: 'test/cloud/rig/global-setup.ts',
    // A file can take many minutes, so each test is reported as it ends.
    reporters: 'verbose',
    // Node reads NODE_EXTRA_CA_CERTS only when a process starts, so workers cannot be threads.
    pool: 'forks',
    maxWorkers: 3,
    ...LONG_LIVED_WORKERS,
    sequence: { sequencer: longestFirst(SCENARIOS) },
    // The tests check templates with cfn-lint, so the CDK's own slow check would repeat that.
    env: { CDK_VALIDATION: 'false' },
    ...TIME_LIMITS,
  },
});

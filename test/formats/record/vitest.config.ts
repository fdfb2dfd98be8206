import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

// main.ts runs this in a checkout of the commit that is to write the fixtures.

const site = process.env.LAKELINE_SITE;

export default defineConfig({
  // That commit's drivers import its sources, and are given its build instead.
  resolve: { alias: [{ find: /^(\.\.\/)+lib\//, replacement: `${resolve('dist/lib')}/` }] },
  test: {
    include: [`test/formats/record/${site}.ts`],
    server: { deps: { external: [/\/dist\/lib\//] } },
    globalSetup: site === 'aws' ? 'test/cloud/rig/global-setup.ts' : [],
    pool: 'forks',
    testTimeout: 1_800_000,
  },
});

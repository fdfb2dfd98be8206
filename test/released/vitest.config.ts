import { defineConfig } from 'vitest/config';

// `npm test` leaves the API check to `npm run test:package`, because it compiles the CDK's types. This runs every guard.
export default defineConfig({
  test: { include: ['test/released/*.{test,check}.ts'], testTimeout: 900_000 },
});

import { it } from 'vitest';
import { apiReports } from './api-report.js';
import { expectSnapshots } from './snapshots.js';

it('each entry point has the exports and types that are on record', async () => {
  expectSnapshots('api', await apiReports());
});

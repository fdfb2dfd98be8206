import { afterAll, beforeAll, describe, it } from 'vitest';
import { SCENARIOS } from '../../scenarios/index.js';
import { unconfirmed } from '../stack-cases/unconfirmed.js';
import { deployPool, destroyPool, withStack } from '../pool/stack-pool.js';

const context = { removal: 'destroy' };

beforeAll(() => deployPool(context));
afterAll(() => destroyPool(context));

describe.concurrent.each(Object.entries({ unconfirmed, ...SCENARIOS }))('%s', (_, cases) => {
  for (const [name, run] of Object.entries(cases)) it(name, () => withStack(run));
});

import { describe, it } from 'vitest';
import { LocalDriver } from '../support/local-driver.js';
import { SCENARIOS } from './index.js';

describe.each(Object.entries(SCENARIOS))('%s', (_, scenarios) => {
  for (const [name, scenario] of Object.entries(scenarios)) it(name, () => scenario(new LocalDriver()));
});

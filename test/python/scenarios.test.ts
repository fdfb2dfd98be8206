import { it } from 'vitest';
import { bikes } from '../examples/bikes.js';
import { python } from '../scenarios/python.js';
import { LocalDriver } from '../support/local-driver.js';

for (const [name, scenario] of Object.entries({ ...python, bikes })) it(name, () => scenario(new LocalDriver()));

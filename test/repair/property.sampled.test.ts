import { it } from 'vitest';
import { LocalDriver } from '../support/local-driver.js';
import { isSampling, SEED } from '../support/sampling.js';
import { checkRepairs } from './model.js';

const SEEDS = Array.from(
  { length: isSampling() ? 1 : Number(process.env.LAKELINE_STORIES ?? 25) },
  (_, offset) => SEED + offset,
);

it.each(SEEDS)(
  '8 rounds of mistakes, repairs and kills leave the tables that the right input gives (seed %i)',
  (seed) => checkRepairs(new LocalDriver(), seed, 8),
);

import { it } from 'vitest';
import { LocalDriver } from '../support/local-driver.js';
import { isSampling, SEED } from '../support/sampling.js';
import { checkRounds } from './model.js';

const SEEDS = Array.from({ length: isSampling() ? 1 : 6 }, (_, offset) => SEED + offset);

it.each(SEEDS)('100 rounds of shuffled, repeated and re-batched changes give the tables of a model (seed %i)', (seed) =>
  checkRounds(new LocalDriver(), seed, 100),
);

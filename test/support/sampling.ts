import { createHash, randomInt } from 'node:crypto';
import { expect } from 'vitest';
import { SAMPLED_FILE } from './suites.js';

export const SEED = seedFrom(process.env.LAKELINE_SEED || '1');

function seedFrom(text: string) {
  if (text === 'random') return randomInt(2 ** 30);
  if (!/^\d+$/.test(text)) throw new Error(`LAKELINE_SEED is "${text}"; set it to a whole number, or to "random"`);
  return Number(text);
}

/** No other file is sampled, because the exhaustive run would not make up for what was left out of it. */
export function isSampling() {
  return !process.env.LAKELINE_EXHAUSTIVE && expect.getState().testPath.endsWith(SAMPLED_FILE);
}

/** Gives `size` of the cases in their order, picked by the seed and `name`, or all of them if it is not sampling. */
export function sampleOf<Case>(cases: Case[], size: number, name: string): Case[] {
  if (!isSampling()) return cases;
  const ranks = cases.map((_, index) =>
    createHash('sha256')
      .update(JSON.stringify([SEED, name, index]))
      .digest('hex'),
  );
  const picked = ranks.toSorted().slice(0, size);
  return cases.filter((_, index) => picked.includes(ranks[index]));
}

/** Gives the command that runs one test again with the same seed. */
export function repeatCommand(file: string, testName: string) {
  const script = process.env.LAKELINE_EXHAUSTIVE ? 'run test:exhaustive' : 'test';
  const pattern = testName.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll("'", '.');
  return `LAKELINE_SEED=${SEED} npm ${script} -- ${file} -t '${pattern}$'`;
}

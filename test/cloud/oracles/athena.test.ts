import { randomInt } from 'node:crypto';
import { expect, test } from 'vitest';
import { messageOf } from '../../../lib/common/errors.js';
import { recordedAnswers } from '../../sql/athena/answers.js';
import { blocksOf, TOPICS } from '../../sql/athena/cases.js';
import { localEngine, Replay } from '../../sql/athena/local.js';
import { randomBlock } from '../../sql/athena/random-expressions.js';
import { Oracle } from '../../sql/athena/trino.js';
import { rig } from '../rig/index.js';

const RANDOM_EXPRESSIONS = 600;
/** Each run draws the same expressions, unless LAKELINE_SEED is another number or "random". */
const { LAKELINE_SEED = '1' } = process.env;
const SEED = LAKELINE_SEED === 'random' ? randomInt(2 ** 30) : Number(LAKELINE_SEED);

test.each(TOPICS)('Trino still gives the recorded answers: %s', async (topic) => {
  const oracle = new Oracle(rig.trinoUrl);
  const recorded = recordedAnswers(topic);
  for (const block of blocksOf(topic)) {
    const live = await oracle.answer(block);
    block.cases.forEach((each, index) => expect.soft(live[index], each.sql).toEqual(recorded(block.table, each)));
  }
});

test(`random expressions give the same answers on both engines (LAKELINE_SEED=${SEED})`, async () => {
  const oracle = new Oracle(rig.trinoUrl);
  const replay = new Replay(await localEngine());
  const block = randomBlock(SEED, RANDOM_EXPRESSIONS);
  const answers = await oracle.answer(block);
  let compared = 0;
  for (const [index, each] of block.cases.entries()) {
    if (oracle.crashed.has(each)) continue;
    expect.soft(await replay.difference(block.table, each, answers[index]!).catch(messageOf), each.sql).toBeUndefined();
    compared++;
  }
  expect(compared).toBeGreaterThan(0.9 * RANDOM_EXPRESSIONS);
});

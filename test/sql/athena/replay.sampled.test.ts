import { describe, expect, test } from 'vitest';
import { sampleOf } from '../../support/sampling.js';
import { recordedAnswers } from './answers.js';
import { blocksOf, TOPICS } from './cases.js';
import { localEngine, Replay } from './local.js';

const replay = new Replay(await localEngine());

describe.each(TOPICS)('the local engine gives the recorded answers: %s', (topic) => {
  const recorded = recordedAnswers(topic);
  const all = blocksOf(topic).flatMap(({ table, cases }) => cases.map((each) => ({ table, each })));
  for (const { table, each } of sampleOf(all, Math.ceil(all.length / 5), topic)) {
    test(each.sql, async () => {
      expect(await replay.difference(table, each, recorded(table, each))).toBeUndefined();
    });
  }
});

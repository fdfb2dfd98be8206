import { describe, expect, test } from 'vitest';
import { sampleOf } from '../../support/sampling.js';
import { localEngine, Replay } from '../athena/local.js';
import { casesOf, inAthenaSql, labelOf, recordedAnswers, TOPICS } from './cases.js';

const replay = new Replay(await localEngine());

describe.each(TOPICS)("translated Databricks SQL gives Spark's answers: %s", (topic) => {
  const recorded = recordedAnswers(topic);
  const cases = casesOf(topic);
  for (const written of sampleOf(cases, Math.ceil(cases.length / 5), topic)) {
    test(written.sql, async () => {
      const expected = recorded.get(labelOf(written));
      if (!expected)
        throw new Error('Spark rejects this case, or has not been asked: run scripts/databricks-functions.ts record');
      const { table, each, type } = inAthenaSql(written);
      expect(type).toBe(expected[0]);
      const difference = await replay.difference(table, each, expected);
      expect(difference, difference?.replaceAll('on Athena', 'on Spark')).toBeUndefined();
    });
  }
});

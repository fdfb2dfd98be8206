import { describe, expect, test } from 'vitest';
import { localEngine } from '../sql/athena/local.js';
import { sampleOf } from '../support/sampling.js';
import { answerOn } from './answering.js';
import { casesOf, labelOf, recordingsOf, TOPICS } from './cases.js';

const engine = await localEngine();

describe.each(TOPICS)("a DataFrame's recorded plan gives Spark's rows: %s", (topic) => {
  const [cases, recordings] = [casesOf(topic), recordingsOf(topic)];
  for (const each of sampleOf(cases, Math.ceil(cases.length / 2), topic)) {
    test(each.code, async () => {
      const recording = recordings.get(labelOf(each));
      if (!recording) throw new Error('Spark has not been asked: run scripts/dataframes.ts record');
      expect(await answerOn((sql) => engine.query(sql), each, recording)).toEqual(recording.answer);
    });
  }
});

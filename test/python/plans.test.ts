import { expect, test } from 'vitest';
import { casesOf, labelOf, pipeOf, recordingsOf, TOPICS } from '../dataframes/cases.js';
import { plansOf } from '../dataframes/record.js';

test.each(TOPICS)('the client still makes the recorded plans: %s', (topic) => {
  const [cases, recordings] = [casesOf(topic), recordingsOf(topic)];
  expect(plansOf(cases).map(pipeOf)).toEqual(cases.map((each) => pipeOf(recordings.get(labelOf(each)))));
});

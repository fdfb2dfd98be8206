import { expect, test } from 'vitest';
import { StatementError } from '../../../lib/common/errors.js';
import { answerOn } from '../../dataframes/answering.js';
import { casesOf, labelOf, recordingsOf, TOPICS } from '../../dataframes/cases.js';
import { Oracle } from '../../sql/athena/trino.js';
import { rig } from '../rig/index.js';

test.each(TOPICS)("DataFrames give Spark's rows on Trino: %s", async (topic) => {
  const [oracle, recordings] = [new Oracle(rig.trinoUrl), recordingsOf(topic)];
  const query = async (sql: string) => (await oracle.run(sql)) ?? Promise.reject(new StatementError(oracle.lastError));
  for (const each of casesOf(topic)) {
    const recording = recordings.get(labelOf(each));
    expect.soft(await answerOn(query, each, recording).catch(String), each.code).toEqual(recording.answer);
  }
});

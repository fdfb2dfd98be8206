import { expect, it } from 'vitest';
import { forEveryCrash } from '../support/crash.js';
import { kafkaTable, MESSAGES } from '../support/kafka.js';
import { LocalDriver } from '../support/local-driver.js';

it('recorded messages are neither lost nor repeated by a kill before or after any write', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define(kafkaTable("subscribe => 't', startingOffsets => 'earliest'"));
  await pipeline.land({ 'kafka/t/1.txt': 'a' });
  await pipeline.run();
  await pipeline.land({ 'kafka/t/2.txt': 'b\nc\nd' });
  await forEveryCrash(pipeline, {}, async (crashed, { resumes, recover }) => {
    await crashed.land({ 'kafka/t/3.txt': 'e' });
    if (resumes) expect((await recover()).state).toBe('COMPLETED');
    await crashed.run();
    expect(await crashed.rows(MESSAGES)).toEqual([...'abcde'].map((value, offset) => `t,0,${offset},${value}`));
  });
});

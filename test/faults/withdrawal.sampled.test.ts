import { describe, expect, it } from 'vitest';
import { forEveryCrash } from '../support/crash.js';
import { LocalDriver } from '../support/local-driver.js';
import { contents } from './every-write.js';

const FILES = "read_files('in', format => 'csv', header => false, schema => 'id INT')";
const ASIDE = 'CREATE MATERIALIZED VIEW aside AS SELECT 1 AS n;';

async function pipelineOf(sql: string, first: string) {
  const pipeline = new LocalDriver();
  await pipeline.define(sql);
  await pipeline.land({ 'in/1.csv': first });
  await pipeline.run();
  return pipeline;
}

describe('the batch of an update that was killed at any write', () => {
  it('is loaded once, though the next update leaves its table out', async () => {
    const pipeline = await pipelineOf(`${ASIDE} CREATE STREAMING TABLE t AS SELECT * FROM STREAM ${FILES}`, '1\n');
    await pipeline.land({ 'in/2.csv': '2\n3\n' });
    await forEveryCrash(pipeline, {}, async (crashed, { resumes, recover }) => {
      if (resumes) expect((await recover()).state).toBe('COMPLETED');
      await crashed.run({ refresh: ['aside'] });
      await crashed.run();
      const expected = { rows: [['1', '2', '3']], helpers: [], staged: [] };
      expect(await contents(crashed, ['SELECT id FROM t'])).toEqual(expected);
    });
  });

  it('reaches the readers of a view that it emptied, though the view then gets a change feed', async () => {
    const sql = (properties = '') => `
      CREATE MATERIALIZED VIEW t ${properties} AS SELECT id FROM ${FILES} WHERE id > 0;
      CREATE MATERIALIZED VIEW counted REFRESH POLICY FULL AS SELECT count(*) AS n FROM t;`;
    const pipeline = await pipelineOf(sql(), '1\n');
    await pipeline.land({ 'in/1.csv': '-1\n' });
    await forEveryCrash(pipeline, {}, async (crashed, { resumes, recover }) => {
      await crashed.define(sql('TBLPROPERTIES (delta.enableChangeDataFeed = true)'));
      if (resumes) expect((await recover()).state).toBe('COMPLETED');
      else await crashed.run();
      expect(await crashed.rows('SELECT n FROM counted')).toEqual(['0']);
    });
  });
});

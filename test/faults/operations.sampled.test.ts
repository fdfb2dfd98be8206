import { describe, expect, it } from 'vitest';
import { jsonTable } from '../scenarios/scenario.js';
import { forEveryCrash } from '../support/crash.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { contents } from './every-write.js';

async function afterFirstUpdate(sql: string) {
  const pipeline = new LocalDriver();
  await pipeline.define(sql);
  await pipeline.land({ 'landing/1.json': jsonLines({ id: 1 }, { id: -2 }) });
  await pipeline.run();
  return pipeline;
}

describe('killed before or after any write', () => {
  it('a full refresh shows the old table or the new, and the next update leaves one of them whole', async () => {
    const pipeline = await afterFirstUpdate(
      jsonTable('raw', 'id BIGINT').replace("'json'", "'json', maxFilesPerTrigger => 1"),
    );
    await pipeline.land({ 'landing/1.json': '{"id":100}', 'landing/2.json': '{"id":200}' });
    const outcomes: string[] = [];
    await forEveryCrash(pipeline, { fullRefreshAll: true }, async (crashed, { write, resumes, recover }) => {
      expect([['-1'], ['300']]).toContainEqual(await crashed.rows('SELECT sum(id) FROM raw'));
      if (resumes) expect((await recover()).state).toBe('COMPLETED');
      else await crashed.run();
      const [sum] = await crashed.rows('SELECT sum(id) FROM raw');
      // The request is on record after one of writes 2 to 6, and from then on the next update sees it through.
      const isOnRecord = resumes || write > 5 || outcomes.includes('300');
      expect(isOnRecord ? ['300'] : write === 1 ? ['199'] : ['199', '300']).toContain(sum);
      if (!resumes) outcomes.push(sum);
    });
  });

  it('a failed batch is undone, and its input is read again under the mended definition', async () => {
    const table = (action: string) => `
      CREATE STREAMING TABLE raw (CONSTRAINT small EXPECT (id < 5) ${action}) AS SELECT * FROM STREAM read_files('landing', format => 'json');`;
    const pipeline = await afterFirstUpdate(table('ON VIOLATION FAIL UPDATE'));
    await pipeline.land({ 'landing/2.json': jsonLines({ id: 3 }, { id: 7 }) });
    await forEveryCrash(pipeline, {}, async (crashed, { resumes, recover }) => {
      await crashed.define(table(''));
      if (resumes) await recover();
      await crashed.run();
      expect(await contents(crashed, ['SELECT count(*), sum(id) FROM raw'])).toEqual({
        rows: [['4,9']],
        helpers: [],
        staged: [],
      });
    });
    expect((await pipeline.reader.history(1))[0].state).toBe('FAILED');
  });

  it('a prune is finished by the next, and the table can then be declared anew', async () => {
    const sql = `${jsonTable('raw', 'id BIGINT')} CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM(raw) KEYS (id) SEQUENCE BY id;`;
    const pipeline = await afterFirstUpdate(sql);
    await pipeline.define(jsonTable('raw', 'id BIGINT'));
    await forEveryCrash(pipeline, { prune: [] }, async (crashed, { resumes, recover }) => {
      if (resumes) expect((await recover()).state).toBe('COMPLETED');
      else await crashed.run({ prune: [] });
      expect((await contents(crashed, [])).helpers).toEqual([]);
      await crashed.define(sql);
      expect((await crashed.run()).t.rows).toBe(2);
    });
  });
});

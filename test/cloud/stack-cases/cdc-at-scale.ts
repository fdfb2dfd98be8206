import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { checkRounds } from '../../cdc/model.js';
import { athenaFront, rig } from '../rig/index.js';
import { statementsOf, type StackCases } from './stack-case.js';

async function planOf(sql: string) {
  const rows = [];
  let page = await (
    await fetch(`${rig.trinoUrl}/v1/statement`, {
      method: 'POST',
      headers: { 'X-Trino-User': 'test', 'X-Trino-Catalog': 'iceberg' },
      body: `EXPLAIN ${sql}`,
    })
  ).json();
  for (; ; page = await (await fetch(page.nextUri)).json()) {
    if (page.error) throw new Error(page.error.message);
    rows.push(...(page.data ?? []));
    if (!page.nextUri) return rows.join('\n');
  }
}

export const cdcAtScale: StackCases = {
  async 'shuffled, repeated and re-batched changes give the tables of a model'(pipeline) {
    await checkRounds(pipeline, Number(process.env.LAKELINE_SEED ?? 1), 20);
  },

  async '30,000 changed keys go into 300,000 rows in one commit, by a join on an equality'(pipeline) {
    await pipeline.define(`CREATE STREAMING TABLE t FLOW AUTO CDC
    FROM STREAM read_files('in', format => 'csv', header => false, schema => 'shop STRING, id BIGINT, v BIGINT, seq BIGINT') KEYS (shop, id) SEQUENCE BY seq STORED AS SCD TYPE 2`);
    const changes = (count: number, step: number, seq: number) =>
      Array.from(
        { length: count },
        (_, index) => `${(index * step) % 20 === 0 ? '' : 'a'},${index * step},${seq},${seq}\n`,
      ).join('');
    await pipeline.land({ 'in/1.csv': changes(300_000, 1, 1) });
    await pipeline.run();
    await pipeline.land({ 'in/2.csv': changes(30_000, 10, 2) });
    // The MERGE is held back, so that it can be explained while its helper tables exist.
    await athenaFront.inject({ match: `^MERGE INTO "${pipeline.deployment.database}"`, fault: 'delay', ms: 4000 });
    const merges = () => statementsOf(pipeline, `MERGE INTO "${pipeline.deployment.database}"."t"`);
    const earlier = (await merges()).length;

    let [ended, plan] = [false, undefined];
    const update = pipeline.run().finally(() => (ended = true));
    const seen = new Set<string>();
    let endedAtLastLook = -1;
    for (let last = false; !last; await sleep(200)) {
      last = ended;
      // Only a statement can change the table, so it is read again whenever another of the update's has ended.
      const endedNow = (await statementsOf(pipeline)).filter(
        ({ sql, state }) => state !== 'RUNNING' && !sql.includes('count(__END_AT)'),
      ).length;
      if (last || endedNow > endedAtLastLook)
        seen.add((await pipeline.rows('SELECT count(*), count(__END_AT) FROM t'))[0]);
      endedAtLastLook = endedNow;
      const merge = (await merges())[earlier];
      if (merge) plan ??= await planOf(merge.sql);
    }
    expect((await update).t.rows).toBe(60_000);
    expect([...seen]).toEqual(['300000,0', '330000,30000']);
    expect(await merges()).toHaveLength(earlier + 1);
    const joins = plan.match(/\b(Inner|Left|Right|Full|Cross)Join\[.*/g);
    expect(joins.length).toBeGreaterThan(0);
    expect(joins.filter((join) => !join.includes('criteria = ('))).toEqual([]);
  },

  async 'a target of 200 columns keeps its history'(pipeline) {
    const columns = Array.from({ length: 198 }, (_, index) => `c${index}`);
    const file = (seq: number, last: string) =>
      `id,seq,${columns}\n1,${seq},${columns.map((_, index) => (index === 197 ? last : seq === 1 ? index : ''))}\n`;
    await pipeline.define(`CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM read_files('in', format => 'csv')
    KEYS (id) IGNORE NULL UPDATES SEQUENCE BY seq COLUMNS * EXCEPT (_rescued_data) STORED AS SCD TYPE 2 TRACK HISTORY ON * EXCEPT (seq)`);
    await pipeline.land({ 'in/1.csv': file(1, 'a'), 'in/3.csv': file(3, 'a') });
    await pipeline.run();
    await pipeline.land({ 'in/2.csv': file(2, 'b') });
    await pipeline.run();
    expect(await pipeline.rows('SELECT c196, c197, __START_AT, __END_AT FROM t ORDER BY 3')).toEqual([
      '196,a,1,2',
      '196,b,2,3',
      '196,a,3,',
    ]);
  },
};

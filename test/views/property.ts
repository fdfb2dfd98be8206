import fc from 'fast-check';
import { expect } from 'vitest';
import type { Driver } from '../support/driver.js';
import { jsonLines } from '../support/folder.js';
import { arrivals, queries } from './random-queries.js';

const files = (folder: string) =>
  `STREAM read_files('${folder}', format => 'json', schema => 'id INT, deleted BOOLEAN, seq INT, k BIGINT, g STRING, d TIMESTAMP, v BIGINT')`;

const INPUTS = `
  CREATE STREAMING TABLE appended AS SELECT k, g, d, v FROM ${files('appended')};
  CREATE STREAMING TABLE merged FLOW AUTO CDC FROM ${files('merged')} KEYS (id) APPLY AS DELETE WHEN deleted SEQUENCE BY seq COLUMNS id, k, g, d, v;
  CREATE MATERIALIZED VIEW recomputed REFRESH POLICY FULL AS SELECT k % 3 AS k, g, d, v FROM merged;`;

/** Compares random views with their plain queries after every update, and gives the techniques that they were refreshed by. */
export async function checkRandomViews(pipeline: Driver, seed: number, views: number, updates: number) {
  const drawn = fc.sample(queries, { seed, numRuns: views, unbiased: true }).map(({ sql }) => sql);
  // Every fourth view reads the view before it, which then has to report its own changes.
  const all = drawn.map((sql, index) =>
    index % 4 === 3 ? sql.replace(/FROM (appended|merged|recomputed)\b/, `FROM v${index - 1}`) : sql,
  );
  await pipeline.define(
    INPUTS +
      all.map((sql, index) => `CREATE MATERIALIZED VIEW v${index} REFRESH POLICY INCREMENTAL AS ${sql};`).join('\n'),
  );

  const techniques: string[] = [];
  let seq = 0;
  for (const [update, arrived] of fc.sample(arrivals, { seed, numRuns: updates, unbiased: true }).entries()) {
    for (const [folder, rows] of Object.entries(arrived))
      await pipeline.land({ [`${folder}/${update}.json`]: jsonLines(...rows.map((row) => ({ ...row, seq: seq++ }))) });
    const reports = await pipeline.run();
    const differences = all.map(
      (sql, index) =>
        `SELECT ${index} AS n FROM (SELECT *, 1 AS side FROM v${index} UNION ALL SELECT *, -1 FROM (${sql})) GROUP BY k, g, d, v HAVING sum(side) <> 0`,
    );
    const wrong = (await pipeline.rows(differences.join(' UNION '))).map(
      (index) => `${reports[`v${index}`].technique}: ${all[index]}`,
    );
    expect(wrong, `seed ${seed}, update ${update}`).toEqual([]);
    for (const { name, technique, reason } of Object.values(reports).filter(({ name }) => /^v\d/.test(name))) {
      // Any other complete recompute would hide a fault.
      if (update > 0 && technique === 'COMPLETE_RECOMPUTE')
        expect(reason, `seed ${seed}: ${all[name.slice(1)]}`).toMatch(/^no column of its result/);
      if (update > 0) techniques.push(technique);
    }
  }
  return techniques;
}

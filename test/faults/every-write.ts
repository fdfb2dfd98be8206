import { expect } from 'vitest';
import { withLocalPipeline } from '../../lib/local/local-pipeline.js';
import { queryTables } from '../../lib/update/report/query.js';
import { forEveryCrash } from '../support/crash.js';
import { LocalDriver } from '../support/local-driver.js';
import type { Kind } from './kinds-of-flow.js';

const COUNTS = ['input', 'output', 'upserted', 'deleted', 'duplicate', 'quarantined'].map(
  (count) => `sum(CAST(json_extract_scalar(details, '$.flow_progress.metrics.num_${count}_rows') AS bigint))`,
);
const METRICS = `SELECT origin.flow_name, ${COUNTS.join(', ')} FROM event_log WHERE level = 'METRICS' GROUP BY 1`;

/** The rows of some queries, and the helpers and staged files. */
export function contents({ folder }: LocalDriver, queries: string[]) {
  return withLocalPipeline(folder, 'read', async (places) => ({
    rows: await Promise.all(queries.map(async (sql) => (await queryTables(places, sql)).rows.map(String).sort())),
    helpers: (await places.engine.tableNames('helpers')).map((name) => name.replace(/__g\d+/, '')).sort(),
    staged: await places.work.list('staging'),
  }));
}

export async function checkEveryCrash({ sql, first, second, edited = sql, options = {}, tables, chunked }: Kind) {
  const pipeline = new LocalDriver();
  await pipeline.define(sql);
  await pipeline.land(first);
  await pipeline.run();
  const [before] = (await contents(pipeline, tables)).rows;
  await pipeline.define(edited);
  await pipeline.land(second);

  let [undisturbed, crashes] = [undefined, 0];
  await forEveryCrash(pipeline, options, async (crashed, moment, updateId) => {
    undisturbed ??= await contents(pipeline, [...tables, METRICS]);
    // A Lambda's retry resumes the same update; a new run takes over from it.
    const resumes = crashes++ % 2 === 0;
    let seen;
    const lookingFirst = async (runtime) => {
      seen = await queryTables(runtime, tables[0]);
      return runtime;
    };
    const report = await crashed.update(options, lookingFirst, resumes ? updateId : undefined);
    if (!chunked) expect([before, undisturbed.rows[0]], moment).toContainEqual(seen.rows.map(String).sort());
    expect([report.state, await contents(crashed, [...tables, METRICS])], moment).toEqual(['COMPLETED', undisturbed]);
  });
  expect((await pipeline.reader.history(1))[0].state).toBe('COMPLETED');
  if (!options.optimize) expect(undisturbed.rows[0]).not.toEqual(before);
}

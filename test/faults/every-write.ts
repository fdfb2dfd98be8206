import { expect } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { queryTables } from '../../lib/update/report/query.js';
import { forEveryCrash } from '../support/crash.js';
import { LocalDriver } from '../support/local-driver.js';
import type { Kind } from './kinds-of-flow.js';

const COUNTS = ['input', 'output', 'upserted', 'deleted', 'duplicate', 'quarantined'].map(
  (count) => `sum(CAST(json_extract_scalar(details, '$.flow_progress.metrics.num_${count}_rows') AS bigint))`,
);
const METRICS = `SELECT origin.flow_name, ${COUNTS.join(', ')} FROM event_log WHERE level = 'METRICS' GROUP BY 1`;

/** Returns the rows of some queries, and the helpers and staged files. */
export function contents({ folder }: LocalDriver, queries: string[]) {
  return withLocalPipeline(folder, 'read', async (places) => ({
    rows: await Promise.all(queries.map(async (sql) => (await queryTables(places, sql)).rows.map(String).sort())),
    helpers: (await places.engine.tableNames('helpers')).map((name) => name.replace(/__g\d+/, '')).sort(),
    staged: await places.work.list('staging'),
  }));
}

/**
 * Checks that recovery from each crash gives the tables and metrics of an undisturbed update. The crashed copies keep the
 * options of `pipeline`, so a test can bring a driver of its own.
 */
export async function checkEveryCrash(kind: Kind, pipeline = new LocalDriver()) {
  const { sql, first, second, edited = sql, options = {}, tables, chunked } = kind;
  await pipeline.define(sql);
  await pipeline.land(first);
  await pipeline.run();
  const [before] = (await contents(pipeline, tables)).rows;
  await pipeline.define(edited);
  await pipeline.land(second);

  let undisturbed;
  await forEveryCrash(pipeline, options, async (crashed, { recover }) => {
    undisturbed ??= await contents(pipeline, [...tables, METRICS]);
    let seen;
    const lookingFirst = async (runtime) => {
      seen = await queryTables(runtime, tables[0]);
      return runtime;
    };
    const report = await recover(lookingFirst);
    if (!chunked) expect([before, undisturbed.rows[0]]).toContainEqual(seen.rows.map(String).sort());
    expect([report.state, await contents(crashed, [...tables, METRICS])]).toEqual(['COMPLETED', undisturbed]);
  });
  expect((await pipeline.reader.history(1))[0].state).toBe('COMPLETED');
  if (!options.optimize) expect(undisturbed.rows[0]).not.toEqual(before);
}

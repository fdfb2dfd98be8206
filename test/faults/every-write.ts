import { expect } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import type { LocalPorts } from '../../lib/local/runtime.js';
import { queryTables } from '../../lib/update/report/query.js';
import { forEveryCrash } from '../support/crash.js';
import { LocalDriver } from '../support/local-driver.js';
import type { Kind } from './kinds-of-flow.js';

const COUNTS = ['input', 'output', 'upserted', 'deleted', 'duplicate', 'quarantined'].map(
  (count) => `num_${count}_rows`,
);

/** Adds up each flow's counts. DuckDB would take longer to plan these sums over JSON than to run the update. */
async function metricsOf(ports: LocalPorts) {
  const { rows } = await queryTables(ports, "SELECT origin.flow_name, details FROM event_log WHERE level = 'METRICS'");
  const totals: Record<string, Record<string, number>> = {};
  for (const [flow, details] of rows as string[][]) {
    const metrics = JSON.parse(details).flow_progress?.metrics ?? {};
    const sums = (totals[flow] ??= {});
    for (const count of COUNTS.filter((name) => name in metrics)) sums[count] = (sums[count] ?? 0) + metrics[count];
  }
  return totals;
}

async function contentsOf(ports: LocalPorts, queries: string[]) {
  return {
    rows: await Promise.all(queries.map(async (sql) => (await queryTables(ports, sql)).rows.map(String).sort())),
    helpers: (await ports.engine.tableNames('helpers')).map((name) => name.replace(/__g\d+/, '')).sort(),
    staged: await ports.work.list('staging'),
  };
}

/** Returns the rows of some queries, and the helpers and staged files. */
export function contents({ folder }: LocalDriver, queries: string[]) {
  return withLocalPipeline(folder, 'read', (ports) => contentsOf(ports, queries));
}

function contentsAndMetrics({ folder }: LocalDriver, queries: string[]) {
  return withLocalPipeline(folder, 'read', async (ports) => ({
    ...(await contentsOf(ports, queries)),
    metrics: await metricsOf(ports),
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
    undisturbed ??= await contentsAndMetrics(pipeline, tables);
    let seen;
    const lookingFirst = async (runtime) => {
      seen = await queryTables(runtime, tables[0]);
      return runtime;
    };
    const report = await recover(lookingFirst);
    if (!chunked) expect([before, undisturbed.rows[0]]).toContainEqual(seen.rows.map(String).sort());
    expect([report.state, await contentsAndMetrics(crashed, tables)]).toEqual(['COMPLETED', undisturbed]);
  });
  expect((await pipeline.reader.history(1))[0].state).toBe('COMPLETED');
  expect(undisturbed.metrics.t.num_output_rows ?? undisturbed.metrics.t.num_upserted_rows).toBeGreaterThan(0);
  if (!options.optimize) expect(undisturbed.rows[0]).not.toEqual(before);
}

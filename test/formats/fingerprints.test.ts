import { describe, expect, it } from 'vitest';
import type { Runtime } from '../../lib/update/runtime.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { localSite } from './local-site.js';
import { SAMPLES } from './samples/index.js';
import { Upgrade } from './upgrade.js';

const windowed = (window: string, delay = 1) => `CREATE STREAMING TABLE t AS
  SELECT window.start AS opens, count(*) AS n
  FROM STREAM read_files('in', format => 'json', schema => 'at TIMESTAMP, sent TIMESTAMP') WATERMARK at DELAY OF INTERVAL ${delay} MINUTE
  GROUP BY ${window};`;
const eventsAt = (...hours: number[]) => jsonLines(...hours.map((hour) => ({ at: `2024-01-01 ${hour}:00:00` })));

/** Plays a later release, whose SQL for time windows and for changes is spelled a little differently. */
function respelling(runtime: Runtime): Runtime {
  const flows = runtime.graph.flows.map((flow) => {
    const sql = flow.query.sql
      .replace('UNNEST(transform(', 'UNNEST( transform(')
      .replace(' AS "__operation"', '  AS "__operation"');
    return { ...flow, query: { ...flow.query, sql } };
  });
  expect(flows).not.toEqual(runtime.graph.flows);
  return { ...runtime, graph: { ...runtime.graph, flows } };
}

async function storedFingerprints(pipeline: LocalDriver) {
  const tables = (await pipeline.reader.tableStates()).toSorted(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(
    tables.flatMap(([name, { live, view }]) => [
      ...(view ? [[name, view]] : []),
      ...Object.entries(live?.checkpoints ?? {}).map(([flow, { definition, operators, positions }]) => [
        flow,
        [definition, operators ?? '-', ...Object.keys(positions)].join(' | '),
      ]),
    ]),
  );
}

describe('a change to generated SQL', () => {
  it('asks for no full refresh, recomputes nothing, and changes no fingerprint', async () => {
    const pipeline = new LocalDriver();
    await pipeline.define(`${windowed("window(at, '1 hour')")}
      CREATE MATERIALIZED VIEW days AS SELECT window.start AS day, sum(n) AS n FROM t GROUP BY window(opens, '1 day');
      CREATE STREAMING TABLE latest;
      APPLY CHANGES INTO latest FROM STREAM(t) KEYS (n) SEQUENCE BY opens;`);
    await pipeline.land({ 'in/1.json': eventsAt(10, 12) });
    await pipeline.run();
    const before = await storedFingerprints(pipeline);

    const { datasets } = await pipeline.update({}, respelling);
    expect(datasets.find(({ name }) => name === 'days').technique).toBe('NO_OP');
    await pipeline.land({ 'in/2.json': eventsAt(14) });
    expect((await pipeline.update({}, respelling)).state).toBe('COMPLETED');
    expect(await pipeline.rows('SELECT hour(opens), n FROM t')).toEqual(['10,1', '12,1']);
    expect(await storedFingerprints(pipeline)).toEqual(before);
  });

  it('does not keep a build from knowing the fingerprints of the first release', async () => {
    const sample = SAMPLES.find(({ name }) => name === 'athena');
    const site = await localSite(sample);
    const upgrade = await Upgrade.from('format-1', { ...site, update: () => site.update(respelling) }, sample);
    await site.feed(sample.rounds[2]);
    const { state, datasets } = await site.update(respelling);
    expect([state, datasets.flatMap(({ errors }) => errors)]).toEqual(['COMPLETED', []]);
    await upgrade.findNothingNew();
  });
});

describe.each(['athena', 'databricks'])('the remembered rows of a window in %s SQL', (dialect) => {
  async function errorsAfterEditing(edited: string) {
    const pipeline = new LocalDriver();
    const define = (sql: string) => pipeline.define({ 'pipeline.json': JSON.stringify({ dialect }), 'p.sql': sql });
    await define(windowed("window(at, '1 hour')"));
    await pipeline.land({ 'in/1.json': eventsAt(10, 12) });
    await pipeline.run();
    await define(edited);
    return (await pipeline.update({})).datasets[0].errors;
  }

  it('fit the same window in another spelling', async () => {
    expect(await errorsAfterEditing(windowed("WINDOW( AT, '60 minutes', '1 hour' )"))).toEqual([]);
  });

  it.each([
    ['length', windowed("window(at, '2 hours')")],
    ['slide', windowed("window(at, '1 hour', '30 minutes')")],
    ['offset', windowed("window(at, '1 hour', '1 hour', '5 minutes')")],
    ['delay', windowed("window(at, '1 hour')", 2)],
    ['time', windowed("window(sent, '1 hour')").replace('WATERMARK at', 'WATERMARK sent')],
  ])('do not fit another %s', async (_, edited) => {
    expect(await errorsAfterEditing(edited)).toEqual([expect.stringMatching(/no longer fit it; rebuild the table/)]);
  });
});

// A difference here means that users' tables would be recomputed, or would ask for a full refresh, after an upgrade.
describe('the keys and fingerprints that this build stores', () => {
  it.each(SAMPLES)('stay as they are for $name SQL', async (sample) => {
    const site = await localSite(sample);
    await (await Upgrade.from('format-1', site, sample)).finishOpenBatches();
    await expect(`${JSON.stringify(await storedFingerprints(site.pipeline), undefined, 2)}\n`).toMatchFileSnapshot(
      `format-1/fingerprints-${sample.name}.json`,
    );
  });

  it('stay as they are for the SQL that the TypeScript API writes', async () => {
    const pipeline = new LocalDriver();
    await pipeline.define({
      'pipeline.ts': `import { files, kafka, pipeline } from 'lakeline';
        const p = pipeline();
        const raw = p.streamingTable('raw', { from: files('in', { format: 'json', schema: 'at TIMESTAMP' }) });
        p.streamingTable('messages', { from: kafka({ subscribe: 'a', startingOffsets: 'earliest' }) });
        p.materializedView('copy', { from: raw });
        p.materializedView('whole', { query: \`SELECT * FROM \${files('in', { format: 'json' })}\` });
        export default p;`,
    });
    await pipeline.land({ 'in/1.json': eventsAt(10), 'kafka/a/1.txt': 'x' });
    await pipeline.run();
    await expect(`${JSON.stringify(await storedFingerprints(pipeline), undefined, 2)}\n`).toMatchFileSnapshot(
      'format-1/fingerprints-typescript.json',
    );
  });
});

import { describe, expect, it } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { KAFKA_ORIGINS } from '../../lib/state/keys.js';
import type { Runtime } from '../../lib/update/runtime.js';
import { aroundWrites } from '../support/crash.js';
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

  it.each([
    windowed("WINDOW( /* sent */ (AT), '60 minutes', '1 hour' )"),
    windowed("window(e.at, '1 hour')").replace('MINUTE', 'MINUTE AS e'),
  ])('fit the same window in another spelling: %#', async (edited) => {
    expect(await errorsAfterEditing(edited)).toEqual([]);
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

it('a window over a Databricks string is not the same with other capitals in it', async () => {
  const pipeline = new LocalDriver();
  const withPattern = (pattern: string) => ({
    'pipeline.json': '{ "dialect": "databricks" }',
    'p.sql': windowed(`window(to_timestamp(date_format(at, "${pattern}")), '1 hour')`),
  });
  await pipeline.define(withPattern('yyyy-MM-dd hh:mm'));
  await pipeline.land({ 'in/1.json': eventsAt(10, 14) });
  await pipeline.run();
  await pipeline.define(withPattern('yyyy-MM-dd HH:mm'));
  expect((await pipeline.update({})).datasets[0].errors).toEqual([expect.stringContaining('no longer fit it')]);
});

// The first release's build stored these fingerprints. Both depend on the Databricks translator's output.
it.each([
  ['a window over an expression', windowed("window(at + INTERVAL 5 MINUTES, '1 hour')"), 'e7828b7c512e9ec4bfdd9b27'],
  [
    'a rollup of expressions',
    `CREATE STREAMING TABLE t AS SELECT hour(at) h, date(at) d, count(*) n
      FROM STREAM read_files('in', format => 'json', schema => 'at TIMESTAMP') GROUP BY ROLLUP (hour(at), date(at))`,
    'cde78704cf04ccd4fa4473cf',
  ],
])('the remembered rows that the first release stored for %s still fit', async (_, sql, operators) => {
  const pipeline = new LocalDriver();
  await pipeline.define({ 'pipeline.json': '{ "dialect": "databricks" }', 'p.sql': sql });
  await pipeline.land({ 'in/1.json': eventsAt(10, 12) });
  await pipeline.run();
  await withLocalPipeline(pipeline.folder, 'write', async ({ state }) => {
    const value = await state.get('tables', 't');
    value.live.checkpoints.t.operators = operators;
    await state.putMany([{ partition: 'tables', key: 't', value }]);
  });
  await pipeline.land({ 'in/2.json': eventsAt(14) });
  expect((await pipeline.update({})).datasets[0].errors).toEqual([]);
});

it("a stream's offsets are tied to its brokers by the text that the first release stored", () => {
  expect(KAFKA_ORIGINS.cluster('Xy1')).toBe('cluster Xy1');
});

it('a Databricks view is recomputed for a change of meaning or of its input, and not for one of spelling', async () => {
  const pipeline = new LocalDriver();
  await pipeline.land({ 'in/1.json': '{"id":1}' });
  const afterDefining = async (items: string, query: string) => {
    await pipeline.define({
      'pipeline.json': '{ "dialect": "databricks" }',
      'p.sql': `CREATE STREAMING TABLE t AS SELECT ${items} FROM STREAM read_files('in', format => 'json');
        CREATE MATERIALIZED VIEW v AS ${query}`,
    });
    return [(await pipeline.run()).v.technique, ...(await pipeline.query('SELECT * FROM v')).rows[0]].join();
  };
  const query = 'SELECT size(array(*)) n, to_json(struct(id AS Key)) j FROM t';
  const respelled = 'select SIZE( array(*) ) n, -- a note\n to_json(struct(id as Key)) j from t';
  expect([
    await afterDefining('id', query),
    await afterDefining('id', respelled),
    await afterDefining('id, id AS added', respelled),
    await afterDefining('id, id AS added', respelled.replace('Key', 'KEY')),
  ]).toEqual([
    'COMPLETE_RECOMPUTE,1,{"Key":1}',
    'NO_OP,1,{"Key":1}',
    'COMPLETE_RECOMPUTE,2,{"Key":1}',
    'COMPLETE_RECOMPUTE,2,{"KEY":1}',
  ]);
});

it('a full refresh publishes a view again, which is how it gets the SQL of a later release', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define('CREATE MATERIALIZED VIEW t AS SELECT 1 AS n; CREATE VIEW shown AS SELECT * FROM t');
  await pipeline.run();
  const published = async (options) => {
    const writes: string[] = [];
    await pipeline.update(
      options,
      aroundWrites((write, name) => (writes.push(name), write())),
    );
    return writes.includes('publishView');
  };
  expect([await published({}), await published({ fullRefresh: ['shown'] })]).toEqual([false, true]);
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

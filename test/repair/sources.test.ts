import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { jsonTable } from '../scenarios/scenario.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

const back = (table: string, updates = 1) => ({ rewind: { tables: [table], back: updates } });

function later(hours: number) {
  vi.useFakeTimers({ now: Date.now() + hours * 3600_000, toFake: ['Date'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

it('a broken rule names its offsets, and messages are rewound and read again by them', async () => {
  const p = new LocalDriver();
  const define = (factor: number, least = -99) =>
    p.define(`CREATE STREAMING TABLE t (CONSTRAINT large EXPECT (n > ${least}) ON VIOLATION FAIL UPDATE)
      AS SELECT parsed.n * ${factor} AS n FROM STREAM read_kafka(subscribe => 'a', startingOffsets => 'earliest', valueSchema => 'n INT')`);
  const send = (n: number) => p.land({ [`kafka/a/${n}.messages.jsonl`]: jsonLines({ value: { n } }) });
  await define(1);
  await send(1);
  await p.run();
  await define(-1, 0);
  await send(2);
  expect((await p.runFailing()).t.errors).toEqual([
    expect.stringContaining('It came from offsets 1 to 1 of partition 0 of a'),
  ]);
  await define(-1);
  await p.run();

  await p.run(back('t'));
  expect(await p.rows('SELECT * FROM t')).toEqual(['1']);
  await define(1);
  await send(3);
  await p.run();
  expect(await p.rows('SELECT * FROM t ORDER BY 1')).toEqual(['1', '2', '3']);
});

it('a changed file is named with its command, and a reload with no path leaves missing files alone', async () => {
  const p = new LocalDriver();
  await p.define(jsonTable('t', 'id INT'));
  for (const id of [1, 2]) await p.land({ [`landing/it's ${id}.json`]: jsonLines({ id }) }).then(() => p.run());
  await p.remove("landing/it's 1.json");
  await p.land({ "landing/it's 2.json": jsonLines({ id: 22 }), 'landing/3.json': jsonLines({ id: 3 }) });
  expect((await p.run()).t.warnings).toEqual([expect.stringContaining(`reload ${p.folder} 'landing/it'\\''s 2.json'`)]);

  await p.run({ reload: [] });
  expect(await p.rows('SELECT * FROM t ORDER BY 1')).toEqual(['1', '3', '22']);
  expect((await p.update({ reload: ['landing/4.json'] })).error.message).toContain(
    'no table has loaded landing/4.json',
  );
});

it('a named file is reloaded though it has kept its size and its time', async () => {
  const p = new LocalDriver();
  await p.define(jsonTable('t', 'id INT'));
  const land = (id: number) =>
    p.land({ 'landing/1.json': jsonLines({ id }) }).then(() => utimesSync(join(p.folder, 'landing/1.json'), 1e9, 1e9));
  await land(1).then(() => p.run());
  await land(2).then(() => p.run({ reload: ['landing/1.json'] }));
  expect(await p.rows('SELECT * FROM t')).toEqual(['2']);
});

it('a replay that fails leaves its table as it was, and another reload takes its place', async () => {
  const p = new LocalDriver();
  await p.define(
    `${jsonTable('raw', 'id INT')} CREATE STREAMING TABLE t (CONSTRAINT small EXPECT (id < 10) ON VIOLATION FAIL UPDATE) AS SELECT * FROM STREAM(raw)`,
  );
  await p.land({ 'landing/1.json': jsonLines({ id: 1 }) }).then(() => p.run());
  await p.land({ 'landing/1.json': jsonLines({ id: 10 }) }).then(() => p.runFailing({ reload: [] }));
  expect(await p.rows('SELECT * FROM t')).toEqual(['1']);
  await p.land({ 'landing/1.json': `${jsonLines({ id: 2 })}\n\n` }).then(() => p.run({ reload: [] }));
  expect(await p.rows('SELECT * FROM t')).toEqual(['2']);
});

it('a flow that runs once keeps its rows, and the rewind says so', async () => {
  const p = new LocalDriver();
  await p.define(`${jsonTable('t', 'id INT')} CREATE FLOW backfill AS INSERT INTO ONCE t BY NAME SELECT -1 AS id`);
  await p.land({ 'landing/1.json': jsonLines({ id: 1 }) }).then(() => p.run());
  expect((await p.update(back('t'))).warnings).toEqual([
    't keeps what the flow backfill wrote, since that flow runs once',
  ]);
  expect(await p.rows('SELECT * FROM t')).toEqual(['-1']);
});

it('a rewind refreshes a range at once, and a reload says that it replays what was rewound', async () => {
  const p = new LocalDriver();
  await p.define(`${jsonTable('t', 'id INT')}
    CREATE STREAMING TABLE ranged FLOW REPLACE WHERE id > 0 BY NAME SELECT * FROM t;
    CREATE MATERIALIZED VIEW total AS SELECT sum(id) AS n FROM ranged;`);
  for (const id of [1, 2]) await p.land({ [`landing/${id}.json`]: jsonLines({ id }) }).then(() => p.run());
  expect((await p.update({ rewind: { tables: ['t'], to: '2999-01-01' } })).error.message).toContain('still to come');
  await p.run(back('t'));
  expect(await p.rows('SELECT n FROM total')).toEqual(['1']);
  await p.land({ 'landing/1.json': jsonLines({ id: 10 }) });
  expect((await p.update({ reload: [] })).warnings).toContainEqual(
    expect.stringMatching(/^the reload also replays the batches of t that were rewound/),
  );
  expect(await p.rows('SELECT n FROM total')).toEqual(['12']);
});

it('a rename that leaves a table behind is warned of, and one in a new pipeline is not', async () => {
  const p = new LocalDriver();
  const warningsAs = async (name: string, from: string) => {
    await p.define(
      `CREATE MATERIALIZED VIEW ${name} TBLPROPERTIES (lakeline.renamedFrom = '${from}') AS SELECT 1 AS n`,
    );
    return (await p.update({})).warnings;
  };
  expect(await warningsAs('old', 'older')).toEqual([]);
  expect((await warningsAs('new', 'odl'))[0]).toMatch(/^new is built anew, .* may have meant old$/);
  expect(await warningsAs('new', 'old')).toEqual([expect.stringMatching(/^old is not renamed, .* prune \S+ new, /)]);
});

it('a full refresh can be rewound for a day', async () => {
  const p = new LocalDriver();
  await p.define(jsonTable('t', 'id INT'));
  await p.land({ 'landing/1.json': jsonLines({ id: 1 }) }).then(() => p.run());
  await p.run({ fullRefreshAll: true });
  later(25);
  await p.run();
  expect((await p.update(back('t'))).error.message).toContain('kept only for a day');
});

it('rows expire by themselves once a day, and a view follows in part', async () => {
  const p = new LocalDriver();
  await p.define({
    'pipeline.ts': `import { files, pipeline } from 'lakeline';
      const p = pipeline();
      p.streamingTable('t', { from: files('landing', { format: 'json', schema: 'id INT, at TIMESTAMP' }), retention: { column: 'at', days: 2 } });
      p.materializedView('n', { query: 'SELECT id, count(*) AS n FROM t GROUP BY id', refreshPolicy: 'incremental' });
      export default p;`,
  });
  const aged = (id: number, hours: number) => ({ id, at: new Date(Date.now() - hours * 3600_000).toISOString() });
  await p.land({ 'landing/1.json': jsonLines(aged(1, 100), aged(2, 24), aged(3, 22)) });
  await p.run();
  expect((await p.update({})).operations).toEqual([]);
  later(25);
  expect((await p.update({})).operations).toContain('t: 2 rows expired');
  expect((await p.run()).n.technique).toBe('GROUP_AGGREGATE');
  expect(await p.rows('SELECT id FROM n')).toEqual(['3']);
});

it.each(['current_date', 'current_timestamp', 'now()', 'localtimestamp', 'current_timestamp(0)'])(
  'a range that moves with %s is fixed once for all the statements of its batch',
  async (clock) => {
    const p = new LocalDriver();
    const recent = `at > ${clock} - INTERVAL '2' DAY`;
    await p.define({
      'pipeline.ts': `import { pipeline } from 'lakeline';
        const p = pipeline();
        p.materializedView('times', { query: "SELECT n, date_add('day', n, TIMESTAMP '2100-01-01 12:00:00') AS at FROM (VALUES 0, 10) AS v (n)" });
        p.streamingTable('t', { query: "SELECT *, at < ${clock} AS past FROM times", replaceWhere: "${recent}" });
        export default p;`,
    });
    // Only the planner's clock is moved, so a statement that read its own would give other rows.
    later((Date.parse('2100-01-12T12:00Z') - Date.now()) / 3600_000);
    await p.run();
    expect(await p.rows('SELECT n, past FROM t')).toEqual(['10,true']);
  },
);

it('TypeScript declares both flows that replace, and renames a target with its flow', async () => {
  const p = new LocalDriver();
  const define = (name: string, options = '') =>
    p.define({
      'pipeline.ts': `import { files, pipeline } from 'lakeline';
        const p = pipeline({ dialect: 'databricks' });
        const from = files('landing', { format: 'json', schema: 'id INT, n INT' });
        p.streamingTable('ranged', { from, replaceWhere: 'nvl(id, 0) > 1' });
        p.streamingTable('lists', { from, replaceUsing: ['id'], sequenceBy: 'n' });
        p.applyChanges('${name}', { source: from, keys: ['id'], sequenceBy: 'n', ${options} });
        export default p;`,
    });
  await define('old');
  await p.land({ 'landing/1.json': jsonLines({ id: 1, n: 1 }, { id: 2, n: 1 }, { id: 2, n: 1 }) });
  await p.run();
  await define('new', "renamedFrom: 'old'");
  const report = await p.update({});
  expect([report.operations, report.warnings]).toEqual([['new: renamed from old'], []]);
  expect(report.datasets.map(({ rows }) => rows)).toEqual([null, null, null]);
  expect(await p.rows('SELECT (SELECT count(*) FROM ranged), (SELECT count(*) FROM lists), count(*) FROM new')).toEqual(
    ['2,3,2'],
  );
});

const ONE = 'SELECT 1 AS n';
const STREAM = "SELECT * FROM STREAM read_files('landing', format => 'json', schema => 'n INT, day DATE')";

it.each([
  [`CREATE MATERIALIZED VIEW t DELETE ROWS 1 DAYS AFTER n AS ${ONE}`, 'only the rows of a streaming table expire'],
  [`CREATE STREAMING TABLE t DELETE ROWS 1 DAYS AFTER n AS ${STREAM}`, 'but "n" is integer'],
  [`CREATE STREAMING TABLE t DELETE ROWS 1 DAYS AFTER dai AS ${STREAM}`, 'did you mean "day"'],
  [`CREATE STREAMING TABLE t DELETE ROWS -1 DAYS AFTER day AS ${STREAM}`, 'a whole number of days'],
  [`CREATE STREAMING TABLE t FLOW REPLACE WHERE n > 0 BY NAME ${STREAM}`, 'reads its input whole; remove STREAM'],
  [`CREATE STREAMING TABLE t FLOW REPLACE WHERE m > 0 BY NAME ${ONE}`, 't: REPLACE WHERE'],
  [`CREATE STREAMING TABLE t FLOW REPLACE WHERE random() > n BY NAME ${ONE}`, 'cannot draw random values'],
  [
    `CREATE STREAMING TABLE t AS ${STREAM}; CREATE FLOW f AS INSERT INTO t BY NAME REPLACE WHERE n > 0 ${ONE}`,
    'can have no other flow',
  ],
  [`CREATE STREAMING TABLE t FLOW REPLACE USING (n) SEQUENCE BY n BY NAME ${ONE}`, 'reads a stream'],
  [
    `CREATE MATERIALIZED VIEW a AS ${ONE}; CREATE MATERIALIZED VIEW b TBLPROPERTIES (lakeline.renamedFrom = 'a') AS ${ONE}`,
    'still declared',
  ],
  [`CREATE STREAMING TABLE t TBLPROPERTIES (lakeline.renamedFrom.f = 'g') AS ${STREAM}`, 'has no flow "f" to rename'],
])('%s is refused', async (sql, message) => {
  const p = new LocalDriver();
  await p.define(sql);
  await expect(p.update({})).rejects.toThrow(message);
});

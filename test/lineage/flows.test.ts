import { expect, it } from 'vitest';
import { describePipeline } from '../../lib/cli/target/description.js';
import { traceColumn, traceNode } from '../../lib/lineage/trace.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { described, into } from './described.js';

const stream = (path: string, schema: string) =>
  `STREAM read_files('${path}', format => 'json', schema => '${schema}')`;
const EVENTS = `CREATE STREAMING TABLE e AS SELECT * FROM ${stream('e', 'id INT, name STRING, city STRING, op STRING, ts BIGINT, n INT')};`;

it('traces each flow into a table by name, with its rules, duplicates and quarantine', async () => {
  const { lineage, map } = await described(`
    CREATE STREAMING TABLE t (CONSTRAINT paid EXPECT (amount > 0) ON VIOLATION DROP ROW, CONSTRAINT named EXPECT (file <> ''))
      TBLPROPERTIES ('lakeline.quarantine' = 'bad', 'lakeline.dropDuplicates' = 'id');
    CREATE FLOW web AS INSERT INTO t BY NAME SELECT id, cents AS amount, _metadata.file_name AS file FROM ${stream('w', 'id INT, cents INT')};
    CREATE FLOW shop AS INSERT INTO t BY NAME SELECT total AS amount, no AS id FROM ${stream('s', 'no INT, total BIGINT')};
    CREATE MATERIALIZED VIEW why AS SELECT _failed_rules AS rules FROM bad;`);
  const columns = {
    id: 'files:s.no copy, files:w.id copy',
    amount: 'files:s.total copy, files:w.cents copy',
    file: 'files:w._metadata.file_name copy',
  };
  expect(lineage.untraced).toEqual([]);
  expect(into(lineage, 't')).toEqual({
    ...columns,
    ROWS: 'files:s.no duplicates, files:s.total expectation, files:w.cents expectation, files:w.id duplicates',
  });
  expect(into(lineage, 'bad')).toEqual({
    ...columns,
    _failed_rules: 'files:s.total expression, files:w._metadata.file_name expression, files:w.cents expression',
    ROWS: 'files:s.total expectation, files:w.cents expectation',
  });
  expect(into(lineage, 'why')).toEqual({ rules: 'bad._failed_rules copy' });
  expect(lineage.columns.t.map(({ type }) => type)).toEqual(['integer', 'bigint', 'varchar']);
  expect(['files:w', 'files:s'].map((id) => lineage.columns[id].some(({ hidden }) => hidden))).toEqual([true, false]);
  expect(map.edges).toEqual([
    { from: 'files:w', to: 't', flow: 'web', stream: true },
    { from: 'files:s', to: 't', flow: 'shop', stream: true },
    { from: 'bad', to: 'why', flow: 'why', stream: false },
    { from: 't', to: 'bad', stream: true },
  ]);
});

it('traces applied changes, their history and their change feed', async () => {
  const { lineage } = await described(`${EVENTS}
    CREATE STREAMING TABLE latest TBLPROPERTIES ('delta.enableChangeDataFeed' = 'true');
    APPLY CHANGES INTO latest FROM STREAM(e) KEYS (id) APPLY AS DELETE WHEN op = 'D' SEQUENCE BY ts COLUMNS id, name;
    CREATE STREAMING TABLE past;
    APPLY CHANGES INTO past FROM STREAM(e) KEYS (id) SEQUENCE BY STRUCT(ts, n) COLUMNS * EXCEPT (op, ts, n)
      STORED AS SCD TYPE 2 TRACK HISTORY ON city;
    CREATE STREAMING TABLE mirror;
    APPLY CHANGES INTO mirror FROM STREAM(latest) WITH (readChangeFeed = true) KEYS (id);`);
  expect(into(lineage, 'latest')).toEqual({
    id: 'e.id copy',
    name: 'e.name copy',
    ROWS: 'e.id key, e.op delete, e.ts sequence',
  });
  expect(into(lineage, 'past')).toEqual({
    id: 'e.id copy',
    name: 'e.name copy',
    city: 'e.city copy',
    __start_at: 'e.n expression, e.ts expression',
    __end_at: 'e.n expression, e.ts expression',
    ROWS: 'e.city history, e.id key, e.n sequence, e.ts sequence',
  });
  expect(into(lineage, 'mirror')).toEqual({
    id: 'latest.id copy',
    name: 'latest.name copy',
    ROWS: 'latest._change_type delete+filter, latest._commit_version sequence, latest.id key',
  });
  expect(lineage.columns.latest.filter(({ hidden }) => !hidden).map(({ name }) => name)).toEqual(['id', 'name']);
});

it('traces change formats, snapshots and Kafka', async () => {
  const pipeline = `
    import { files, kafka, pipeline } from 'lakeline';
    const p = pipeline();
    p.applyChanges('dbz', { source: files('dbz', { format: 'debezium' }), keys: ['id'] });
    p.applyChanges('dms', { source: files('dms', { format: 'dms', schema: 'id INT' }), keys: ['id'] });
    p.applySnapshots('days', { source: files('days', { format: 'csv', schema: 'id INT, v INT' }), keys: ['id'], scdType: 2 });
    p.streamingTable('clicks', { query: \`SELECT parsed.url FROM STREAM \${kafka({ subscribe: 'clicks', valueSchema: 'url STRING' })}\` });
    export default p;`;
  const event = { before: null, after: { id: 1 }, op: 'c', source: { connector: 'postgresql', lsn: 1, ts_ms: 1 } };
  const { lineage } = await described({ 'pipeline.ts': pipeline }, { 'dbz/1.json': jsonLines(event) });
  expect(into(lineage, 'dbz')).toMatchObject({
    id: 'files:dbz.id copy',
    ROWS: 'files:dbz._changed_at sequence, files:dbz._op delete, files:dbz._position sequence, files:dbz.id key',
  });
  expect(into(lineage, 'dms').ROWS).toBe('files:dms._op delete, files:dms._position sequence, files:dms.id key');
  expect(into(lineage, 'days').__start_at).toBe('files:days._metadata.file_subpath copy');
  expect(into(lineage, 'clicks')).toEqual({ url: 'kafka:clicks.parsed.url copy' });
});

it('traces declared, generated and renamed columns', async () => {
  const { lineage } = await described({
    'pipeline.sql': `${EVENTS}
      CREATE STREAMING TABLE t (id BIGINT, name STRING, loud STRING GENERATED ALWAYS AS (upper(name)), spare INT)
        AS SELECT name, id FROM STREAM(e);
      CREATE VIEW v (who, what) AS SELECT id, loud FROM t;`,
  });
  expect(into(lineage, 't')).toEqual({ id: 'e.id expression', name: 'e.name copy', loud: 'e.name expression' });
  expect(into(lineage, 'v')).toEqual({ who: 't.id copy', what: 't.loud copy' });
});

it("keeps apart a temporary view's columns that have no names", async () => {
  const { lineage } = await described(`${EVENTS}
    CREATE TEMPORARY VIEW u AS SELECT id + 1, n + 1 FROM e;
    CREATE MATERIALIZED VIEW v AS SELECT b FROM u AS t(a, b);`);
  expect([into(lineage, 'v'), into(lineage, 'u')._col1]).toEqual([{ b: 'u._col1 copy' }, 'e.n expression']);
});

it('keeps a column that a streaming table no longer gets', async () => {
  const pipeline = new LocalDriver();
  const define = (columns: string) =>
    pipeline.define(`CREATE STREAMING TABLE t AS SELECT ${columns} FROM STREAM read_files('in', format => 'json');
      CREATE MATERIALIZED VIEW v AS SELECT * FROM t;`);
  await define('a, b');
  await pipeline.land({ 'in/1.json': jsonLines({ a: 1, b: 2 }) });
  await pipeline.run();
  await define('b');
  const { lineage } = await describePipeline({ folder: pipeline.folder });
  expect(into(lineage, 't')).toEqual({ b: 'files:in.b copy' });
  expect(into(lineage, 'v')).toEqual({ a: 't.a copy', b: 't.b copy' });
  expect(lineage.columns.v.map(({ name }) => name)).toEqual(['a', 'b']);
});

it('tells what gives a column its values from what decides its rows, in both directions', async () => {
  const { map, lineage } = await described(`${EVENTS}
    CREATE TEMPORARY VIEW kept AS SELECT id, upper(city) AS city, n FROM e WHERE op <> 'D';
    CREATE MATERIALIZED VIEW totals AS SELECT city, sum(n) AS total FROM kept GROUP BY city;
    CREATE MATERIALIZED VIEW names AS SELECT name FROM e;`);
  const reached = (node: string, column: string, direction: 'upstream' | 'downstream') => {
    const { columns, rowsOf } = traceColumn(map, lineage, { node, column }, direction);
    return [...columns.map((each) => `${each.node}.${each.column} ${each.kind}`).sort(), rowsOf.join()];
  };
  expect(reached('totals', 'total', 'upstream')).toEqual([
    'e.city indirect',
    'e.n direct',
    'e.op indirect',
    'files:e.city indirect',
    'files:e.n direct',
    'files:e.op indirect',
    'kept.city indirect',
    'kept.n direct',
    'totals,kept,e,files:e',
  ]);
  expect(reached('e', 'n', 'downstream')).toEqual(['kept.n direct', 'totals.total direct', '']);
  expect(reached('e', 'op', 'downstream')).toEqual(['kept,totals']);
  expect(traceNode(map, 'e', 'downstream')).toEqual(['kept', 'names', 'totals']);
});

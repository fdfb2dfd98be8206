import { expect } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { jsonTable, type Scenarios } from './scenario.js';

export const views: Scenarios = {
  async 'a materialized view equals its query, also when that gives no rows or other columns'(p) {
    const define = (query: string) =>
      p.define(`${jsonTable('raw', 'k STRING, n BIGINT')} CREATE MATERIALIZED VIEW totals AS ${query};`);
    await define('SELECT k, sum(n) AS total FROM raw GROUP BY k HAVING sum(n) > 0');
    await p.land({ 'landing/1.json': jsonLines({ k: 'a', n: 1 }, { k: null, n: 2 }) });
    await p.run();
    await p.land({ 'landing/2.json': jsonLines({ k: 'a', n: -1 }, { k: null, n: 2 }, { k: 'b', n: 5 }) });
    expect((await p.run()).totals.rows).toBe(2);
    expect(await p.rows('SELECT * FROM totals ORDER BY k')).toEqual(['b,5', ',4']);

    await define('SELECT k, sum(n) AS total FROM raw GROUP BY k HAVING sum(n) > 100');
    await p.run();
    expect(await p.rows('SELECT * FROM totals')).toEqual([]);
    await define(`SELECT count(*) AS k, 'x' AS other FROM raw`);
    await p.run();
    expect(await p.csv('SELECT * FROM totals')).toEqual(['k,other', '5,x']);
  },

  async 'a materialized view is skipped when no input changed, unless its rows depend on the clock'(p) {
    await p.define(`
      CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files('landing', format => 'json') WHERE id > 0;
      CREATE MATERIALIZED VIEW stamped AS SELECT id, current_timestamp AS loaded_at FROM raw;
      CREATE MATERIALIZED VIEW past AS SELECT id FROM raw WHERE current_timestamp > TIMESTAMP '2020-01-01 00:00:00';`);
    await p.land({ 'landing/1.json': '{"id":1}' });
    await p.run();
    await p.land({ 'landing/2.json': '{"id":0}' });
    expect(await p.run()).toMatchObject({ raw: { rows: 0 }, stamped: { rows: null }, past: { rows: 1 } });
    expect(
      await p.rows(`
        SELECT json_extract_scalar(details, '$.planning_information.technique') FROM event_log
        WHERE event_type = 'planning_information' AND origin.flow_name = 'stamped' ORDER BY sequence`),
    ).toEqual(['COMPLETE_RECOMPUTE', 'NO_OP']);
  },

  async 'a published view can be queried and follows its table, and a temporary one cannot'(p) {
    await p.define(`
      CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files('landing', format => 'json');
      CREATE TEMPORARY VIEW positive AS SELECT * FROM raw WHERE id > 0 -- not the test rows
      ;
      CREATE VIEW shown (CONSTRAINT small EXPECT (id < 9) ON VIOLATION DROP ROW) COMMENT 'for analysts' AS SELECT * FROM positive;
      CREATE MATERIALIZED VIEW total AS WITH raw AS (SELECT 100 AS id) SELECT sum(id) AS n FROM (SELECT id FROM shown UNION ALL SELECT id FROM raw);`);
    await p.land({ 'landing/1.json': jsonLines({ id: 1 }, { id: -1 }, { id: 9 }) });
    await p.run();
    await p.land({ 'landing/2.json': jsonLines({ id: 2, colour: 'red' }) });
    await p.run();
    expect(await p.csv('SELECT * FROM shown ORDER BY id')).toEqual(['id,_rescued_data,colour', '1,,', '2,,red']);
    expect(await p.rows('SELECT n FROM total')).toEqual(['103']);
    expect(await p.rows('SHOW TABLES')).toEqual(['event_log', 'raw', 'shown', 'total']);
    expect(await p.csv('describe Total;')).toEqual(['column,type', 'n,bigint']);
    expect(await p.rows('SHOW COLUMNS FROM shown')).toEqual(['id,bigint', '_rescued_data,varchar', 'colour,varchar']);
    expect(await p.rows('SELECT DISTINCT typeof(colour) FROM raw')).toEqual(['varchar']);
    await expect(p.query('SELECT * FROM positive')).rejects.toThrow('there is no table "positive"');
  },

  async 'a published view shows an instant in UTC, since Athena has no view with a time zone'(p) {
    await p.define(`
      CREATE VIEW shown AS
      SELECT at AS Happened, ARRAY[at] AS listed, TIMESTAMP '2024-01-31 10:00:00' AS whole
      FROM (VALUES from_iso8601_timestamp('2024-01-31T10:00:00.123+02:00')) AS t (at);`);
    await p.run();
    expect(await p.rows('SELECT happened, listed[1], whole, typeof(listed) FROM shown')).toEqual([
      '2024-01-31 08:00:00.123000,2024-01-31 08:00:00.123000,2024-01-31 10:00:00.000000,array(timestamp(3))',
    ]);
  },

  async 'TypeScript and SQL build one graph, with tables made in a loop'(p) {
    await p.define({
      'pipeline.ts': `
        import { files, literal, pipeline } from 'lakeline';
        const p = pipeline({ configuration: { statuses: "open,o'clock", least: 2 } });
        const raw = p.streamingTable('raw', { from: files('landing', { format: 'json' }) });
        for (const [index, status] of p.conf('statuses').split(',').entries()) {
          p.materializedView(\`status_\${index}\`, { query: \`SELECT id FROM \${raw} WHERE status = \${literal(status)}\` });
        }
        export default p;`,
      'gold/both.sql':
        'CREATE MATERIALIZED VIEW both_ AS SELECT * FROM status_0 WHERE id >= ${least} UNION ALL SELECT * FROM status_1',
    });
    await p.land({
      'landing/1.json': jsonLines({ id: 1, status: 'open' }, { id: 2, status: 'open' }, { id: 3, status: "o'clock" }),
    });
    await p.run();
    expect(await p.rows('SELECT * FROM both_ ORDER BY id')).toEqual(['2', '3']);
  },

  async 'a view follows its names to another table, though its text and their columns are the same'(p) {
    const reading = (schema: string) => ({
      'pipeline.json': '{ "dialect": "databricks" }',
      'pipeline.sql': `CREATE MATERIALIZED VIEW c.a.t AS SELECT 1 n; CREATE MATERIALIZED VIEW c.b.t AS SELECT 2 n;
        USE CATALOG c; USE SCHEMA ${schema}; CREATE VIEW shown AS SELECT * FROM t;`,
    });
    await p.define(reading('a'));
    await p.run();
    expect(await p.rows('SELECT n FROM shown')).toEqual(['1']);
    await p.define(reading('b'));
    await p.run();
    expect(await p.rows('SELECT n FROM shown')).toEqual(['2']);
  },

  async 'a materialized view is recomputed when a column that it reads is widened, but not when one is added'(p) {
    const selecting = (items: string) => `
      CREATE STREAMING TABLE t AS SELECT ${items}
        FROM STREAM read_files('landing', format => 'json', schemaEvolutionMode => 'addNewColumnsWithTypeWidening');
      CREATE MATERIALIZED VIEW halves AS SELECT CAST(amount / 2 AS double) AS half FROM t;`;
    await p.define(selecting('CAST(amount AS integer) AS amount'));
    await p.land({ 'landing/1.json': '{"amount":5}' });
    await p.run();
    await p.define(selecting('CAST(amount AS integer) AS amount, 1 AS added'));
    expect((await p.run()).halves.technique).toBe('NO_OP');
    await p.define(selecting('CAST(amount AS double) AS amount, 1 AS added'));
    await p.run();
    expect(await p.rows('SELECT half FROM halves')).toEqual(['2.5']);
  },
};

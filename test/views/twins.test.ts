import { expect, it } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

const text = (sql: string) => `CAST(${sql} AS varchar)`;
const GROUPS = '(SELECT d, count(*) AS n FROM e GROUP BY d)';
const ZONED = 'at_timezone(from_unixtime(id), zone)';
const HOUR = "date_trunc('hour', from_unixtime(id * 3600))";

// Which twin a group shows is not defined, so each view is judged by its numbers in `n`.
const KEYED = [
  `SELECT round(d) AS k, ${text('round(d)')} AS label, count(*) AS n FROM e GROUP BY round(d)`,
  `SELECT id, ${text('d')} AS label, n FROM (SELECT id, d, count(*) AS n FROM e GROUP BY id, d)`,
  `SELECT d, 1 / d > 0 AS positive, n FROM ${GROUPS}`,
  `SELECT a, ${text('a[1]')} AS label, n FROM (SELECT ARRAY[d] AS a, count(*) AS n FROM e GROUP BY 1)`,
  `SELECT r.x, ${text('r.x')} AS label, n FROM (SELECT CAST(ROW(d) AS row(x double)) AS r, count(*) AS n FROM e GROUP BY 1)`,
  `SELECT x, ${text('x')} AS label, n FROM (SELECT ARRAY[d] AS a, count(*) AS n FROM e GROUP BY 1) CROSS JOIN UNNEST(a) AS u (x)`,
  `SELECT d, ${text('d')} AS label, count(*) OVER (PARTITION BY d) AS n FROM e`,
  `SELECT d, ${text('d')} AS label, n FROM (SELECT *, count(*) OVER (PARTITION BY d) AS n FROM e)`,
  `SELECT d, ${text('d')} AS label, 1 AS n FROM (SELECT DISTINCT d FROM e)`,
  `SELECT d, ${text('d')} AS label, 1 AS n FROM (SELECT d FROM e UNION SELECT 7)`,
  `SELECT d, ${text('d')} AS label, 1 AS n FROM (SELECT d FROM e WHERE zone = 'UTC' EXCEPT SELECT d FROM e WHERE zone <> 'UTC')`,
  `SELECT d, ${text('d')} AS label, count(*) AS n FROM (SELECT d FROM e WHERE zone = 'UTC') a FULL JOIN (SELECT d FROM e WHERE zone <> 'UTC') b USING (d) GROUP BY 1, 2`,
  `SELECT d, n FROM ${GROUPS} WHERE ${text('d')} NOT LIKE '-%' OR n > 1`,
  `SELECT ${ZONED} AS k, hour(${ZONED}) AS h, count(*) AS n FROM e GROUP BY 1`,
  // These keys are the same for both twins, or there are no twins.
  `SELECT CAST(round(d) AS bigint) AS k, count(*) AS n FROM e GROUP BY round(d)`,
  `SELECT CASE WHEN d < 1 THEN 'low' ELSE 'high' END AS k, n FROM ${GROUPS}`,
  `SELECT ${text('d')} AS label, count(*) AS n FROM e GROUP BY d, ${text('d')}`,
  `SELECT ${text('id + 1')} AS label, count(*) AS n FROM e GROUP BY id + 1`,
  `SELECT date_format(${HOUR}, '%H') AS label, count(*) AS n FROM e GROUP BY ${HOUR}`,
  `SELECT hour(t) AS h, 1 AS n FROM (SELECT DISTINCT ${HOUR} AS t FROM e)`,
];
const UNKEYED = [
  `SELECT ${text('d')} AS label, n FROM ${GROUPS}`,
  `SELECT g.d, g.n FROM ${GROUPS} g JOIN (VALUES '0E0', '-0E0', '0.0', '-0.0') AS v (s) ON s = ${text('g.d')}`,
];
const FROM_FILES = `SELECT zone, n FROM (SELECT DISTINCT zone AS z FROM read_files('zones', format => 'csv'))
  JOIN (SELECT zone, count(*) AS n FROM e GROUP BY zone) ON upper(z) = upper(zone)`;

it('a refresh finds a group by keys that are equal for all its rows', async () => {
  const pipeline = new LocalDriver();
  const queries = [...KEYED, ...UNKEYED];
  await pipeline.define(`
    CREATE STREAMING TABLE e AS SELECT * FROM STREAM read_files('e', format => 'json', schema => 'id INT, d DOUBLE, zone STRING');
    CREATE MATERIALIZED VIEW filed REFRESH POLICY INCREMENTAL AS ${FROM_FILES};
    ${queries.map((sql, index) => `CREATE MATERIALIZED VIEW v${index} REFRESH POLICY INCREMENTAL AS ${sql};`).join('\n')}`);
  await pipeline.land({
    'zones/1.csv': 'zone\nUTC\n',
    'e/1.json': jsonLines(...[0, 0, 0, 1, 2].map((id) => ({ id, d: id, zone: 'UTC' }))),
  });
  await pipeline.run();
  await pipeline.land({ 'e/2.json': '{"id":0,"d":-0.0,"zone":"Asia/Tokyo"}' });
  const reports = await pipeline.run();

  for (const [index, sql] of queries.entries())
    expect
      .soft(await pipeline.rows(`SELECT n FROM v${index} ORDER BY 1`), sql)
      .toEqual(await pipeline.rows(`SELECT n FROM (${sql}) ORDER BY 1`));
  expect(queries.filter((_, index) => reports[`v${index}`].technique === 'COMPLETE_RECOMPUTE')).toEqual(UNKEYED);
  expect(reports.filed.technique).toBe('GROUP_AGGREGATE');
});

import { expect, it } from 'vitest';
import { lakeline } from '../support/cli.js';
import { tempFolder } from '../support/folder.js';

const RAW = `CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files("in", format => "csv", schema => "id BIGINT, name STRING");\n`;
const mv = (query: string) => `CREATE MATERIALIZED VIEW t AS ${query}`;

it('validate lists every unknown function, also where no columns are known', async () => {
  const sql = `CREATE STREAMING TABLE a AS SELECT ai_query("m", x) y,\n java_method(x) z FROM cloud_files("none", "json");
      CREATE LIVE TABLE b (CONSTRAINT c EXPECT (is_member("g"))) AS SELECT\n uper(y) FROM a`;
  const { exitCode, stderr } = await lakeline(['validate', tempFolder({ 'p.sql': sql })]);
  expect(exitCode).toBe(2);
  expect(
    [...String(stderr).matchAll(/p\.sql:(\d): error: \w: the function (\w+)/g)].map(
      ([, line, name]) => `${line} ${name}`,
    ),
  ).toEqual(['1 ai_query', '2 java_method', '3 is_member', '4 uper']);
});

it.each([
  ['databricks', 'SELECT 1 n,\n "b" RLIKE r"(a)?b\\1" x', 'optional group'],
  ['athena', "SELECT 1 n,\n word_stem('a') x", 'word_stem'],
])('a function that only the local engine lacks blocks only the local run: %s', async (dialect, query, lacking) => {
  const folder = tempFolder({ 'pipeline.json': JSON.stringify({ dialect }), 'p.sql': mv(query) });
  const [validated, run] = [await lakeline(['validate', folder]), await lakeline(['run', folder])];
  expect([validated.exitCode, run.exitCode]).toEqual([0, 2]);
  expect(validated.stderr).toMatch(new RegExp(`p\\.sql:2: warning: .*${lacking}.*only on AWS`));
  expect(run.stderr).toMatch(new RegExp(`p\\.sql:2: error: .*${lacking}`));
});

it.each([
  ['databricks', 'approx_count_distinct', 'percentile_approx'],
  ['athena', 'approx_distinct', 'approx_percentile'],
])('a run warns of each estimate: %s', async (dialect, count, percentile) => {
  const sql = mv(`SELECT\n ${count}(x) a,\n ${percentile}(x, 0.5) b FROM (VALUES 1) t(x)`);
  const folder = tempFolder({ 'pipeline.json': JSON.stringify({ dialect }), 'p.sql': sql });
  const { exitCode, stderr } = await lakeline(['run', folder]);
  expect(exitCode).toBe(0);
  expect(stderr).toContain(`p.sql:2: warning: t: ${count}() is exact`);
  expect(stderr).toContain(`p.sql:3: warning: t: ${percentile}() is exact`);
});

it('render prints the Athena SQL of a table', async () => {
  const folder = tempFolder({
    'p.sql': `${RAW}CREATE STREAMING TABLE t (CONSTRAINT c EXPECT (x != "")) AS SELECT nvl(name, "?") x FROM STREAM raw`,
  });
  expect((await lakeline(['render', folder, 't'])).stdout).toBe(`-- t: streaming table (p.sql:2)
SELECT coalesce("raw"."name", '?') AS "x" FROM (SELECT "id", "name" FROM "raw" WHERE "__batch" > ? AND "__batch" <= ?) AS "raw";
-- expect c (warn): ("x" <> '')
`);
  expect((await lakeline(['render', folder, 'tt'])).exitCode).toBe(2);
});

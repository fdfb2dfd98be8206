import { expect, test } from 'vitest';
import { queryToAthena } from '../../../lib/sql/databricks/translate.js';
import { localEngine } from '../athena/local.js';
import { LONG_TEST } from '../nesting.js';
import { DEEP_QUERIES, ROWS } from './deep-queries.js';

const engine = await localEngine();
const translated = (query: string) => queryToAthena({ sql: `${ROWS} ${query}`, ansi: true }, []).sql;

test.each(DEEP_QUERIES)('deep or long SQL keeps its values: %s', async (_, query, expected) => {
  const rows = engine.query(translated(query)).then(({ rows }) => rows.map((row) => row.map(String).join()).join(' '));
  if (expected === undefined) await expect(rows).rejects.toThrow('is not a valid integer');
  else expect(await rows).toBe(expected);
});

test('a long operand is still repeated where remembered rows may rest on the SQL', () => {
  const key = `CASE if(${LONG_TEST}, 0, i) WHEN 1 THEN 1 WHEN 2 THEN 2 END`;
  expect(translated(`SELECT count(*) FROM t GROUP BY ${key}`)).toContain('->');
  expect(translated(`SELECT count(*) FROM t GROUP BY ROLLUP (${key})`)).not.toContain('->');
  expect(translated(`SELECT count(*) FROM t GROUP BY window(timestamp(${key}), '1 hour')`)).not.toContain('_o ->');
});

test('generated aliases keep the numbers under which rows are remembered', () => {
  const sql = translated('SELECT substr((SELECT max(s) FROM (SELECT s FROM t)), 1), explode(array(i)) FROM t');
  expect(sql).toContain('AS "_t5"("_t5_0")');
});

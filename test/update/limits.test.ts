import { expect, it } from 'vitest';
import { LocalDriver } from '../support/local-driver.js';

const FILES = "CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', format => 'json');";
const nested = (depth: number) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
const wide = (count: number) =>
  JSON.stringify(Object.fromEntries(Array.from({ length: count }, (_, index) => [`column_${index}`, index])));

async function pipelineOf(sql: string, record = '{}') {
  const pipeline = new LocalDriver();
  await pipeline.define(sql);
  await pipeline.land({ 'in/1.json': record });
  return pipeline;
}

it.each([
  ['2,000 columns', wide(2000), 'column_1999', '1999'],
  ['50 levels', nested(51), Array(51).fill('a').join('.'), '1'],
])('a table takes %s', async (_, record, column, value) => {
  const pipeline = await pipelineOf(FILES, record);
  await pipeline.run();
  expect(await pipeline.rows(`SELECT ${column} FROM t`)).toEqual([value]);
});

it.each([
  ['deep JSON', FILES, nested(60), /nested over 50 deep/],
  ['very deep JSON', FILES, nested(2500), /nested over 50 deep/],
  ['too many columns', FILES, wide(2100), /2,?000/],
  [
    'deep SQL',
    `CREATE MATERIALIZED VIEW t AS SELECT ${'('.repeat(20_000)}1${')'.repeat(20_000)} AS n`,
    '{}',
    /nested too deeply/,
  ],
  [
    'too many datasets',
    Array.from({ length: 2001 }, (_, index) => `CREATE VIEW v${index} AS SELECT 1 AS n;`).join('\n'),
    '{}',
    /up to 2000 datasets/,
  ],
])('%s is refused with the limit', async (_, sql, record, message) => {
  const pipeline = await pipelineOf(sql, record);
  const fault = await pipeline.update({}).then(
    ({ datasets }) => datasets[0].errors[0],
    (error) => `${error.name} ${error.message}`,
  );
  expect(fault).toMatch(message);
});

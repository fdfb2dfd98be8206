import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RESULT_FORMATS } from '../../lib/cli/output/result-formats.js';
import { openDuckDb } from '../../lib/common/open-duckdb.js';
import { Database } from '../../lib/local/database.js';
import { copyToParquet } from '../../lib/sources/parquet-copy.js';
import { plainMessage } from '../../lib/sql/duckdb/failures.js';
import { MachineError, readFailure } from '../../lib/sql/duckdb/faults.js';
import { BIGINT, VARCHAR } from '../../lib/sql/types.js';
import { plainRows } from '../../lib/testing/plain-values.js';
import { tempFolder } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

const stream = (options = '') => `SELECT * FROM STREAM read_files('in', format => 'json'${options})`;
const keys = (count: number) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, index]));
const nested = (open: string, inner: string, close: string, depth: number) =>
  open.repeat(depth) + inner + close.repeat(depth);

async function duckDb(settings: Record<string, string>) {
  const instance = await openDuckDb(':memory:', { threads: '2', ...settings });
  const connection = await instance.connect();
  onTestFinished(() => {
    connection.closeSync();
    instance.closeSync();
  });
  return async (sql: string) => (await connection.runAndReadAll(sql)).getRows();
}

async function onDatabase(pipeline: LocalDriver, sql: string) {
  const database = await Database.open(join(pipeline.folder, '.lakeline'));
  try {
    return await database.rows(sql);
  } finally {
    database.close();
  }
}

it('a table keeps its rows as it grows wide, and leaves no copy behind', async () => {
  const pipeline = new LocalDriver();
  const bulkyTables = () =>
    onDatabase(pipeline, "SELECT table_name FROM duckdb_tables() WHERE database_name = 'bulky'");
  const rows = () => pipeline.rows('SELECT id, t.m.k1, t.m.k449, note FROM t ORDER BY id');
  await pipeline.define(`CREATE STREAMING TABLE t COMMENT 'wide' AS ${stream()}`);
  for (const [id, more] of [{ m: keys(2) }, { m: keys(450) }, { note: 'new' }].entries()) {
    await pipeline.land({ [`in/${id}.json`]: JSON.stringify({ id, ...more }) });
    await pipeline.run();
  }
  expect(await rows()).toEqual(['0,1,,', '1,1,449,', '2,,,new']);
  expect(await bulkyTables()).toHaveLength(1);

  // A run that is killed before it names a new table in the catalog leaves such a table.
  await onDatabase(pipeline, 'CREATE TABLE bulky.t_left (n INTEGER)');
  await pipeline.remove('in/0.json');
  await pipeline.run({ fullRefreshAll: true });
  expect(await rows()).toEqual(['1,1,449,', '2,,,new']);
  // The rows from before the full refresh stay, so that it can be rewound.
  expect(await bulkyTables()).toHaveLength(2);
  await pipeline.run({ optimize: [] });
  expect(await bulkyTables()).toHaveLength(1);

  await pipeline.remove('.lakeline/bulky.duckdb');
  await expect(rows()).rejects.toThrow('.lakeline/bulky.duckdb is missing, and holds rows of t; restore');
});

it('rows too long for the usual row groups are staged in small ones, in their order', async () => {
  const folder = tempFolder();
  const run = await duckDb({ memory_limit: '20MB', temp_directory: '' });
  const part = (from: number) => `SELECT i AS id, i || repeat('x', 2000) AS s FROM range(${from}, ${from + 8000}) r(i)`;
  const target = join(folder, 'out.parquet');
  await copyToParquet(run, {
    query: [0, 8000, 16_000].map(part).join(' UNION ALL '),
    columns: [
      { name: 'id', type: BIGINT },
      { name: 's', type: VARCHAR },
    ],
    target,
  });
  expect(await run(`SELECT count(*) FROM '${target}' WHERE id = file_row_number`)).toEqual([[24_000n]]);
  expect((await run(`SELECT max(row_group_num_rows) FROM parquet_metadata('${target}')`))[0][0]).toBeLessThan(12_000);
});

describe('values nested as deep as the limit keep every digit', () => {
  const fields = 'at: TIMESTAMP, d: DECIMAL(38,10), x: DOUBLE, b: BINARY, m: MAP<STRING, STRING>';
  const given = String.raw`{"at":"2024-01-31T12:00:00.123456+02:00","d":1234567890123456789012345678.0123456789,"x":0.1,"b":"AP8=","m":{"a\"":"null","b":null}}`;
  const shown = String.raw`{"at":"2024-01-31 10:00:00.123456","d":1234567890123456789012345678.0123456789,"x":0.1,"b":"00ff","m":{"a\"":"null","b":null}}`;
  it.each([
    ['lists', 'ARRAY<', '[null,', ']'],
    ['structs', 'STRUCT<s: ', '{"s":', '}'],
  ])('%s', async (_, type, open, close) => {
    const pipeline = new LocalDriver();
    const schema = `v ${nested(type, `STRUCT<${fields}>`, '>', 48)}`;
    await pipeline.define(`CREATE STREAMING TABLE t AS ${stream(`, schema => '${schema}'`)}`);
    await pipeline.land({ 'in/1.json': `{"v":${nested(open, given, close, 48)}}\n{}` });
    await pipeline.run();
    expect(RESULT_FORMATS.json(await pipeline.query('SELECT v FROM t'))).toBe(
      `[\n  {"v":${nested(open, shown, close, 48)}},\n  {"v":null}\n]`,
    );
  });
});

it('names that JavaScript reserves are shown like any other', async () => {
  const pipeline = new LocalDriver();
  const odd = '{"__proto__":1,"constructor":2,"tostring":3}';
  const map = '{"__proto__":1,"constructor":2,"toString":3}';
  const record = `{"__proto__":{"__proto__":${odd}},"constructor":[${odd}],"tostring":${map}}`;
  await pipeline.define(`CREATE STREAMING TABLE t AS ${stream(", schemaHints => 'tostring MAP<STRING, INT>'")}`);
  await pipeline.land({ 'in/1.json': record });
  await pipeline.run();
  const result = await pipeline.query('SELECT "__proto__", constructor, tostring FROM t');
  expect(RESULT_FORMATS.json(result)).toBe(`[\n  ${record}\n]`);
  expect(RESULT_FORMATS.table(result)).toContain(`{"__proto__":${odd}}`);
  expect(RESULT_FORMATS.csv(result)).toContain(odd.replaceAll('"', '""'));
  expect(JSON.stringify(plainRows(result)[0])).toBe(record);
});

describe("DuckDB's faults are told by cause and next step", () => {
  it.each([
    ['there is not enough memory', 'SELECT len(list(i)) FROM range(5000000) r(i)'],
    ['the disk is full', 'CREATE TABLE t AS FROM range(5000000)'],
  ])('%s', async (cause, sql) => {
    const run = await duckDb({ memory_limit: '8MB', temp_directory: join(tempFolder(), 'spill') });
    await run("SET max_temp_directory_size = '300KB'");
    const error = (await run(sql).catch((error: unknown) => error)) as Error;
    expect(plainMessage(error.message)).toMatch(new RegExp(`^${cause}; [^\n]+$`));
    expect(readFailure('files in landing', error)).toEqual(
      new MachineError(`files in landing cannot be read: ${plainMessage(error.message)}`),
    );
  });

  it.each([
    ['IO Error: Could not write file "x": No space left on device', /the disk is full; free/, true],
    ['INTERNAL Error: oops\n\nStack Trace:\nlibduckdb.so', /the parser failed \(oops\); [^\n]+$/, true],
    ['Invalid Input Error: no "Out of Memory Error" here\nPossible fixes:\n* SET x', /read: no .* here$/, false],
  ])('%s', (message, told, ofMachine) => {
    const failure = readFailure('files in landing', new Error(message));
    expect(failure.message).toMatch(told);
    expect(failure instanceof MachineError).toBe(ofMachine);
  });
});

import { describe, expect, it } from 'vitest';
import { writtenByDuckDb } from '../support/binary-files.js';
import { LocalDriver } from '../support/local-driver.js';
import { NULL_TYPES, ZONED_NANOSECONDS } from '../support/arrow-files.js';

/** Runs one update for each list of files, and returns what the last one said. */
async function load(options: string, ...updates: (string | Buffer)[][]) {
  const pipeline = new LocalDriver();
  await pipeline.define(
    `CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', format => 'parquet'${options})`,
  );
  let report;
  for (const [update, files] of updates.entries()) {
    for (const [index, file] of files.entries())
      await pipeline.land({ [`in/${update}-${index}`]: typeof file === 'string' ? await writtenByDuckDb(file) : file });
    [report] = (await pipeline.update({})).datasets;
  }
  return { pipeline, said: [...report.warnings, ...report.errors] as string[] };
}

const CUT = expect.stringContaining('cut to microseconds');

describe('nanoseconds', () => {
  it('are cut towards the past with one warning, with or without a zone and at any depth', async () => {
    const local = `SELECT t AS w, MAP {'k': t} AS m FROM (SELECT TIMESTAMP_NS '1969-12-31 23:59:59.999999999' AS t)`;
    const { pipeline, said } = await load('', [ZONED_NANOSECONDS, local]);
    expect(await pipeline.rows(`SELECT z, t.s.l[1], w, m['k'], _rescued_data FROM t ORDER BY z`)).toEqual([
      '1969-12-31 23:59:59.999999,1969-12-31 23:59:59.999998,,,',
      '2024-03-01 10:00:00.123456,,,,',
      ',,1969-12-31 23:59:59.999999,1969-12-31 23:59:59.999999,',
    ]);
    expect(said).toEqual([CUT]);
  });

  it('are noticed when they have a zone, and kept whole as the warning advises', async () => {
    expect((await load('', [ZONED_NANOSECONDS])).said).toEqual([CUT]);
    const { pipeline, said } = await load(", schemaHints => 'z STRING, s STRING'", [ZONED_NANOSECONDS]);
    expect([said, await pipeline.rows('SELECT max(z) FROM t')]).toEqual([[], ['2024-03-01 10:00:00.123456789+00']]);
  });

  it('that are all zero give no warning', async () => {
    expect((await load('', [`SELECT TIMESTAMP_NS '1960-01-31 10:00:00.123456' AS t`])).said).toEqual([]);
  });
});

describe("Arrow's null type in a column, a list and a field", () => {
  const typed = `SELECT 3::BIGINT AS id, 1.5::DOUBLE AS n, [{'x': 7}] AS l, {'a': 'text', 'b': 2::BIGINT} AS s`;

  it('takes the type of another file of the first batch', async () => {
    const { pipeline, said } = await load('', [NULL_TYPES, typed]);
    expect(await pipeline.rows('SELECT n * 2, l[1].x, t.s.a FROM t WHERE id = 3')).toEqual(['3.0,7,text']);
    expect(said).toEqual([]);
  });

  it('is otherwise text, which takes the values of later files', async () => {
    const { pipeline, said } = await load('', [NULL_TYPES], [typed]);
    expect(await pipeline.rows('SELECT n, l[1], t.s.a FROM t WHERE id = 3')).toEqual(['1.5,"{""x"":7}",text']);
    expect(said).toEqual([]);
  });

  it('fits any type that the column already has, beside a file of real integers', async () => {
    const integers = `SELECT 4::BIGINT AS id, 4 AS n, []::INT[] AS l, {'a': 4, 'b': 2::BIGINT} AS s`;
    const { pipeline, said } = await load('', [typed], [NULL_TYPES, integers]);
    expect(await pipeline.rows('SELECT id, n, cardinality(l), t.s.a FROM t ORDER BY id')).toEqual([
      '1,,0,',
      '2,,,',
      '3,1.5,1,text',
      '4,4.0,0,4',
    ]);
    expect(said).toEqual([]);
  });
});

it('whole doubles fit a bigint, NaN is NULL with a warning, and other doubles are rescued', async () => {
  const doubles = `SELECT id, d AS n, [d] AS l FROM (VALUES (2, 11::DOUBLE), (3, 'NaN'), (4, 1.5), (5, '-Infinity')) v(id, d)`;
  const { pipeline, said } = await load('', ['SELECT 1 AS id, 10::BIGINT AS n, [10::BIGINT] AS l'], [doubles]);
  expect(
    await pipeline.rows(`SELECT n, l[1], json_extract_scalar(_rescued_data, '$.l[0]') FROM t ORDER BY id`),
  ).toEqual(['10,10,', '11,11,', ',,', ',,1.5', ',,-Infinity']);
  expect(said).toEqual(['NaN in n', 'NaN in l', '2 records'].map((text) => expect.stringContaining(text)));
});

it('NaN and Infinity are rescued as valid JSON, and text that spells them is left alone', async () => {
  const { pipeline } = await load(", schema => 'id INT', schemaEvolutionMode => 'rescue'", [
    `SELECT 1 AS id, 'NaN'::FLOAT AS f, {'say': 'a "NaN" \\', 'l': ['Infinity'::DOUBLE, -1]} AS s`,
  ]);
  const { rows } = await pipeline.query('SELECT _rescued_data FROM t');
  expect(JSON.parse(rows[0][0])).toMatchObject({ f: 'NaN', s: { say: 'a "NaN" \\', l: ['Infinity', -1] } });
});

it('fields go by name, whether a struct is cast or rebuilt', async () => {
  const { pipeline } = await load(", schemaHints => 's STRUCT<a: BIGINT, b_c: STRING, d: INT>'", [
    `SELECT {'D': 1, 'A': 2} AS s`,
    `SELECT {'B c': 3, 'a': 4, 'more': 5} AS s`,
  ]);
  expect(
    await pipeline.rows(
      `SELECT t.s.a, t.s.b_c, t.s.d, json_extract_scalar(_rescued_data, '$.s.more') FROM t ORDER BY 1`,
    ),
  ).toEqual(['2,,1,', '4,3,,5']);
});

it('lists 12 deep load, also when their numbers change type', async () => {
  const deep = (id: number, leaf: string) =>
    `SELECT ${id} AS id, '${'['.repeat(12)}7${']'.repeat(12)}'::${leaf}${'[]'.repeat(12)} AS l`;
  const { pipeline, said } = await load('', [deep(1, 'BIGINT')], [deep(2, 'INT'), deep(3, 'DOUBLE')]);
  expect([said, await pipeline.rows(`SELECT l${'[1]'.repeat(12)} FROM t`)]).toEqual([[], ['7', '7', '7']]);
});

it.each<[string, (file: Buffer) => Buffer]>([
  ['it is not a Parquet file', () => Buffer.from('id\n1\n')],
  ['its Parquet footer is missing, so it has been cut short or is still being written', (file) => file.subarray(0, -9)],
  ['its Parquet data is damaged, or in an encoding that is not supported', (file) => file.fill(0xff, 4, 40)],
  [
    'its Parquet data is damaged, or in an encoding that is not supported',
    (file) => file.fill(0xff, file.length - 80, file.length - 8),
  ],
  [
    'one of its text columns holds bytes that are not UTF-8',
    (file) => file.fill(0xff, file.indexOf('word'), file.indexOf('word') + 1),
  ],
])('a damaged file is refused in plain words: %s', async (reason, damage) => {
  const file = await writtenByDuckDb("SELECT 'word' AS t", 'FORMAT parquet, COMPRESSION uncompressed');
  expect((await load('', [damage(file)])).said).toEqual([
    expect.stringContaining(`in/0-0 cannot be read: ${reason}. `),
  ]);
});

it('lists too deep to read in any useful time are refused by name', async () => {
  const { said } = await load('', [`SELECT NULL::INT${'[]'.repeat(28)} AS l`]);
  expect(said).toEqual([expect.stringMatching(/in\/0-0 cannot be read: its column l .* over 27 deep/)]);
});

it('fields of a struct that give one name go by their order, as columns do', async () => {
  const { pipeline } = await load('', [`SELECT {'A b': 1, 'a_b': 'x'} AS s`]);
  expect(await pipeline.rows('SELECT t.s.a_b, t.s.a_b_2, _rescued_data FROM t')).toEqual(['1,x,']);
});

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { Database } from '../../lib/local/database.js';
import { avroFile, writtenByDuckDb } from '../support/binary-files.js';
import { LocalDriver } from '../support/local-driver.js';
import { isSampling } from '../support/sampling.js';
import { loaded } from '../support/streamed-files.js';

const names = Array.from({ length: 2000 }, (_, index) => `c${index}`);
const record = Object.fromEntries(names.map((name, index) => [name, index]));

async function flowOn(file: string, content: string | Buffer) {
  const pipeline = new LocalDriver();
  await pipeline.define(`
    CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in');
    CREATE STREAMING TABLE u (CONSTRAINT fits EXPECT (_rescued_data IS NULL) ON VIOLATION DROP ROW) AS SELECT * FROM STREAM(t);`);
  await pipeline.land({ [`in/${file}`]: content });
  await pipeline.run();
  return pipeline;
}

it.for<[string, () => string | Promise<Buffer>]>([
  ['csv', () => `${names.join()}\n${Object.values(record).join()}\n`],
  ['json', () => JSON.stringify(record)],
  ['avro', () => avroFile(Object.fromEntries(names.map((name) => [name, 'int'])), [record])],
  ['parquet', () => writtenByDuckDb(`SELECT ${names.map((name, index) => `${index} AS ${name}`).join()}`)],
])('2,000 columns load from %s', async ([format, content], { skip }) => {
  skip(isSampling(), 'each takes seconds');
  const pipeline = await flowOn(`wide.${format}`, await content());
  expect(await pipeline.rows('SELECT c0, c1000, c1999 FROM u')).toEqual(['0,1000,1999']);
});

it('rows of a megabyte lie in parts, which follow their table through every change', async ({ skip }) => {
  skip(isSampling(), 'it takes seconds');
  const rows = Array.from({ length: 20 }, (_, id) => `${id},${String(id).padEnd(1e6, 'x')}\n`);
  const pipeline = await flowOn('long.csv', `id,s\n${rows.join('')}`);
  expect(await pipeline.rows('SELECT id, length(s), substr(s, 1, 2) FROM u')).toEqual(
    rows.map((_, id) => `${id},1000000,${String(id).padEnd(2, 'x')}`),
  );
  const parts = () => readdirSync(join(pipeline.folder, '.lakeline/work/table-parts'));
  const totals = () => pipeline.rows('SELECT count(*), sum(length(s)), max(note) FROM u');
  expect(parts()).toHaveLength(2);

  await pipeline.land({
    'in/more.csv': 'id,s,note\n20,short,new\n',
    '.lakeline/work/table-parts/left.parquet': 'half',
  });
  await pipeline.run();
  expect(await totals()).toEqual(['21,20000005,new']);
  expect(parts()).not.toContain('left.parquet');
  await pipeline.land({ 'in/small.csv': 'id,s\n' + '21,\n' });
  const before = parts().length;
  await pipeline.run();
  expect(parts()).toHaveLength(before);
  await pipeline.remove('in/small.csv');
  await pipeline.run({ fullRefreshAll: true });
  await pipeline.run({ optimize: [] });
  expect(await totals()).toEqual(['21,20000005,new']);
  expect(parts()).toHaveLength(2);

  await withLocalPipeline(pipeline.folder, 'write', ({ engine }) =>
    engine.execute({ kind: 'write', sql: 'DELETE FROM main.u WHERE id < 10' }, { token: '', remember: async () => {} }),
  );
  expect(await totals()).toEqual(['11,10000005,new']);
  expect(parts()).toHaveLength(1);
});

it('a Parquet row group of too many values is refused by name, and loads in the smaller files that are advised', async ({
  skip,
}) => {
  skip(isSampling(), 'it takes seconds');
  const lists = 'SELECT i AS id, md5(i::VARCHAR) AS s, list_resize([i], 9000) AS l FROM range(2048) r(i)';
  const refused = await loaded("format => 'parquet'", await writtenByDuckDb(lists));
  expect(refused.said).toMatch(
    /in\/0 cannot be read: .*limit of 160 MB in 2,048 rows.*at most 1164 rows in a row group, or in a file/,
  );

  const halves = await Promise.all([0, 1].map((half) => writtenByDuckDb(`${lists} WHERE i % 2 = ${half}`)));
  await refused.pipeline.land({ 'in/0': halves[0], 'in/1': halves[1] });
  await refused.pipeline.run();
  expect(await refused.pipeline.rows('SELECT count(*), sum(cardinality(l)) FROM t')).toEqual(['2048,18432000']);
  // The lists are nearly all NULL, so only the count of their values tells that the rows are long.
  expect(readdirSync(join(refused.pipeline.folder, '.lakeline/work/table-parts'))).toHaveLength(1);
});

it.for([
  ['BOOLEAN', 16_000, 33_000],
  ['FLOAT', 8192, 11_000],
  ['BIGINT', 4096, 6000],
])(
  'a tiny Parquet file with lists of %s may have %d in each row, but not %d',
  async ([type, fewer, more], { skip }) => {
    skip(isSampling(), 'it takes seconds');
    const files = await Promise.all(
      [fewer, more].map((length) =>
        writtenByDuckDb(`SELECT list_resize([]::${type}[], ${length}) AS l FROM range(2048)`),
      ),
    );
    const pipeline = new LocalDriver();
    await pipeline.define(
      "CREATE STREAMING TABLE t AS SELECT cardinality(l) AS n FROM STREAM read_files('in', format => 'parquet', ignoreCorruptFiles => true)",
    );
    await pipeline.land({ 'in/fewer': files[0], 'in/more': files[1] });
    expect((await pipeline.run()).t.warnings).toEqual([expect.stringMatching(/in\/more was skipped.*limit of 160 MB/)]);
    expect(await pipeline.rows('SELECT count(*), max(n) FROM t')).toEqual([`2048,${fewer}`]);
  },
);

it('a batch that is large enough to be inserted in any order keeps every row, once', async ({ skip }) => {
  skip(isSampling(), 'it takes seconds');
  const file = await writtenByDuckDb('SELECT i AS id, md5(i::VARCHAR) AS s FROM range(400000) r(i)');
  const statements = vi.spyOn(Database.prototype, 'rows');
  onTestFinished(() => statements.mockRestore());
  const pipeline = await flowOn('large.parquet', file);
  expect(statements.mock.calls.flat()).toContainEqual(expect.stringMatching(/order = false; INSERT INTO main."t"/));
  expect(await pipeline.rows('SELECT count(*), count(DISTINCT s), sum(id) FROM u')).toEqual([
    '400000,400000,79999800000',
  ]);
});

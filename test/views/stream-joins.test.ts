import fc from 'fast-check';
import { expect, it } from 'vitest';
import { aroundWrites } from '../support/crash.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { SEED } from '../support/sampling.js';

const ATHENA = [
  "ON a.k = b.k AND b.t > a.t AND b.t <= a.t + INTERVAL '2' SECOND",
  "ON a.t BETWEEN b.t - INTERVAL '3' SECOND AND b.t - INTERVAL '2' SECOND",
  "ON abs(date_diff('second', a.t, b.t)) <= 1",
  "ON b.t >= date_add('millisecond', -1, a.t) WHERE date_add('millisecond', 1, a.t) >= b.t",
  "ON b.t - a.t BETWEEN INTERVAL '0' SECOND AND INTERVAL '1' SECOND",
  'ON abs(to_unixtime(a.t) - to_unixtime(b.t)) < 2',
  "ON a.t >= CAST(b.t AS timestamp(0)) AND a.t < date_trunc('second', b.t) + INTERVAL '1' SECOND",
  "ON b.t BETWEEN a.t - INTERVAL '1' MONTH AND a.t - INTERVAL '1' SECOND",
  "ON a.t <> b.t AND b.d BETWEEN a.d AND date_add('day', 1, a.d)",
  "ON a.t <> b.t AND b.t >= a.d AND b.t < a.d + INTERVAL '1' DAY",
  'ON a.t <> b.t AND b.n - a.n BETWEEN 3 AND 9',
];
const DATABRICKS = [
  'ON a.k = b.k AND b.t > a.t AND b.t <= a.t + INTERVAL 2 SECONDS',
  'USING (k) WHERE b.t BETWEEN a.t - INTERVAL 1 MINUTE 2 SECONDS AND a.t',
  'ON abs(unix_timestamp(a.t) - unix_timestamp(b.t)) <= 1',
  'ON b.t - a.t BETWEEN INTERVAL 0 SECONDS AND INTERVAL 1 SECOND',
  'ON datediff(b.d, a.d) BETWEEN 0 AND 1',
];
const UNBOUNDED = [
  'ON a.k = b.k AND b.t > a.t',
  "ON b.t > a.t AND (b.t < a.t + INTERVAL '1' SECOND OR a.k = 1)",
  "ON b.t NOT BETWEEN a.t AND a.t + INTERVAL '1' SECOND",
  "ON abs(date_diff('second', a.t, b.t)) > 1",
];

const nullable = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { freq: 10 });
const upTo = (most: number) => fc.integer({ min: -most, max: most });
const fraction = fc.constantFrom('000000', '000001', '001000', '500000', '999999');
const time = fc
  .tuple(upTo(4), fraction)
  .map(([second, digits]) => `${new Date(second * 1000).toISOString().slice(0, 19)}.${digits}`);
const day = upTo(3).map((days) => new Date(days * 86_400_000).toISOString().slice(0, 10));
const rows = fc.array(fc.record({ k: upTo(1), t: nullable(time), d: nullable(day), n: nullable(upTo(40)) }), {
  minLength: 1,
  maxLength: 30,
  size: 'max',
});

async function checkJoins(dialect: string, bounded: string[], unbounded: string[]) {
  const pipeline = new LocalDriver();
  const joins = [...bounded, ...unbounded];
  const query = (join: string, read: (name: string) => string) =>
    `SELECT a.id AS l, b.id AS r FROM ${read('lefts')} a JOIN ${read('rights')} b ${join}`;
  const stream = (name: string) => `STREAM(${name}) WATERMARK t DELAY OF INTERVAL 1 SECOND`;
  const table = (name: string) =>
    `CREATE STREAMING TABLE ${name} AS SELECT * FROM STREAM read_files('${name}', format => 'json', schema => 'id INT, k INT, t TIMESTAMP, d DATE, n BIGINT');`;
  const datasets = joins.map(
    (join, index) => `CREATE STREAMING TABLE s${index} AS ${query(join, stream)};
      CREATE MATERIALIZED VIEW v${index} REFRESH POLICY FULL AS ${query(join, (name) => name)};`,
  );
  await pipeline.define({
    'pipeline.json': JSON.stringify({ dialect }),
    'pipeline.sql': [table('lefts'), table('rights'), ...datasets].join('\n'),
  });

  let id = 0;
  const narrowed = new Set<string>();
  const noteNarrowed = aroundWrites((write, name, [work]) => {
    const { sql = '' } = name === 'execute' ? (work as { sql?: string }) : {};
    if (sql.includes(' AS reach ')) narrowed.add(/"(s\d+)__b/.exec(sql)[1]);
    return write();
  });
  for (const [update, sides] of fc.sample(fc.tuple(rows, rows), { seed: SEED, numRuns: 3, unbiased: true }).entries()) {
    for (const [index, name] of ['lefts', 'rights'].entries())
      await pipeline.land({
        [`${name}/${update}.json`]: jsonLines(...sides[index].map((row) => ({ ...row, id: id++ }))),
      });
    const report = await pipeline.update({}, noteNarrowed);
    expect([report.error, ...report.datasets.flatMap(({ errors }) => errors)].filter(Boolean)).toEqual([]);
  }
  for (const [index, join] of joins.entries())
    expect(await pipeline.rows(`SELECT l, r FROM s${index} ORDER BY 1, 2`), `seed ${SEED}: ${join}`).toEqual(
      await pipeline.rows(`SELECT l, r FROM v${index} ORDER BY 1, 2`),
    );
  expect(joins.filter((_, index) => !narrowed.has(`s${index}`))).toEqual(unbounded);
}

it('a join of streams that is narrowed by its time bound gives the pairs of the plain join', () =>
  checkJoins('athena', ATHENA, UNBOUNDED));

it('a narrowed join shows no further column, and takes the largest whole numbers', async () => {
  const pipeline = new LocalDriver();
  const side = (name: string) =>
    `(SELECT ${name} FROM STREAM read_files('${name}', format => 'csv', schema => '${name} BIGINT'))`;
  await pipeline.define({
    'pipeline.sql': `CREATE STREAMING TABLE pairs AS SELECT * FROM ${side('x')} a JOIN ${side('y')} b ON y - x BETWEEN 1 AND 100`,
  });
  await pipeline.land({ 'x/1.csv': 'x\n9223372036854775806\n', 'y/1.csv': 'y\n9223372036854775805\n' });
  await pipeline.run();
  await pipeline.land({ 'y/2.csv': 'y\n9223372036854775807\n' });
  await pipeline.run();
  expect(await pipeline.csv('SELECT * FROM pairs')).toEqual(['x,y', '9223372036854775806,9223372036854775807']);
});

it('the bounds of Databricks SQL narrow a join too', () => checkJoins('databricks', DATABRICKS, []));

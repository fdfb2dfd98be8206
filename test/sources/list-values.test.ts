import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { RowEnds, writeRowFiles } from '../../lib/sources/row-files.js';
import { ByteWriter } from '../../lib/sources/values/json/byte-writer.js';
import { listCounter } from '../../lib/sources/values/json/list-values.js';
import { typeFromText } from '../../lib/sql/parse/type.js';
import { jsonLines, tempFolder } from '../support/folder.js';
import { kafkaTable, warningsOf } from '../support/kafka.js';
import { LocalDriver } from '../support/local-driver.js';
import { lines, read } from './json/read.js';

const many = (item: unknown, length = 1001) => Array<unknown>(length).fill(item);
const WIDE = `events ARRAY<STRUCT<${Array.from({ length: 200 }, (_, index) => `k${index}: INT`).join()}>>`;

it.each<[string, unknown, number]>([
  ['array(bigint)', many(1, 1000), 0],
  ['array(bigint)', many(1), 1001],
  ['array(varchar)', many('a,"[{\\'), 1001],
  ['array(row(a bigint, b bigint, c bigint))', [...many({ a: 1, b: 2 }), {}, null], 3009],
  ['array(array(bigint))', [...many([1, 2]), []], 3004],
  ['map(varchar, array(bigint))', { 'a[': many(1), b: null }, 1005],
  ['row(s row(a bigint, b bigint), "é" array(bigint))', { s: { a: 1, b: 2 }, é: many(1) }, 1001],
  ['varchar', JSON.stringify(many(1)), 0],
])('%s counts each item for all its fields', (type, v, count) => {
  const bytes = Buffer.from(`[[${JSON.stringify({ other: 'x', v, last: 1 })}`);
  expect(listCounter([{ name: 'v', type: typeFromText(type) }])(bytes, 2, bytes.length)).toBe(count);
});

it('rows go into a new file after each million values in lists', async () => {
  const out = new ByteWriter();
  const ends = new RowEnds(out);
  const chunks = [[600_000, 400_000, 0], [0, 3_000_000], [999_999]].map((rows) => {
    for (const values of rows) {
      out.ascii(String(values));
      ends.write(values);
    }
    return out.take();
  });
  const { paths } = await writeRowFiles(Readable.from(chunks), join(tempFolder(), 'rows'));
  expect(paths.map((path) => readFileSync(path, 'utf8'))).toEqual(['600000\n400000\n', '0\n0\n3000000\n', '999999\n']);
});

it('a record past the limit is refused, and each type that the refusal advises takes it', async () => {
  const events = Array.from({ length: 20_001 }, (_, index) => ({ [`k${index % 200}`]: 1 }));
  const file = jsonLines({ before: many(1, 30_000), events, later: [1] });
  expect((await read(file)).refusal).toMatch(
    /in\/a .*limit of 4,000,000 values in lists.*column events, whose type has 200 fields.*MAP.*STRING.*refresh in full/,
  );
  for (const type of ['ARRAY<MAP<STRING, INT>>', 'STRING'])
    expect(await lines(file, `schemaHints => 'events ${type}'`)).toEqual([expect.stringContaining('k199')]);
});

it('a map keeps every entry, though inference looks at only some of its keys', async () => {
  const pipeline = new LocalDriver();
  const entries = Array.from({ length: 120_000 }, (_, index) => [`k${index}`, index]);
  await pipeline.define(
    "CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', format => 'json', schemaHints => 'm MAP<STRING, BIGINT>')",
  );
  // The key that is a number sends the second record down the slow path.
  const maps = [entries, [...entries, [7, 7]]].map((all) => Object.fromEntries(all));
  await pipeline.land({ 'in/a': jsonLines(...maps.map((m, after) => ({ m, after }))) });
  await pipeline.run();
  expect(await pipeline.rows("SELECT after, cardinality(m), m['k119999'] FROM t ORDER BY 1")).toEqual([
    '0,120000,119999',
    '1,120001,119999',
  ]);
});

it('a hint that no longer fits a wide column is told by the field that differs, in few words', async () => {
  const pipeline = new LocalDriver();
  const define = (options: string) =>
    pipeline.define(`CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', format => 'json'${options})`);
  const given = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`k${index}`, 1]));
  await define('');
  await pipeline.land({ 'in/a': jsonLines({ events: [{ id: 1, given }] }) });
  await pipeline.run();
  await define(", schemaHints => 'events.element.given STRING'");
  const { errors, warnings } = (await pipeline.runFailing()).t;
  expect(errors[0]).toMatch(/"events.element.given" is row\("k0" bigint, .*, … in the table but varchar in the query/);
  for (const message of [...errors, ...warnings]) expect(message.length).toBeLessThan(600);
});

it('a Kafka message past the limit is rescued, and those around it load', async () => {
  const pipeline = new LocalDriver();
  const messages = [5000, 20_001, 1].map((length) => ({ events: many({ k7: 7 }, length) }));
  await pipeline.define(kafkaTable(`subscribe => 't', startingOffsets => 'earliest', valueSchema => '${WIDE}'`));
  await pipeline.land({ 'kafka/t.json': jsonLines(...messages) });
  await pipeline.run();
  const { rows } = await pipeline.query(
    `SELECT cardinality(r.parsed.events), json_extract_scalar(_rescued_data, '$._corrupt_record') FROM raw r ORDER BY "offset"`,
  );
  expect(rows.map(([count, text]) => text ?? Number(count))).toEqual([5000, JSON.stringify(messages[1]), 1]);
  expect(await warningsOf(pipeline)).toMatch(/limit of 4,000,000 values.*in 1 of the messages, first at offset 1/);
});

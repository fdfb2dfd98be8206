import { deflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { container, double, long, PACKERS, recordOf, sized } from '../support/avro-bytes.js';
import { warningsOf } from '../support/kafka.js';
import { LocalDriver } from '../support/local-driver.js';

async function reading(files: Buffer[], options = '') {
  const pipeline = new LocalDriver();
  await pipeline.define(
    `CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in'${options && `, ${options}`})`,
  );
  await pipeline.land(Object.fromEntries(files.map((bytes, index) => [`in/${index}.avro`, bytes])));
  return pipeline;
}

const rows = (fields: Record<string, unknown>, ...records: Buffer[][]) =>
  container(recordOf(fields), [[records.length, Buffer.concat(records.flat())]]);
const counted = (logicalType: string) => ({ type: 'long', logicalType });

describe('Avro', () => {
  it('keeps every digit, and cuts nanoseconds with one warning', async () => {
    const fields = {
      id: 'long',
      ratio: 'double',
      price: { type: 'bytes', logicalType: 'decimal', precision: 38, scale: 4 },
      nanos: counted('timestamp-nanos'),
      day: { type: 'int', logicalType: 'date' },
    };
    const wide = Buffer.from('7fffffffffffffffffffff', 'hex');
    const pipeline = await reading([
      rows(
        fields,
        [long(-(2n ** 63n)), double(NaN), sized(Buffer.of(0xfb)), long(-1), long(-719_162)],
        [long(2n ** 53n + 1n), double(-Infinity), sized(wide), long(1_709_200_800_123_456_789n), long(19_782)],
      ),
      rows(fields, [long(1), double(0.1 + 0.2), sized(Buffer.of(0x30, 0x39)), long(1001), long(2_932_896)]),
    ]);
    await pipeline.run();
    expect(await pipeline.rows('SELECT * FROM t ORDER BY id')).toEqual([
      '-9223372036854775808,NaN,-0.0005,1969-12-31 23:59:59.999999,0001-01-01,',
      '1,0.30000000000000004,1.2345,1970-01-01 00:00:00.000001,9999-12-31,',
      '9007199254740993,-Infinity,15474250491067253436239.0527,2024-02-29 10:00:00.123456,2024-02-29,',
    ]);
    expect((await warningsOf(pipeline)).match(/cut to microseconds/g)).toHaveLength(1);
  });

  it('rescues a long that the double of its union would round', async () => {
    const records = [2n ** 53n + 1n, 2n ** 60n].map((value) => [long(0), long(value)]);
    const pipeline = await reading([rows({ n: ['long', 'double'] }, ...records, [long(1), double(2 ** 61)])]);
    await pipeline.run();
    expect(
      await pipeline.rows(`SELECT CAST(n AS bigint), json_extract_scalar(_rescued_data, '$.n') FROM t ORDER BY n`),
    ).toEqual([`${2n ** 60n},`, `${2n ** 61n},`, ',9007199254740993']);
  });

  it('warns of a union whose branches look alike once loaded', async () => {
    const branches = ['null', ...['Created', 'Deleted'].map((name) => recordOf({ id: 'int' }, name))];
    const pipeline = await reading([rows({ event: branches }, [long(1), long(7)], [long(2), long(7)])]);
    await pipeline.run();
    expect(await pipeline.rows('SELECT t.event.id FROM t')).toEqual(['7', '7']);
    expect(await warningsOf(pipeline)).toContain('event holds a union of records');
  });

  it('reads each codec, and gives no warning for clean files', async () => {
    const [schema, plain] = [recordOf({ at: counted('timestamp-nanos') }), long(1000)];
    const pipeline = await reading([
      ...Object.entries(PACKERS).map(([codec, pack]) => container(schema, [[1, pack(plain)]], codec)),
      // This is 1, 2 and 3 as the bzip2 command packs them.
      container('int', [[3, Buffer.from('QlpoOTFBWSZTWRSIt+oAAABAABUAIAAhmBmEYXckU4UJAUiLfqA=', 'base64')]], 'bzip2'),
    ]);
    await pipeline.run();
    expect(await pipeline.rows('SELECT count("at"), sum(value) FROM t')).toEqual(['3,6']);
    expect(await warningsOf(pipeline)).toBe('');
  });

  it('rescues what does not fit, and warns of strings that are not UTF-8', async () => {
    const fields = { n: 'int', s: 'string', at: counted('timestamp-millis') };
    const pipeline = await reading([rows(fields, [long(2 ** 31), sized(Buffer.of(0x61, 0xff)), long(2n ** 62n)])]);
    await pipeline.run();
    const [[n, s, at, rescued]] = (await pipeline.query('SELECT * FROM t')).rows;
    expect([n, s, at]).toEqual([null, 'a\ufffd', null]);
    expect(JSON.parse(rescued as string)).toMatchObject({ n: 2 ** 31, at: '4611686018427387904' });
    expect(await warningsOf(pipeline)).toContain('in/0.avro: some strings are not UTF-8');
  });

  const nulls = recordOf({ list: { type: 'array', items: 'null' } });
  const doubling = Array.from({ length: 40 }).reduce(
    (inner: { name: string }, _, level) => recordOf({ a: inner, b: inner.name }, `R${level}`),
    recordOf({ n: 'null' }),
  );
  /** A zstd frame that repeats one byte for 512 MB. */
  const zstdRuns = Buffer.from(`28b52ffd0058${'02001000'.repeat(4095)}03001000`, 'hex');
  const zstdWithWrongSum = Buffer.from('28b52ffd04580900000200000000', 'hex');
  const REFUSED: [reason: string, file: Buffer][] = [
    ['values that take no bytes', container(nulls, [[1, Buffer.concat([long(2 ** 40), long(0)])]])],
    ['values that take no bytes', container('null', [[2 ** 40, Buffer.alloc(0)]])],
    ['one of its blocks is damaged', container('int', [[2 ** 40, long(1)]])],
    ['one of its blocks is damaged', container('int', [[1, Buffer.of(2, 4)]])],
    ['one of its blocks is damaged', container('string', [[1, long(2 ** 40)]])],
    ['one of its blocks is damaged', container(['null', 'int'], [[1, long(2)]])],
    ['one of its blocks is damaged', container('int', [[1, Buffer.from('not packed')]], 'deflate')],
    ['one of its blocks is damaged', container('int', [[1, Buffer.from('ffffffff0700000000', 'hex')]], 'snappy')],
    ['one of its blocks is damaged', container('int', [[1, zstdWithWrongSum]], 'zstandard')],
    ['over the limit of 256 MB when unpacked', container('int', [[1, zstdRuns]], 'zstandard')],
    [
      'over the limit of 32 MB',
      container('bytes', [[1, deflateRawSync(sized(Buffer.alloc(2 ** 25)), { level: 1 })]], 'deflate'),
    ],
    ['fields at all depths', container(doubling, [])],
    ['its type Row holds itself', container(recordOf({ next: ['null', 'Row'] }), [])],
    ['the type integer is not defined', container('integer', [])],
    ['its codec xz is not supported', container('int', [], 'xz')],
    ['it has been cut short', container('int', [[1, long(1)]]).subarray(0, -1)],
  ];

  it('refuses damaged and huge files by name, and skips them on request', async () => {
    const files = [...REFUSED.map(([, file]) => file), container('int', [[1, long(7)]])];
    const pipeline = await reading(files, "schema => 'value STRING', ignoreCorruptFiles => true");
    await pipeline.run();
    expect(await pipeline.rows('SELECT value FROM t')).toEqual(['7']);
    const warnings = await warningsOf(pipeline);
    for (const [index, [reason]] of REFUSED.entries())
      expect(warnings).toMatch(new RegExp(`in/${index}.avro was skipped, because .*${reason}`));
  });
});

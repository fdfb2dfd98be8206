import { describe, expect, it } from 'vitest';
import { lines, read } from './read.js';

const A = "schema => 'a INT', mode => 'PERMISSIVE'";

describe('one bad record costs that record alone', () => {
  it.each([
    ['with a stray comma', '{"a":1,}'],
    ['cut after a number', '{"a":1'],
    ['cut after a comma', '{"a":1,'],
    ['cut inside a string', '{"a":1,"s":"hal'],
    ['cut inside a list', '{"a":1,"l":[1,2'],
    ['with a bad word around an object', '{"a":oops,"in":{"a":9}}'],
    ['whose list lacks commas', '{"l":[{"a":7}{"a":8}{"a":9}]}'],
    ['that is padding', '\0\0\0'],
  ])('%s, in lines and among objects run together', async (_, bad) => {
    for (const between of ['', '\n'])
      expect(await lines(['{"a":0}', bad, '{"a":2}', '{"a":3}'].join(between), A)).toEqual(['0', `!${bad}`, '2', '3']);
  });

  it.each([
    '{"a":1,"items":[\n{"a":8},\n{"a":9}\n],"n":oops}',
    '{\n"a": 1,\n"items": [\n{\n"a": 8\n},\n{\n"a": oops\n}\n]\n}',
    '{"items":[\n{"a":8},\n{"a":9',
    '{\n "a": oops,\n "items": [\n{"a":8},\n{"a":9}\n]\n}',
  ])('over lines with no indent: %j', async (bad) => {
    expect(await lines(`${bad}\n{"a":2}`, A)).toEqual([`!${bad}`, '2']);
  });

  it('when two follow each other', async () => {
    expect(await lines('{"a":,}{"a":1,}{"a":2}', A)).toEqual(['!{"a":,}', '!{"a":1,}', '2']);
  });

  it('in an array', async () => {
    expect(await lines('[{"a":0},{"a":1,},oops,{"a":3 {"a":4}]', A)).toEqual([
      '0',
      '!{"a":1,}',
      '!oops',
      '!{"a":3 ',
      '4',
    ]);
  });

  it('when it has a byte that is not UTF-8', async () => {
    const file = Buffer.concat([Buffer.from('{"s":"é"}{"s":"'), Buffer.of(0xe9), Buffer.from('"}\n{"s":"東"}')]);
    expect(await lines(file)).toEqual(['é', '!{"s":"\\xE9"}', '東']);
  });

  it('and a line of a log that ends in an object gives no row of its own', async () => {
    expect(await lines('{"a":0}\nINFO sent {"a":1}\n2024-01-31 up', A)).toEqual([
      '0',
      '!INFO sent {"a":1}',
      '!2024-01-31 up',
    ]);
  });

  it('wherever it lies in a large file without line breaks', async () => {
    const all = Array.from({ length: 12_000 }, (_, a) =>
      a % 7 === 3 ? `{"s":"${'y'.repeat(a % 400)}` : `{"a":${a},"s":"${'x'.repeat(a % 400)}"}`,
    );
    expect(await lines(all.join(''), A)).toEqual(all.map((text, a) => (a % 7 === 3 ? `!${text}` : String(a))));
  });
});

it('marks, commas and record separators between objects are passed over', async () => {
  expect(await lines('\x1e{"a":0},\n\uFEFF{"a":1}\u00a0\f{"a":2},', A)).toEqual(['0', '1', '2']);
});

describe('a file that ends in the middle of a record', () => {
  it.each(['{"a":1}\n{"a":2,"s":"x', '{"a":1}{"a":tr', '{"a":1}\n{\n  "a": 2,\n', '{"a":1}\n{"s":"x\n'])(
    'is reported: %j',
    async (file) => {
      const { rows, warnings } = await read(file);
      expect(rows.map(({ unparsed }) => unparsed !== null)).toEqual([false, true]);
      expect(warnings).toEqual([
        expect.stringContaining('in/a ends in the middle of a record, so it has been cut short'),
      ]);
      expect((await read(file, "schema => 'a INT'")).refusal).toContain('cut short');
    },
  );

  it('is told from one whose last record is only broken', async () => {
    expect((await read('{"a":1}\n{"a":2,}')).warnings).toEqual([]);
    expect((await read('{"a":1}\n{"a":\n{"a":3}\n')).warnings).toEqual([]);
  });
});

describe('values', () => {
  it('keep every digit', async () => {
    const { columns, rows } = await read(
      '{"big":123456789012345678901,"long":0.1234567890123456789012,"d":0.30000000000000004}\n'.repeat(3),
    );
    expect(columns).toBe('big decimal(38,0), d double, long varchar');
    expect(new Set(rows.map(({ values }) => values))).toEqual(
      new Set(['123456789012345678901|0.30000000000000004|0.1234567890123456789012']),
    );
    expect(await lines('{"m":12345678901234567.891}', "schema => 'm DECIMAL(20,3)'")).toEqual([
      '12345678901234567.891',
    ]);
  });

  it('that are not finite fit a double, bare or in quotes, and are rescued as valid JSON', async () => {
    expect(await lines('{"v":1}{"v":NaN}{"v":-Infinity}{"v":"Infinity"}')).toEqual(['1.0', 'nan', '-inf', 'inf']);
    expect((await read('{"a":NaN}', A)).rows[0].misfits).toBe('"a":"NaN"');
  });

  it('follow the rules of CSV for dates and numbers', async () => {
    const schema = "schema => 'day DATE, n DECIMAL(12,8), at TIMESTAMP'";
    const { rows, warnings } = await read(
      '{"day":"03.02.2024","n":"1.234","at":1709287200}{"day":"31.01.2024","n":"1.234,5","at":"2024-03-01T10:00:00.123456789Z"}{"n":1.2E-7}',
      schema,
    );
    expect(rows.map(({ values }) => values)).toEqual([
      '2024-02-03|1234.00000000|2024-03-01 10:00:00',
      '2024-01-31|1234.50000000|2024-03-01 10:00:00.123456',
      '∅|0.00000012|∅',
    ]);
    expect(warnings).toEqual([expect.stringContaining('cut to microseconds')]);
    expect((await read('{"day":"03.02.2024"}', schema)).rows[0].misfits).toBe('"day":"03.02.2024"');
  });

  it('that are the nullValue are NULL at any depth, and one that spoils numbers is named', async () => {
    const file = '{"v":1.5,"o":{"l":["n/a",2]}}{"v":"n/a","s":"n/a"}';
    expect(await lines(file, "nullValue => 'n/a'")).toEqual(["{'l': [NULL, 2]}|∅|1.5", '∅|∅|∅']);
    expect((await read(file)).warnings).toEqual([
      'in: column v holds numbers, and is kept as text because of "n/a"; if that means NULL, give nullValue',
      expect.stringContaining('column o.l.element holds numbers'),
    ]);
    expect((await read('{"v":1}{"v":"n/a"}{"v":"one"}')).warnings).toEqual([]);
  });

  it('under the key __proto__ stay as they are written', async () => {
    expect(await lines('{"s":{"__proto__":{"a":1}}}', "schema => 's STRING'")).toEqual(['{"__proto__":{"a":1}}']);
    expect((await read('{"__proto__":1}', A)).rows[0].extras).toBe('"__proto__":1');
  });
});

describe('limits', () => {
  const keyed = (count: number, wrap = (member: string) => `{"o":{"m":{${member}}}}`) =>
    Array.from({ length: count }, (_, key) => wrap(`"u${key}":1`)).join('\n');
  const long = 'x'.repeat(33 << 20);

  it.each([
    ['a record', () => `{"a":1}\n{"s":"${long}"}`, 'limit of 32 MB'],
    ['a record that never ends', () => `{"s":"${long}`, 'limit of 32 MB'],
    ['keys of an object', () => keyed(10_001), /over 10,000 fields.*keys of o.m vary, declare a MAP/],
    ['columns', () => keyed(2001, (member) => `{${member}}`), 'over 2,000 columns'],
    ['depth', () => `{"a":${'['.repeat(51)}1${']'.repeat(51)}}`, 'a is nested over 50 deep'],
  ])('of %s are named with the file', async (_, file, limit) => {
    const { refusal } = await read(file());
    expect(refusal).toMatch(/^in\/a cannot be read/);
    expect(refusal).toMatch(limit);
  });

  it('of keys is lifted by the hint that the refusal advises', async () => {
    const { columns, rows } = await read(keyed(10_001), "schemaHints => 'o.m MAP<STRING, INT>'");
    expect([columns, rows.at(-1).values]).toEqual(['o row("m" map(varchar, integer))', "{'m': {u10000=1}}"]);
  });

  it('of depth hold for a value that is kept as text, too', async () => {
    const deep = (depth: number) => `${'['.repeat(depth)}${']'.repeat(depth)}`;
    expect(await lines(`{"s":${deep(900)}}`, "schema => 's STRING'")).toEqual([deep(900)]);
    expect((await read(`{"s":${deep(100_000)}}`, "schema => 's STRING'")).refusal).toContain('1000 levels');
  });

  it('hold for a line of text', async () => {
    expect((await read(long, '', long, 'text')).refusal).toContain('limit of 32 MB');
  });
});

it('a text file keeps a bad byte visible, and says so', async () => {
  const file = Buffer.concat([Buffer.from('é\r\n\rb'), Buffer.of(0xff, 0x0d)]);
  const { rows, warnings } = await read(file, '', file, 'text');
  expect(rows.map(({ values }) => values)).toEqual(['é', '', 'b\\xFF']);
  expect(warnings).toEqual([expect.stringContaining('in/a: bytes that are not UTF-8')]);
});

describe('a list of many items', () => {
  const around = (item: string, rare: string) => `${`${item},`.repeat(60_000)}${rare}${`,${item}`.repeat(60_000)}`;

  it.each([
    ['1', '2.5', 'array(double)'],
    ['"NaN"', '1.5', 'array(double)'],
    ['1', '"n/a"', 'array(varchar)'],
    ['{"x":1}', '{"y":true}', 'array(row("x" bigint, "y" boolean))'],
  ])('of %s is typed by a single %s too', async (item, rare, type) => {
    expect((await read('{}', '', `{"l":[${around(item, rare)}]}`)).columns).toBe(`l ${type}`);
  });

  it('keeps them all on the slow path', async () => {
    const list = `[${around('1', '2')}]`;
    expect(await lines(`{"l":${list}}`, "schema => 'l STRING'")).toEqual([list]);
  });
});

it("warns where only another column's decimal commas make a point group thousands", async () => {
  const { rows, warnings } = await read('{"a":"1,5","b":"52.520"}', "schema => 'a DOUBLE, b DOUBLE'");
  expect([rows[0].values, warnings]).toEqual(['1.5|52520.0', [expect.stringContaining('52.520 was read as 52520')]]);
});

import { describe, expect, it } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

const START = 1_709_287_200_000;
const MARKER = '__debezium_unavailable_value';
const BYTES = [...Buffer.from(MARKER)];
const base64 = (bytes: string | number[]) => Buffer.from(bytes as string).toString('base64');

const change = (lsn: number, after: object) => ({ op: 'u', after, source: { lsn, ts_ms: START + lsn } });

async function applied(options: string, events: object[], key = 'id') {
  const pipeline = new LocalDriver();
  await pipeline.define(
    `CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM read_files('in', format => 'debezium'${options}) KEYS (${key})`,
  );
  await pipeline.land({ 'in/1.json': jsonLines(...events) });
  const [report] = (await pipeline.update({})).datasets;
  return { pipeline, said: [...report.warnings, ...report.errors] };
}

describe('the marker for an unchanged value keeps the earlier one', () => {
  const array = (type: string, name?: string, more = {}) => ({ type: 'array', items: { type, name, ...more } });
  const cents = (byte: number) => base64([(byte * 100) >> 8, (byte * 100) & 255]);
  const wkb = (hex: string) => ({ wkb: Buffer.from(hex, 'hex').toString('base64'), srid: 4326 });
  const shape = (...axes: string[]) => ({
    type: 'struct',
    fields: [
      ...axes.map((field) => ({ field, type: 'double' })),
      { field: 'wkb', type: 'bytes' },
      { field: 'srid', type: 'int32' },
    ],
  });
  const COLUMNS: Record<string, [schema: object, value: unknown, marker: unknown]> = {
    text: [{ type: 'string' }, 'long', MARKER],
    bytea: [{ type: 'bytes' }, 'AQI=', base64(MARKER)],
    hex: [{ type: 'string' }, '0102', Buffer.from(MARKER).toString('hex')],
    jsonb: [{ type: 'string', name: 'io.debezium.data.Json' }, '{"a":1}', MARKER],
    hstore_json: [{ type: 'string' }, '{"k":"v"}', JSON.stringify({ [MARKER]: MARKER })],
    hstore_map: [{ type: 'map' }, { k: 'v' }, { [MARKER]: MARKER }],
    texts: [array('string'), ['a', null], [MARKER]],
    byteas: [array('bytes'), ['AQI='], [base64(MARKER)]],
    uuids: [array('string', 'io.debezium.data.Uuid'), ['0'], ['b68a35a7-17ad-35b3-af2a-ae46edb4545a']],
    ints: [array('int32'), [95, 95], BYTES],
    bigints: [array('int64'), [1], BYTES],
    doubles: [array('double'), [1.5], BYTES],
    geometry: [shape(), { wkb: 'AQI=', srid: 1 }, wkb('0101000020E6100000000000FC83D797C1000000FC83D797C1')],
    geography: [shape(), { wkb: 'AQI=', srid: 1 }, wkb('0101000020E61000000C21E7FDFF7F66401842CEFBFF7F5640')],
    point: [shape('x', 'y'), { x: 1.5, y: 2.5, wkb: 'AQI=' }, { x: -99_999_999, y: -99_999_999, wkb: 'AQM=' }],
    days: [array('int32', 'io.debezium.time.Date'), [19_753], BYTES],
    stamps: [array('int64', 'io.debezium.time.Timestamp'), [START], BYTES],
    times: [array('int64', 'io.debezium.time.MicroTime'), [1], BYTES],
    prices: [
      array('bytes', 'org.apache.kafka.connect.data.Decimal', { parameters: { scale: '2' } }),
      ['AfQ='],
      BYTES.map(cents),
    ],
    numerics: [
      array('struct', 'io.debezium.data.VariableScaleDecimal'),
      [{ scale: 1, value: 'AfQ=' }],
      BYTES.map((byte) => ({ scale: 0, value: base64([byte]) })),
    ],
  };
  const fields = Object.entries(COLUMNS).map(([field, [schema]]) => ({ field, ...schema }));
  const schema = { fields: [{ field: 'after', fields: [{ field: 'id', type: 'int32' }, ...fields] }] };

  it.each([
    ['with the schema envelope', '', Object.keys(COLUMNS), (payload: object) => ({ schema, payload })],
    [
      'with inferred or hinted types',
      ", schemaHints => 'bytea BINARY, bigints STRING, texts STRING, hstore_json MAP<STRING, STRING>, days ARRAY<DATE>, prices ARRAY<DECIMAL(8,2)>'",
      [
        'text',
        'bytea',
        'hstore_map',
        'texts',
        'uuids',
        'ints',
        'bigints',
        'doubles',
        'days',
        'prices',
        'geometry',
        'point',
      ],
      (payload: object) => payload,
    ],
  ])('%s', async (_, options, names, wrap) => {
    const row = (id: number, form: 1 | 2) => ({
      id,
      ...Object.fromEntries(names.map((name) => [name, COLUMNS[name][form]])),
    });
    const { pipeline, said } = await applied(
      options,
      [change(1, row(1, 1)), change(2, row(2, 1)), change(3, row(2, 2))].map(wrap),
    );
    const { rows } = await pipeline.query(`SELECT ${names.map((name) => `"${name}"`).join()} FROM t ORDER BY id`);
    expect(rows[0]).not.toContain(null);
    expect([said, rows[1]]).toEqual([[], rows[0]]);
  });
});

it.each(['', ", schemaEvolutionMode => 'rescue'", ", schemaEvolutionMode => 'failOnNewColumns'"])(
  'a declared schema still orders and deletes%s',
  async (mode) => {
    const events = [change(2, { id: 1, v: 'b' }), change(1, { id: 1, v: 'a' }), change(3, { id: 2, v: 'c' })];
    const deletion = { op: 'd', before: { id: 2 }, source: { lsn: 4, ts_ms: START + 4 } };
    const { pipeline, said } = await applied(`, schema => 'id BIGINT, v STRING'${mode}`, [...events, deletion]);
    expect([said, await pipeline.rows('SELECT id, v FROM t')]).toEqual([[], ['1,b']]);
  },
);

it('a NanoTimestamp is cut with a warning, and a count of no known unit is refused', async () => {
  const at = { field: 'at', type: 'int64', name: 'io.debezium.time.NanoTimestamp' };
  const schema = { fields: [{ field: 'after', fields: [{ field: 'id', type: 'int32' }, at] }] };
  const { pipeline, said } = await applied('', [{ schema, payload: change(1, { id: 1, at: -1 }) }]);
  expect(await pipeline.rows('SELECT at FROM t')).toEqual(['1969-12-31 23:59:59.999999']);
  expect(said).toEqual([expect.stringContaining('cut to microseconds')]);
  const hinted = await applied(", schemaHints => 'at TIMESTAMP'", [change(1, { id: 1, at: 1_700_000_000 })]);
  expect(hinted.said).toEqual([expect.stringContaining('give timestampUnit')]);
});

describe('MongoDB', () => {
  const event = (op: string, ord: number, parts: Record<string, object>, more = {}) => ({
    op,
    after: null,
    ...Object.fromEntries(Object.entries(parts).map(([name, document]) => [name, JSON.stringify(document)])),
    ...more,
    source: { connector: 'mongodb', ts_ms: START, ord },
  });

  it('documents are read as extended JSON, with or without the envelope', async () => {
    const legacy = {
      _id: { $oid: '65e1a7200000000000000001' },
      at: { $date: -1 },
      n: { $numberLong: '9007199254740993' },
      price: { $numberDecimal: '1234' },
      user: { $binary: base64([...Array(16).keys()]), $type: '04' },
      items: [{ at: { $date: START }, x: 1.5 }],
    };
    const canonical = {
      _id: { $oid: '65e1a7200000000000000002' },
      at: { $date: { $numberLong: String(START) } },
      n: { $numberInt: '7' },
      items: [{ at: { $date: '2024-03-01T11:00:00+01:00' }, x: { $numberDouble: 'NaN' } }],
    };
    const schema = { fields: [{ field: 'after', type: 'string', name: 'io.debezium.data.Json' }] };
    const { pipeline, said } = await applied(
      ", schemaHints => 'price DECIMAL(8,2)'",
      [event('c', 1, { after: legacy }), { schema, payload: event('c', 2, { after: canonical }) }],
      '_id',
    );
    expect(said).toEqual([]);
    expect(
      await pipeline.rows('SELECT _id, at, n + 1, price, user, hour(items[1].at), items[1].x FROM t ORDER BY 1'),
    ).toEqual([
      '65e1a7200000000000000001,1969-12-31 23:59:59.999000,9007199254740994,1234.00,00010203-0405-0607-0809-0a0b0c0d0e0f,10,1.5',
      '65e1a7200000000000000002,2024-03-01 10:00:00.000000,8,,,10,NaN',
    ]);
  });

  it('deletes and described updates are applied when the document before them is given', async () => {
    const before = { _id: 1, gone: 'x', list: [1, 2, 3], a: { b: 1, c: 2 } };
    const updateDescription = {
      updatedFields: '{"a.b": 5, "list.1": 9, "fresh.d": true}',
      removedFields: ['gone'],
      truncatedArrays: [{ field: 'list', size: 2 }],
    };
    const events = [
      ...[before, { _id: 2 }, { _id: 3 }].map((after, ord) => event('c', ord, { after })),
      event('u', 4, { before }, { updateDescription }),
      event('d', 5, { before: { _id: 2 } }),
      event('d', 6, { filter: { _id: 3 } }),
    ];
    const { pipeline } = await applied('', events, '_id');
    expect(await pipeline.rows(`SELECT _id, gone, array_join(list, ' '), t.a.b, t.a.c, t.fresh.d FROM t`)).toEqual([
      '1,,1 9,5,2,true',
    ]);
  });

  it.each([
    ['d', {}],
    ['u', { updateDescription: { updatedFields: '{"v": 1}' } }],
  ])('the operation %s with no document is refused, naming the setting', async (op, more) => {
    const { said } = await applied('', [event('c', 1, { after: { _id: 1 } }), event(op, 2, {}, more)], '_id');
    expect(said).toEqual([
      expect.stringMatching(/in\/1.json.*MongoDB.*capture.mode to change_streams_update_full_with_pre_image/),
    ]);
  });
});

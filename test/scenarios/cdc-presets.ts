import { expect } from 'vitest';
import { NULL_TYPES } from '../support/arrow-files.js';
import { writtenByDuckDb } from '../support/binary-files.js';
import { jsonLines } from '../support/folder.js';
import type { Scenarios } from './scenario.js';

const ROW_SCHEMA = [
  { field: 'id', type: 'int32' },
  {
    field: 'price',
    type: 'bytes',
    name: 'org.apache.kafka.connect.data.Decimal',
    parameters: { scale: '2', 'connect.decimal.precision': '8' },
  },
  { field: 'day', type: 'int32', name: 'io.debezium.time.Date' },
  { field: 'seen', type: 'int64', name: 'io.debezium.time.MicroTimestamp' },
  { field: 'body', type: 'string' },
];
const UNCHANGED = '__debezium_unavailable_value';

// The encoded values are -1.23, 2024-01-31 and a microsecond after the epoch.
const row = (id: number, body: string | null, price = '/4U=') => ({ id, price, day: 19_753, seen: 1, body });
const event = (op: string, lsn: number, image: object | null) => ({
  before: op === 'd' ? image : null,
  after: op === 'd' ? null : image,
  source: { connector: 'postgresql', lsn, ts_ms: 1_700_000_000_000, snapshot: op === 'r' ? 'true' : 'false' },
  op,
});
const enveloped = (payload: object | null) => ({
  schema: { type: 'struct', fields: [{ field: 'after', type: 'struct', fields: ROW_SCHEMA }] },
  payload,
});

export const cdcPresets: Scenarios = {
  async 'Debezium events are applied with one line, with or without their schema'(p) {
    await p.define({
      'pipeline.ts': `
        import { files, pipeline } from 'lakeline';
        const p = pipeline();
        p.applyChanges('typed', { source: files('enveloped', { format: 'debezium' }), keys: ['id'] });
        const hints = { schemaHints: 'price DECIMAL(8,2), day DATE, seen TIMESTAMP', timestampUnit: 'microseconds' } as const;
        p.streamingTable('raw', { from: files('bare', { format: 'debezium', ...hints }) });
        p.applyChanges('hinted', { source: 'raw', keys: ['id'], sequenceBy: '_position' });
        export default p;`,
    });
    const deliver = async (name: string, ...events: object[]) => {
      await p.land({
        [`enveloped/${name}`]: jsonLines(...events.map(enveloped), enveloped(null)),
        [`bare/${name}`]: `${jsonLines(...events)}null`,
      });
      return p.update({});
    };
    const first = await deliver(
      '1.txt',
      event('u', 100, row(1, UNCHANGED, 'AfQ=')),
      event('u', 99, row(2, null)),
      event('d', 101, { id: 3 }),
    );
    expect(first.datasets.find(({ name }) => name === 'typed').warnings).toEqual([
      expect.stringContaining('NULL until one arrives'),
    ]);
    await deliver(
      '2.txt',
      event('r', 99, row(1, 'long text')),
      event('r', 99, row(2, 'cleared later')),
      event('r', 99, row(3, 'gone')),
    );
    for (const table of ['typed', 'hinted']) {
      expect(await p.csv(`SELECT * FROM ${table} ORDER BY id`)).toEqual([
        'id,price,day,seen,body',
        '1,5.00,2024-01-31,1970-01-01 00:00:00.000001,long text',
        '2,-1.23,2024-01-31,1970-01-01 00:00:00.000001,',
      ]);
    }
    expect((await deliver('3.txt', event('d', 102, null))).datasets.flatMap(({ errors }) => errors)[0]).toMatch(
      /3.txt.*REPLICA IDENTITY/,
    );
  },

  async 'Debezium events with declared columns keep unchanged values of each kind, and a failover is warned of'(p) {
    const schema = `id INT, ids ARRAY<STRING>, ns ARRAY<DECIMAL(5,2)>, days ARRAY<DATE>, ats ARRAY<TIMESTAMP>, b BINARY,
      m MAP<STRING, STRING>, s STRUCT<k: STRING, ${UNCHANGED}: STRING>, g STRUCT<wkb: BINARY, srid: INT>`;
    await p.define(
      `CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM read_files('in', format => 'debezium', schema => '${schema}') KEYS (id)`,
    );
    const [bytes, hstore] = [[...Buffer.from(UNCHANGED)], { [UNCHANGED]: UNCHANGED }];
    const real = {
      ids: ['u'],
      ns: [1.5],
      days: ['2024-01-31'],
      ats: ['2024-01-31 10:00'],
      b: 'eA==',
      m: { k: 'v' },
      s: { k: 'w' },
      g: { wkb: 'AQI=', srid: 1 },
    };
    const uuids = ['b68a35a7-17ad-35b3-af2a-ae46edb4545a'];
    const g = { wkb: 'AQEAACDmEAAAAAAA/IPXl8EAAAD8g9eXwQ==', srid: 4326 };
    const marked = { ids: uuids, ns: bytes, days: bytes, ats: bytes, b: btoa(UNCHANGED), m: hstore, s: hstore, g };
    const restored = { op: 'c', after: { id: 2 }, source: { lsn: 1, ts_ms: 1_700_000_099_000 } };
    await p.land({
      'in/1.json': jsonLines(event('c', 98, { id: 1, ...real }), event('u', 99, { id: 1, ...marked }), restored),
    });
    expect((await p.run()).t.warnings).toEqual([expect.stringContaining('SEQUENCE BY STRUCT(_changed_at, _position)')]);
    expect(
      await p.rows(
        `SELECT ids[1], ns[1], days[1], hour(ats[1]), from_utf8(b), m['k'], t.s.k, t.g.srid FROM t WHERE id = 1`,
      ),
    ).toEqual(['u,1.50,2024-01-31,10,x,v,w,1']);
  },

  async "MongoDB's events, and DMS's Parquet as Arrow writes it and after a reload, lose nothing in silence"(p) {
    await p.define(`
      CREATE STREAMING TABLE documents FLOW AUTO CDC FROM STREAM read_files('mongo', format => 'debezium') KEYS (_id);
      CREATE STREAMING TABLE loads AS SELECT * FROM STREAM read_files('dms', format => 'dms', allowOverwrites => true);`);
    const after = '{"_id": {"$oid": "65e1"}, "at": {"$date": 0}, "n": {"$numberLong": "7"}}';
    const other = '{"_id": {"$oid": "65e2"}}';
    const changes = [
      { op: 'c', after },
      { op: 'c', after: other },
      { op: 'u', before: after, updateDescription: { updatedFields: '{"n": {"$numberLong": "8"}}' } },
      { op: 'd', before: other },
    ];
    await p.land({
      'mongo/1.json': jsonLines(
        ...changes.map((change, ord) => ({ after: null, ...change, source: { connector: 'mongodb', ts_ms: 1, ord } })),
      ),
      'dms/LOAD00000001.parquet': NULL_TYPES,
    });
    await p.run();
    await p.land({
      'dms/LOAD00000001.parquet': await writtenByDuckDb(
        `SELECT 'NaN'::DOUBLE AS id, 'text' AS n, ['item'] AS l, TIMESTAMP_NS '1969-12-31 23:59:59.999999999' AS at`,
      ),
    });
    expect((await p.run()).loads.warnings.join()).toMatch(
      /LOAD00000001.parquet has been replaced.*NaN in id.*cut to microseconds/,
    );
    expect(await p.rows('SELECT _id, year(at), n + 1 FROM documents')).toEqual(['65e1,1970,9']);
    expect(await p.rows('SELECT id, n, l[1], at FROM loads WHERE n IS NOT NULL')).toEqual([
      ',text,item,1969-12-31 23:59:59.999999',
    ]);
  },

  async 'a DMS load and its change files are applied in the order of file and line'(p) {
    await p.define(`
      CREATE STREAMING TABLE named FLOW AUTO CDC FROM STREAM read_files('named', format => 'dms') KEYS (id);
      CREATE STREAMING TABLE bare FLOW AUTO CDC FROM STREAM read_files('bare', format => 'dms', schema => 'id INT, name STRING') KEYS (id) STORED AS SCD TYPE 2;`);
    const changes = `${Array.from({ length: 11 }, (_, n) => `U,1,v${n}\n`).join('')}D,2,b\nI,4,d\n`;
    await p.land({ 'named/20240102-000000000.csv': `Op,ID,NAME\n${changes}`, 'bare/20240102-000000000.csv': changes });
    await p.run();
    const [load, earlier] = ['1,a\n2,b\n3,c\n', 'U,1,early\nU,3,c2\n'];
    await p.land({
      'named/LOAD00000001.csv': `ID,NAME\n${load}`,
      'named/20240101-000000000.csv': `Op,ID,NAME\n${earlier}`,
      // The table gained its second column after the load.
      'bare/LOAD00000002.csv': '5\n',
      'bare/LOAD00000001.csv': load,
      'bare/20240101-000000000.csv': earlier,
    });
    await p.run();
    expect(await p.csv('SELECT * FROM named ORDER BY id')).toEqual(['id,name', '1,v10', '3,c2', '4,d']);
    expect(
      await p.rows('SELECT id, count(*), max(if(__END_AT IS NULL, name)) FROM bare GROUP BY id ORDER BY id'),
    ).toEqual(['1,13,v10', '2,1,', '3,2,c2', '4,1,d', '5,1,']);
  },
};

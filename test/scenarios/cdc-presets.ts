import { expect } from 'vitest';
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
      'bare/LOAD00000001.csv': load,
      'bare/20240101-000000000.csv': earlier,
    });
    await p.run();
    expect(await p.csv('SELECT * FROM named ORDER BY id')).toEqual(['id,name', '1,v10', '3,c2', '4,d']);
    expect(
      await p.rows('SELECT id, count(*), max(if(__END_AT IS NULL, name)) FROM bare GROUP BY id ORDER BY id'),
    ).toEqual(['1,13,v10', '2,1,', '3,2,c2', '4,1,d']);
  },
};

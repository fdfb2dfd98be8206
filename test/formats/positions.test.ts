// Stored events are ordered by `_position`, so it keeps the text that the release gave these events.
import { expect, it } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

const RELEASED: [op: string, source: object, position: string][] = [
  ['u', { lsn: 24023128, ts_ms: 1 }, '00000000000024023128/1'],
  ['r', { lsn: 7, snapshot: 'true', ts_ms: 1 }, '00000000000000000007/0'],
  [
    'u',
    { file: 'mysql-bin.000003', pos: 154, row: 0, ts_ms: 1 },
    'mysql-bin.00000000000000000003/00000000000000000154/00000000000000000000/1',
  ],
  [
    'u',
    { commit_lsn: '00000027:00000758:0005', change_lsn: '00000027:00000758:0003', event_serial_no: 1, ts_ms: 1 },
    '00000027:00000758:0005/00000027:00000758:0003/00000000000000000001/1',
  ],
  [
    'u',
    { commit_scn: '2122185', scn: '2122184', rs_id: '0x01.02', ssn: 1, ts_ms: 1 },
    '00000000000002122185/00000000000002122184/0x01.00000000000000000002/00000000000000000001/1',
  ],
  ['u', { scn: '2122184', ts_ms: 1 }, '00000000000002122184///1'],
  ['u', { ts_ms: 1709287200000, ord: 3 }, '00000001709287200000/00000000000000000003/00000001709287200005/1'],
];

it('the position of a change is spelled as it was released', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define(`CREATE STREAMING TABLE t AS
    SELECT id, _position FROM STREAM read_files('debezium', format => 'debezium')
    UNION ALL SELECT id, _position FROM STREAM read_files('dms', format => 'dms')`);
  await pipeline.land({
    'debezium/1.json': jsonLines(
      ...RELEASED.map(([op, source], id) => ({ op, after: { id }, source, ts_ms: 1709287200005 })),
    ),
    'dms/20240102-000000000.csv': 'Op,id\nU,8\n',
    'dms/LOAD00000001.csv': 'id\n9\n',
  });
  await pipeline.run();
  expect(await pipeline.rows('SELECT _position FROM t ORDER BY id')).toEqual([
    ...RELEASED.map(([, , position]) => position),
    '1/20240102-000000000.csv/0000000001',
    '0/LOAD00000001.csv/0000000001',
  ]);
});

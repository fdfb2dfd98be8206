import { expect } from 'vitest';
import { faultsOf, type UpdateReport } from '../../lib/update/report/summary.js';
import { aroundWrites } from '../support/crash.js';
import type { Driver } from '../support/driver.js';

// The stored-state fixtures come from this pipeline. A fixture of a released format is never recorded again: every
// later release has to open it as it is. LAKELINE_RECORD=1 records a fixture that does not exist yet.

export const DEFINITION = `
  CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files('in', format => 'csv');
  CREATE STREAMING TABLE history (CONSTRAINT positive EXPECT (id > 0) ON VIOLATION DROP ROW)
    TBLPROPERTIES (lakeline.quarantine = 'rejected', delta.enableChangeDataFeed = true)
    FLOW AUTO CDC FROM STREAM(raw) KEYS (id) SEQUENCE BY seq COLUMNS id, city STORED AS SCD TYPE 2;
  CREATE MATERIALIZED VIEW cities AS SELECT city, count(*) AS n FROM history WHERE __END_AT IS NULL GROUP BY city;
  CREATE VIEW shown AS SELECT * FROM cities;`;

const file = (...rows: string[]) => ['id,city,seq', ...rows].join('\n');

class Crash extends Error {}

/** Runs one whole update, and one that is killed after its MERGE into `history`. */
export async function record(pipeline: Driver, update: (tamper) => Promise<UpdateReport>) {
  await pipeline.land({ 'in/1.csv': file('1,Oslo,10', '2,Rome,10', '-1,Nowhere,10') });
  expect(faultsOf(await update((runtime) => runtime))).toEqual([]);
  await pipeline.land({ 'in/2.csv': file('1,Rome,30', '-2,Nowhere,30') });
  const dying = aroundWrites(async (write, name, [work]) => {
    const result = await write();
    if (name === 'execute' && /^MERGE INTO \S*"history"/.test(work.sql)) throw new Crash();
    return result;
  });
  await expect(update(dying)).rejects.toThrow(Crash);
}

export async function checkGoesOn(pipeline: Driver, update: () => Promise<{ state: string }>) {
  expect(await pipeline.rows('SELECT * FROM shown ORDER BY 1')).toEqual(['Oslo,1', 'Rome,1']);
  await pipeline.land({ 'in/3.csv': file('1,Bern,20') });
  expect((await update()).state).toBe('COMPLETED');
  expect(await pipeline.rows('SELECT * FROM history ORDER BY 1, 3')).toEqual([
    '1,Oslo,10,20',
    '1,Bern,20,30',
    '1,Rome,30,',
    '2,Rome,10,',
  ]);
  expect(
    await pipeline.rows(`SELECT city, n, (SELECT count(*) FROM raw), (SELECT sum(id) FROM rejected), (SELECT count(*) FROM table_changes('history', 0)),
      (SELECT count(DISTINCT origin.update_id) FROM event_log) FROM shown`),
  ).toEqual(['Rome,2,6,-3,8,3']);
  expect((await pipeline.reader.history(9)).map(({ state }) => state)).toEqual(['COMPLETED', 'CANCELED', 'COMPLETED']);
}

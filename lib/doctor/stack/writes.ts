import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cancelled } from '../../common/errors.js';
import { publicTable } from '../../ports/catalog.js';
import { append, appendChunks } from '../../write/append.js';
import { store } from '../../write/batch.js';
import { replace, replaceAll } from '../../write/replace.js';
import { storeTallied } from '../../write/tallies.js';
import { expectSame, REPORT_IT, type Probe } from '../probe.js';
import { fields, type Scratch } from './scratch.js';

// These probes try the statements that write rows, through the functions that an update uses.

export const IDS = fields({ id: 'bigint' });
export const TIME = '2024-01-31 10:00:00.123456';
/** A cancelled write is watched for this much longer than an update waits for it. */
const WATCH_MS = 5000;

export function ids(from: number, to: number): string {
  return `SELECT id FROM UNNEST(sequence(${from}, ${to})) AS t (id)`;
}

/** Every other probe of Athena needs what this one tries. */
export const FIRST_WRITE: Probe<Scratch> = {
  name: 'CREATE TABLE, and an INSERT that cannot repeat',
  cure: `no update can work; ${REPORT_IT}`,
  async run(scratch) {
    const columns = fields({ at: 'timestamp(6)', point: 'row(x integer)' });
    const partitionBy = [{ column: 'at', transform: 'day' as const }];
    const table = await scratch.table(columns, { partitionBy }, publicTable(scratch.name()));
    const rows = { columns, sql: `SELECT TIMESTAMP '${TIME}' AS at, CAST(ROW(1) AS row(x integer)) AS point` };
    const counts = [await append(scratch.batch(1), table, rows), await append(scratch.batch(1), table, rows)];
    expectSame('the count of rows that an INSERT and its repeat wrote', counts, [1, 0]);
    const found = await scratch.rows(`SELECT CAST(at AS varchar), point.x FROM ${scratch.engine.sqlName(table)}`);
    expectSame('the row', found, [`${TIME},1`]);
  },
};

export const WRITES: Probe<Scratch>[] = [
  {
    name: 'a cancelled write commits no later',
    cure: `after lakeline stop, wait a minute before the next update; ${REPORT_IT}`,
    isOptional: true,
    async run(scratch) {
      const { athena, engine } = scratch;
      const table = await scratch.table(IDS);
      const id = await athena.start(`INSERT INTO ${engine.sqlName(table)} (id) ${ids(1, 9)}`, randomUUID());
      await athena.stop(id);
      const wasCancelled = await athena.finished(id, true).then(
        () => false,
        (error: unknown) => (error instanceof Cancelled ? true : Promise.reject(error as Error)),
      );
      if (!wasCancelled) return { status: 'skipped', detail: 'the write ended before it could be cancelled' };
      const settled = await engine.markOf(table);
      await sleep(WATCH_MS);
      if ((await engine.markOf(table)) !== settled)
        throw new Error('it committed long after it was reported as cancelled');
      return 'in one try, which is no proof';
    },
  },
  {
    name: 'CREATE TABLE AS',
    cure: `only plain appends and views can work; ${REPORT_IT}`,
    async run(scratch) {
      const table = await store(scratch.batch(1), scratch.name(), `SELECT TIMESTAMP '${TIME}' AS at`);
      expectSame('the row', await scratch.rows(`SELECT CAST(at AS varchar) FROM ${table}`), [TIME]);
    },
  },
  {
    name: 'a MERGE that clears and inserts',
    cure: `only --full-refresh can refresh a materialized view, and no changes can be applied; ${REPORT_IT}`,
    async run(scratch) {
      const table = await scratch.table(IDS, { layer: 'silver' });
      await append(scratch.batch(1), table, { columns: IDS, sql: ids(1, 3) });
      for (let round = 0; round < 2; round++)
        await replaceAll(scratch.batch(2), table, { columns: IDS, sql: ids(3, 4) });
      await replace(scratch.batch(3), table, { columns: IDS, sql: ids(4, 5) }, { columns: IDS, sql: ids(5, 5) });
      const found = await scratch.rows(`SELECT id, __batch FROM ${scratch.engine.sqlName(table)} ORDER BY 1`);
      expectSame('the rows', found, ['3,2', '5,3']);
    },
  },
  {
    name: "counts from Iceberg's metadata",
    cure: `the metrics and perhaps the rows of updates will be wrong; ${REPORT_IT}`,
    async run(scratch) {
      const { counts } = await storeTallied(scratch.batch(1), scratch.name(), ids(1, 5), ['id > 3', 'id > 9', 'true']);
      const table = await scratch.table(IDS);
      await append(scratch.batch(1), table, { columns: IDS, sql: ids(1, 3) });
      const written = await replace(
        scratch.batch(2),
        table,
        { columns: IDS, sql: ids(3, 4) },
        { columns: IDS, sql: ids(3, 4) },
      );
      const [tallies, merged] = [await counts(), await scratch.engine.rowsMerged(table, 2, written)];
      if (tallies) expectSame("the counts of a helper's rows", tallies, [2, 0, 5]);
      if (merged !== undefined) expectSame('the count of merged rows', merged, 2);
      if (tallies && merged !== undefined) return undefined;
      const cure = `updates count with statements instead, which takes longer; ${REPORT_IT}`;
      return {
        status: 'warning',
        detail: `Athena records no ${tallies ? 'counts of a commit' : 'statistics of columns'}`,
        cure,
      };
    },
  },
  {
    name: 'a request token that is sent again',
    cure: `after a crash, a statement may run twice at once; ${REPORT_IT}`,
    async run({ athena }) {
      const token = randomUUID();
      const first = await athena.start('SELECT 1', token);
      await athena.finished(first, false);
      if ((await athena.start('SELECT 1', token)) !== first) throw new Error('it started a second query');
    },
  },
  {
    name: 'a swap through Glue',
    cure: `in place of a full refresh or a change of a view's columns, give the table a new name; ${REPORT_IT}`,
    async run(scratch) {
      const columns = fields({ id: 'bigint', note: 'varchar' });
      const [table, next] = [await scratch.table(IDS), await scratch.table(columns, { layer: 'gold' })];
      const rows = (id: number): { columns: typeof columns; sql: string } => ({
        columns,
        sql: `SELECT ${id} AS id, 'new' AS note`,
      });
      await append(scratch.batch(1), next, rows(1));
      await scratch.engine.swapIn(next.name, table);
      await append(scratch.batch(2), table, rows(2));
      const found = await scratch.rows(`SELECT id, note FROM ${scratch.engine.sqlName(table)} ORDER BY 1`);
      expectSame('the rows', found, ['1,new', '2,new']);
    },
  },
  {
    name: 'a DELETE with a subquery, over 100 partitions',
    cure: `lakeline erase names such a table as not cleared; ${REPORT_IT}`,
    isOptional: true,
    async run(scratch) {
      const table = await scratch.table(IDS, { partitionBy: [{ column: 'id' }] });
      const chunks = [1, 52].map((from) => ({ sql: ids(from, from + 50), count: 51 }));
      await appendChunks(scratch.batch(1), table, { columns: IDS, sql: '' }, chunks);
      const sql = `DELETE FROM ${scratch.engine.sqlName(table)} WHERE id IN (${ids(1, 101)})`;
      await scratch.execute({ kind: 'write', sql });
      expectSame('the rows', await scratch.rows(`SELECT id FROM ${scratch.engine.sqlName(table)}`), ['102']);
    },
  },
];

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { jsonTable } from '../scenarios/scenario.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

const ORDERS = jsonTable('orders', 'id BIGINT');
const COPY = 'CREATE STREAMING TABLE copied AS SELECT * FROM STREAM(sales.orders);';
const TOTAL = 'CREATE MATERIALIZED VIEW total AS SELECT count(*) AS n, max(__batch) AS batch FROM sales.orders;';

async function chain(upstream: string, downstream: string, folderOf = (sales: LocalDriver) => sales.folder) {
  const [sales, reports] = [new LocalDriver(), new LocalDriver()];
  await sales.define(upstream);
  const settings = { dialect: 'athena', configuration: { 'lakeline.pipeline.sales': folderOf(sales) } };
  await reports.define({ 'pipeline.sql': downstream, 'pipeline.json': JSON.stringify(settings) });
  let files = 0;
  const arrive = async (...rows: object[]) => {
    await sales.land({ [`landing/${++files}.json`]: jsonLines(...rows) });
    await sales.run();
  };
  return { sales, reports, arrive };
}

it("streams another local pipeline's new rows once, and reads it whole only when it has changed", async () => {
  const { reports, arrive } = await chain(ORDERS, COPY + TOTAL);
  await arrive({ id: 1 }, { id: 2 });
  await reports.run();
  await arrive({ id: 3 });
  expect(await reports.run()).toMatchObject({ copied: { rows: 1 }, total: { rows: 1 } });
  expect(await reports.run()).toMatchObject({ copied: { rows: null }, total: { technique: 'NO_OP' } });
  expect(await reports.csv('SELECT * FROM copied, total ORDER BY 1')).toEqual([
    'id,n,batch',
    '1,3,2',
    '2,3,2',
    '3,3,2',
  ]);

  await reports.run({ rewind: { tables: ['copied'], back: 1 } });
  expect((await reports.run()).copied.rows).toBe(1);
  expect(await reports.rows('SELECT count(*) FROM copied')).toEqual(['3']);
});

it('keeps every type and value', async () => {
  const values = `TIMESTAMP '2024-01-31 10:00:00.123456' AS at, DECIMAL '-1.50' AS d, X'00ff' AS b, nan() AS f, '' AS s, DATE '0001-01-01' AS day,
    CAST(ROW(TIMESTAMP '1969-12-31 23:59:59.000001', ARRAY[1, NULL]) AS row(at timestamp(6), ns array(integer))) AS r, MAP(ARRAY['k'], ARRAY[1]) AS m`;
  const { sales, reports } = await chain(
    `CREATE MATERIALIZED VIEW t AS SELECT ${values};`,
    'CREATE MATERIALIZED VIEW t AS SELECT * FROM sales.t;',
  );
  await sales.run();
  await reports.run();
  expect(await reports.query('SELECT * FROM t')).toEqual(await sales.query('SELECT * FROM t'));
});

it('fails a stream at changed rows unless it skips them, and after a full refresh', async () => {
  const latest = `${jsonTable('events', 'id BIGINT, n BIGINT')} CREATE STREAMING TABLE orders FLOW AUTO CDC FROM STREAM(events) KEYS (id) SEQUENCE BY n;`;
  const skipping = 'CREATE STREAMING TABLE added AS SELECT * FROM STREAM(sales.orders) WITH (skipChangeCommits);';
  const { sales, reports, arrive } = await chain(latest, COPY + skipping);
  await arrive({ id: 1, n: 1 });
  await reports.run();
  await arrive({ id: 1, n: 2 });
  await arrive({ id: 2, n: 3 });
  expect(await reports.runFailing()).toMatchObject({
    copied: {
      errors: [expect.stringMatching(/rows of sales.orders have been updated or deleted.*--full-refresh copied/)],
    },
    added: { rows: 1, warnings: [expect.stringContaining('passed over')] },
  });
  expect(await reports.rows('SELECT id, n FROM added ORDER BY 1')).toEqual(['1,1', '2,3']);
  await sales.run({ fullRefreshAll: true });
  expect((await reports.runFailing()).added.errors[0]).toContain('made anew');
});

it('notices that the other pipeline has started afresh, though it has had as many batches', async () => {
  const { sales, reports, arrive } = await chain(
    ORDERS,
    `${COPY} CREATE MATERIALIZED VIEW whole AS SELECT * FROM sales.orders;`,
  );
  await arrive({ id: 1 });
  await reports.run();
  rmSync(join(sales.folder, '.lakeline'), { recursive: true });
  await sales.remove('landing/1.json');
  await arrive({ id: 9 });
  expect((await reports.runFailing()).copied.errors[0]).toContain('made anew');
  expect(await reports.rows('SELECT id FROM whole')).toEqual(['9']);
});

it('does not miss in silence the rows that a replay puts back among those that it has passed', async () => {
  const { sales, reports, arrive } = await chain(ORDERS, COPY);
  await arrive({ id: 1 });
  await arrive({ id: 2 });
  await sales.run({ rewind: { tables: ['orders'], back: 1 } });
  await reports.run();
  await sales.run();
  expect((await reports.runFailing()).copied.errors[0]).toContain('--full-refresh copied');
});

it('warns while the owner leaves the table out', async () => {
  const { sales, reports, arrive } = await chain(ORDERS, COPY + TOTAL);
  await arrive({ id: 1 });
  await reports.run();
  await sales.define('CREATE VIEW other AS SELECT 1 AS n');
  await sales.run();
  const warnings = [expect.stringContaining('sales.orders is no longer updated')];
  expect(await reports.run()).toMatchObject({ copied: { warnings }, total: { warnings } });
});

it.each([
  ['has not run', undefined, 'has built no table orders; run it first, with lakeline run'],
  ['is not there', () => '../nowhere', 'there is no pipeline in'],
  ['is the reader', () => '.', 'is this very pipeline'],
])('says so if the pipeline %s', async (_, folderOf, message) => {
  const { reports } = await chain(ORDERS, COPY, folderOf);
  expect((await reports.runFailing()).copied.errors[0]).toContain(message);
});

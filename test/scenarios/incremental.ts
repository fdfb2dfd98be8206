import { expect } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { jsonTable, type Scenarios } from './scenario.js';

const ORDERS = jsonTable('orders', 'customer BIGINT, amount BIGINT, at TIMESTAMP', 'orders');
const CUSTOMERS = `CREATE STREAMING TABLE customers FLOW AUTO CDC
  FROM STREAM read_files('customers', format => 'json', schema => 'id BIGINT, region STRING, seq INT') KEYS (id) SEQUENCE BY seq;`;
const order = (customer: number, amount: number, day = 1) => ({
  customer,
  amount,
  at: `2024-01-${String(day).padStart(2, '0')} 10:00:00`,
});
const techniques = (reports: object) =>
  Object.fromEntries(Object.values(reports).flatMap(({ name, technique }) => (technique ? [[name, technique]] : [])));

export const incremental: Scenarios = {
  async 'a view is refreshed in part when that is cheaper, and says how and why'(p) {
    const daily =
      'SELECT date(at) AS day, sum(amount) AS total, count(DISTINCT customer) AS buyers FROM orders GROUP BY 1';
    await p.define(`${ORDERS}
      CREATE MATERIALIZED VIEW daily AS ${daily};
      CREATE MATERIALIZED VIEW whole REFRESH POLICY FULL AS ${daily};
      CREATE MATERIALIZED VIEW large AS SELECT * FROM orders WHERE amount > 5;
      CREATE MATERIALIZED VIEW lucky AS SELECT customer FROM orders WHERE random() < 2;`);
    await p.land({ 'orders/1.json': jsonLines(...[1, 2, 3, 4, 5, 6, 7, 8].map((day) => order(1, day, day))) });
    await p.run();
    await p.land({ 'orders/2.json': jsonLines(order(2, 10, 2), order(2, 1, 9)) });
    const few = await p.run();
    expect(techniques(few)).toEqual({
      daily: 'GROUP_AGGREGATE',
      whole: 'COMPLETE_RECOMPUTE',
      large: 'APPEND_ONLY',
      lucky: 'COMPLETE_RECOMPUTE',
    });
    expect([few.daily.rows, few.large.rows, few.daily.reason, few.lucky.reason]).toEqual([
      2,
      1,
      '2 rows of orders changed, against 10 in its inputs',
      expect.stringContaining('random'),
    ]);
    expect(
      await p.rows(
        'SELECT count(*), sum(total), max(buyers), count_if(__batch = 1), (SELECT sum(amount) FROM large) FROM daily',
      ),
    ).toEqual(['9,47,2,7,31']);

    await p.define(`${ORDERS} CREATE MATERIALIZED VIEW daily AS ${daily};`);
    await p.land({ 'orders/3.json': jsonLines(...[1, 2, 3, 4, 5, 6].map((day) => order(3, 1, day))) });
    expect((await p.run()).daily).toMatchObject({
      technique: 'COMPLETE_RECOMPUTE',
      reason: expect.stringContaining('cheaper'),
    });
  },

  async 'a chain of views follows a dimension that changes, with its rules, quarantine and change feed'(p) {
    await p.define(`${ORDERS} ${CUSTOMERS}
      CREATE TEMPORARY VIEW placed AS SELECT c.region, o.* FROM orders o LEFT JOIN customers c ON c.id = o.customer;
      CREATE MATERIALIZED VIEW sales (CONSTRAINT known EXPECT (region IS NOT NULL) ON VIOLATION DROP ROW)
        TBLPROPERTIES (lakeline.quarantine = 'unplaced', delta.enableChangeDataFeed = true) REFRESH POLICY INCREMENTAL STRICT
        AS SELECT region, customer, sum(amount) AS total FROM placed GROUP BY region, customer;
      CREATE MATERIALIZED VIEW best REFRESH POLICY INCREMENTAL STRICT
        AS SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY region ORDER BY total DESC) AS place FROM sales) WHERE place = 1;`);
    await p.land({
      'orders/1.json': jsonLines(order(1, 10), order(2, 20), order(3, 40), order(4, 80), order(5, 1)),
      'customers/1.json': jsonLines(
        { id: 1, region: 'north', seq: 1 },
        { id: 2, region: 'south', seq: 1 },
        { id: 5, region: 'west', seq: 1 },
      ),
    });
    await p.run();
    await p.land({
      'customers/2.json': jsonLines({ id: 2, region: 'north', seq: 2 }, { id: 3, region: 'east', seq: 2 }),
    });
    expect(techniques(await p.run())).toEqual({ sales: 'GROUP_AGGREGATE', best: 'WINDOW_FUNCTION' });
    expect(
      await p.rows('SELECT region, customer, total, (SELECT array_agg(customer) FROM unplaced) FROM best ORDER BY 1'),
    ).toEqual(['east,3,40,[4]', 'north,2,20,[4]', 'west,5,1,[4]']);
    expect(await p.rows("SELECT _change_type, region FROM table_changes('sales', 2) ORDER BY 1, 2")).toEqual([
      'delete,south',
      'insert,east',
      'insert,north',
    ]);
  },

  async 'a key that fails on rows which the query leaves out, or that holds a negative zero, gives the right rows'(p) {
    const coded =
      'SELECT CAST(code AS integer) AS k, count(*) AS n FROM raw WHERE try_cast(code AS integer) IS NOT NULL GROUP BY 1';
    await p.define(`${jsonTable('raw', 'code STRING, d DOUBLE')}
      CREATE MATERIALIZED VIEW coded REFRESH POLICY INCREMENTAL AS ${coded};
      CREATE MATERIALIZED VIEW ruled (CONSTRAINT some EXPECT (n > 0) ON VIOLATION DROP ROW) REFRESH POLICY INCREMENTAL AS ${coded};
      CREATE MATERIALIZED VIEW zeros REFRESH POLICY INCREMENTAL AS SELECT ARRAY[d] AS k, count(*) AS n FROM raw GROUP BY 1;
      CREATE MATERIALIZED VIEW labelled REFRESH POLICY INCREMENTAL STRICT
        AS SELECT round(d) AS k, CAST(round(d) AS varchar) AS label, count(*) AS n FROM raw GROUP BY round(d);`);
    await p.land({ 'landing/1.json': '{"code":"1","d":0.0}{"code":"2","d":0.0}{"code":"n/a","d":0.0}' });
    await p.run();
    await p.land({ 'landing/2.json': '{"code":"1","d":-0.0}' });
    await p.run();
    expect(
      await p.rows('SELECT * FROM coded UNION ALL SELECT * FROM ruled UNION ALL SELECT 9, n FROM zeros ORDER BY 1'),
    ).toEqual(['1,2', '1,2', '2,1', '2,1', '9,4']);
    expect(await p.rows('SELECT n FROM labelled')).toEqual(['4']);
  },

  async 'a strict view that cannot be refreshed in part fails, saying why'(p) {
    await p.define(
      `${ORDERS} CREATE MATERIALIZED VIEW top REFRESH POLICY INCREMENTAL STRICT AS SELECT * FROM orders ORDER BY amount LIMIT 3;`,
    );
    expect((await p.runFailing()).top.errors[0]).toContain('cannot be refreshed incrementally, because it has a LIMIT');
  },
};

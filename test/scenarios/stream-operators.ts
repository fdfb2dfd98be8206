import { expect } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { jsonTable, type Scenarios } from './scenario.js';

const at = (...times: string[]) => jsonLines(...times.map((time) => ({ id: 1, at: `2024-01-01 ${time}` })));

export const streamOperators: Scenarios = {
  async 'an aggregate with no watermark holds the totals of all input, joined as it came'(p) {
    const define = (total: string) =>
      p.define(`
        CREATE MATERIALIZED VIEW shops AS SELECT * FROM read_files('shops', format => 'csv');
        CREATE STREAMING TABLE totals AS
        SELECT s.city, ${total} AS total, count(DISTINCT buyer) AS buyers
        FROM STREAM read_files('landing', format => 'json') o JOIN shops s ON s.shop = o.shop WHERE amount > 0 GROUP BY city;`);
    await define('sum(o.amount)');
    await p.land({
      'shops/1.csv': 'shop,city\na,Oslo\nb,Oslo\n',
      'landing/1.json': jsonLines({ shop: 'a', buyer: 1, amount: 1 }, { shop: 'b', buyer: 1, amount: 2 }),
    });
    await p.run();
    await p.remove('landing/1.json');
    await p.land({
      'shops/1.csv': 'shop,city\na,Oslo\nb,Lima\n',
      'landing/2.json': jsonLines(
        { shop: 'a', buyer: 1, amount: 4 },
        { shop: 'b', buyer: 2, amount: 8 },
        { shop: 'a', buyer: 3, amount: -1 },
      ),
    });
    await p.run();
    expect(await p.rows('SELECT * FROM totals ORDER BY city')).toEqual(['Lima,8,1', 'Oslo,7,1']);
    await define('max(o.amount)');
    await p.run();
    expect(await p.rows('SELECT total FROM totals ORDER BY city')).toEqual(['8', '4']);
    await define('sum(length(o.shop))');
    expect((await p.runFailing()).totals.errors[0]).toContain('--full-refresh totals');
  },

  async 'a watermarked window is written once, when the watermark has passed it, and a late row is counted'(p) {
    await p.define(`${jsonTable('raw', 'id INT, at TIMESTAMP')}
      CREATE STREAMING TABLE hourly AS
      SELECT window.start, window.end, count(*) AS n FROM STREAM(raw) WATERMARK at DELAY OF INTERVAL 10 MINUTES GROUP BY window(at, '1 hour');
      CREATE STREAMING TABLE copy AS SELECT n FROM STREAM(hourly);
      CREATE MATERIALIZED VIEW sliding AS SELECT window(at, '90 minutes', '1 hour') AS w, count(*) AS n FROM raw GROUP BY 1;`);
    await p.land({ 'landing/1.json': at('10:00', '11:09') });
    expect((await p.run()).hourly.rows).toBe(0);
    await p.land({ 'landing/2.json': at('10:59:59.999999', '11:10') });
    await p.run();
    await p.land({ 'landing/3.json': at('10:30', '13:00') });
    expect((await p.run()).hourly.warnings).toEqual([expect.stringMatching(/^1 row came after the watermark/)]);
    expect(await p.rows('SELECT hour(start), hour("end"), n FROM hourly ORDER BY 1')).toEqual(['10,11,2', '11,12,2']);
    expect(await p.rows('SELECT sum(n) FROM copy')).toEqual(['4']);
    expect(await p.rows('SELECT hour(w.start), minute(w.end), n FROM sliding ORDER BY 1')).toEqual([
      '9,30,1',
      '10,30,5',
      '11,30,2',
      '12,30,1',
      '13,30,1',
    ]);
  },

  async 'a watermark with no delay is not forgotten with the groups that it closes'(p) {
    await p.define(`CREATE STREAMING TABLE t AS SELECT at, count(*) AS n
      FROM STREAM read_files('landing', format => 'json', schema => 'id INT, at TIMESTAMP') WATERMARK at DELAY OF INTERVAL 0 SECONDS GROUP BY at`);
    await p.land({ 'landing/1.json': at('10:00', '10:01') });
    await p.run();
    await p.land({ 'landing/2.json': at('10:00', '10:02') });
    await p.run();
    expect(await p.rows('SELECT minute(at), n FROM t ORDER BY 1')).toEqual(['0,1', '1,1', '2,1']);
  },

  async 'a bounded join of two streams gives each pair once, whichever side comes first'(p) {
    await p.define(`${jsonTable('shown', 'id INT, at TIMESTAMP', 'shown')} ${jsonTable('clicked', 'id INT, at TIMESTAMP', 'clicked')}
      CREATE STREAMING TABLE pairs AS SELECT minute(s.at) AS shown, minute(c.at) AS clicked
      FROM STREAM(shown) WATERMARK at DELAY OF INTERVAL 1 HOUR s JOIN STREAM(clicked) WATERMARK at DELAY OF INTERVAL '1' HOUR c
      ON s.id = c.id AND c.at BETWEEN s.at AND s.at + INTERVAL '5' MINUTE;`);
    await p.land({ 'shown/1.json': at('10:00'), 'clicked/1.json': at('10:01', '10:21') });
    await p.run();
    await p.land({ 'shown/2.json': at('10:20'), 'clicked/2.json': at('10:02', '10:22') });
    await p.run();
    expect(await p.rows('SELECT * FROM pairs ORDER BY 1, 2')).toEqual(['0,1', '0,2', '20,21', '20,22']);

    // The bound holds to the microsecond on both sides of 1970, however late a row comes.
    const times = (...values: (string | null)[]) => jsonLines(...values.map((time) => ({ id: 1, at: time })));
    await p.land({ 'shown/3.json': times('1969-12-31 23:57:00.000001', null) });
    await p.run();
    await p.land({
      'clicked/3.json': times(
        '1969-12-31 23:57:00',
        '1969-12-31 23:57:00.000001',
        '1970-01-01 00:02:00.000001',
        '1970-01-01 00:02:00.000002',
        null,
      ),
    });
    await p.run();
    expect(await p.rows('SELECT clicked FROM pairs WHERE shown = 57 ORDER BY 1')).toEqual(['2', '57']);
  },
};

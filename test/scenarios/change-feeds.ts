import { expect } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { jsonTable, type Scenarios } from './scenario.js';

const FEED = "TBLPROPERTIES ('delta.enableChangeDataFeed' = 'true')";
const target = (properties: string) => `${jsonTable('feed', 'id INT, v STRING, seq INT')}
  CREATE STREAMING TABLE t ${properties} FLOW AUTO CDC FROM STREAM(feed) KEYS (id) APPLY AS DELETE WHEN v IS NULL SEQUENCE BY seq COLUMNS id, v;`;

export const changeFeeds: Scenarios = {
  async 'a changing table is streamed through its change feed, from a version or from its rows'(p) {
    const audit = (name: string, more: string) =>
      `CREATE STREAMING TABLE ${name} AS SELECT * FROM STREAM(t) WITH (readChangeFeed = true${more});`;
    await p.define(target(FEED) + audit('audit', ''));
    await p.land({
      'landing/1.json': jsonLines({ id: 1, v: 'a', seq: 1 }, { id: 2, v: 'b', seq: 1 }, { id: 3, v: 'same', seq: 1 }),
    });
    await p.run();
    await p.define(
      target(FEED) + audit('audit', '') + audit('from_two', ', startingVersion = 2') + audit('from_now', ''),
    );
    await p.land({
      'landing/2.json': jsonLines({ id: 1, v: 'c', seq: 2 }, { id: 2, seq: 2 }, { id: 3, v: 'same', seq: 2 }),
    });
    await p.run();
    const changes = (from: string) =>
      p.rows(
        `SELECT id, v, _change_type, _commit_version FROM ${from} WHERE _commit_timestamp IS NOT NULL ORDER BY 4, 1, 3 DESC`,
      );
    const second = ['1,a,update_preimage,2', '1,c,update_postimage,2', '2,b,delete,2'];
    expect(await changes('audit')).toEqual(['1,a,insert,1', '2,b,insert,1', '3,same,insert,1', ...second]);
    expect(await changes('from_two')).toEqual(second);
    expect(await changes("table_changes('t', 2)")).toEqual(second);
    expect(await changes('from_now')).toEqual(['1,c,insert,2', '3,same,insert,2']);
  },

  async 'the feed of a recomputed view holds only rows that changed, and that of an appended table its inserts'(p) {
    await p.define(`
      CREATE STREAMING TABLE raw ${FEED} AS SELECT * FROM STREAM read_files('landing', format => 'json', schema => 'k STRING, n INT');
      CREATE MATERIALIZED VIEW most ${FEED} AS SELECT max(n) AS n FROM raw GROUP BY k;
      CREATE STREAMING TABLE audit AS SELECT * FROM STREAM(most) WITH (readChangeFeed, startingVersion = 0);`);
    await p.land({ 'landing/1.json': jsonLines({ k: 'a', n: 1 }, { k: 'b', n: 1 }, { k: 'c' }) });
    await p.run();
    await p.land({ 'landing/2.json': jsonLines({ k: 'a', n: 5 }) });
    await p.run();
    await p.land({ 'landing/3.json': jsonLines({ k: 'a', n: 2 }) });
    expect((await p.run()).audit.rows).toBeNull();
    expect(await p.rows('SELECT _commit_version, _change_type, n FROM audit ORDER BY 1, 2, 3')).toEqual([
      '1,insert,1',
      '1,insert,1',
      '1,insert,',
      '2,delete,1',
      '2,insert,5',
    ]);
    expect(await p.rows("SELECT n, _change_type FROM table_changes('raw', 2, 2)")).toEqual(['5,insert']);
  },

  async "a view's feed can be applied to another table, in which a changed row is an update"(p) {
    // In a table of SCD type 1, `__start_at` and `__end_at` are column names like any others.
    await p.define(`${jsonTable('raw', 'k STRING, n INT')}
      CREATE MATERIALIZED VIEW sums ${FEED} AS SELECT k, sum(n) AS n, min(n) AS __start_at, max(k) AS __end_at FROM raw GROUP BY k HAVING sum(n) > 0;
      CREATE STREAMING TABLE mirror FLOW AUTO CDC FROM STREAM(sums) WITH (readChangeFeed = true) KEYS (k);`);
    await p.land({ 'landing/1.json': jsonLines({ k: 'a', n: 5 }, { k: 'b', n: 1 }) });
    await p.run();
    await p.land({ 'landing/2.json': jsonLines({ k: 'a', n: 2 }, { k: 'b', n: -1 }) });
    expect((await p.run()).mirror.warnings).toEqual([]);
    expect(await p.csv('SELECT * FROM mirror')).toEqual(['k,n,__start_at,__end_at', 'a,7,2,a']);
  },

  async 'a plain stream fails at the first change, naming both ways out, and skipChangeCommits passes over it'(p) {
    const define = (options: string) =>
      p.define(`${target('')} CREATE STREAMING TABLE copy AS SELECT * FROM STREAM(t) ${options};`);
    const change = async (seq: number, row: object, options = {}) => {
      await p.land({ [`landing/${seq}.json`]: jsonLines({ ...row, seq }) });
      return p.update(options);
    };
    const upstreamOnly = { refresh: ['feed', 't'] };
    await define('');
    await change(1, { id: 1, v: 'a' });
    await change(2, { id: 2, v: 'b' }, upstreamOnly);
    expect((await change(3, { id: 1, v: 'changed' })).datasets[2].errors[0]).toMatch(
      /readChangeFeed.*skipChangeCommits/,
    );
    await define('WITH (skipChangeCommits)');
    await change(4, { id: 4, v: 'as inserted' }, upstreamOnly);
    expect((await change(5, { id: 4, v: 'changed' })).state).toBe('COMPLETED');
    expect(await p.rows('SELECT * FROM copy ORDER BY id')).toEqual(['1,a', '2,b', '4,as inserted']);
  },
};

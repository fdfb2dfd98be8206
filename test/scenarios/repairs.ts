import { expect } from 'vitest';
import type { Driver } from '../support/driver.js';
import { jsonLines } from '../support/folder.js';
import { jsonTable, type Scenarios } from './scenario.js';

const csv = (...rows: string[]) => ['id,who,amount,n', ...rows, ''].join('\n');
const shop = (rate = 1, rule = 'amount > 0) ON VIOLATION DROP ROW') => `
  CREATE STREAMING TABLE bronze AS SELECT * FROM STREAM read_files('landing', format => 'csv', schema => 'id BIGINT, who STRING, amount BIGINT, n BIGINT');
  CREATE STREAMING TABLE silver (CONSTRAINT positive EXPECT (${rule}) TBLPROPERTIES (lakeline.quarantine = 'rejected', delta.enableChangeDataFeed = true)
    AS SELECT id, who, amount * ${rate} AS amount, n FROM STREAM(bronze);
  CREATE STREAMING TABLE history FLOW AUTO CDC FROM STREAM(silver) KEYS (who) SEQUENCE BY n STORED AS SCD TYPE 2;
  CREATE MATERIALIZED VIEW gold REFRESH POLICY INCREMENTAL AS SELECT who, sum(amount) AS total FROM silver GROUP BY who;`;
const HISTORY = 'SELECT who, amount, __start_at, __end_at FROM history ORDER BY 1, 3';
const GOLD = 'SELECT * FROM gold ORDER BY 1';

async function refusal(p: Driver, options: Parameters<Driver['update']>[0]) {
  const { state, error } = await p.update(options);
  expect([state, error.class]).toEqual(['FAILED', 'REPAIR_REFUSED']);
  return error.message;
}

export const repairs: Scenarios = {
  async 'a bug is rewound with no file at hand, and the next update replays it under a relaxed rule'(p) {
    await p.define(shop());
    await p.land({ 'landing/1.csv': csv('1,ann,10,1', '2,bob,20,2') });
    await p.run();
    await p.define(shop(100));
    await p.land({ 'landing/2.csv': csv('3,ann,5,3', '4,bob,0,4') });
    await p.run();
    for (const file of ['landing/1.csv', 'landing/2.csv']) await p.remove(file);
    expect(await refusal(p, { rewind: { tables: ['bronze'], back: 1 } })).toMatch(
      /nothing was changed.*landing\/2.csv \(gone\)/,
    );

    await p.run({ rewind: { tables: ['silver'], back: 1 } });
    const counts = 'SELECT (SELECT count(*) FROM bronze), (SELECT count(*) FROM silver), count(*) FROM rejected';
    expect(await p.rows(counts)).toEqual(['4,2,0']);
    expect(await p.rows(HISTORY)).toEqual(['ann,10,1,', 'bob,20,2,']);
    expect(await p.rows(GOLD)).toEqual(['ann,10', 'bob,20']);
    expect((await p.reader.history(1))[0].repair).toBe('rewind silver by 1 update');

    await p.define(shop(1, 'amount >= 0) ON VIOLATION DROP ROW'));
    await p.run();
    expect(await p.rows(counts)).toEqual(['4,4,0']);
    expect(await p.rows(HISTORY)).toEqual(['ann,10,1,3', 'ann,5,3,', 'bob,20,2,4', 'bob,0,4,']);
    expect(await p.rows(GOLD)).toEqual(['ann,15', 'bob,20']);
    expect(
      await p.rows("SELECT _change_type, amount FROM table_changes('silver', 0) WHERE id = 3 ORDER BY _commit_version"),
    ).toEqual(['insert,500', 'delete,500', 'insert,5']);
  },

  async 'a broken rule names its file, and a reload takes the correction, though other files are gone'(p) {
    await p.define(shop(1, 'amount > 0) ON VIOLATION FAIL UPDATE'));
    await p.land({ 'landing/1.csv': csv('1,ann,10,1', '2,eve,1,1'), 'landing/test.csv': csv('9,tester,9,9') });
    await p.run();
    await p.land({ 'landing/2.csv': csv('3,ann,-100,2') });
    expect((await p.runFailing()).silver.errors).toEqual([
      expect.stringMatching(/It came from landing\/2.csv.* reload .*landing\/2.csv$/),
    ]);

    await p.land({ 'landing/2.csv': csv('3,ann,100,2'), 'landing/1.csv': csv('1,ann,7,1') });
    await p.remove('landing/test.csv');
    expect(await refusal(p, { reload: [] })).toContain('landing/test.csv (gone)');
    await p.run({ reload: ['landing/test.csv', 'landing/1.csv', 'landing/2.csv'] });
    expect(await p.rows('SELECT id, amount FROM bronze ORDER BY 1')).toEqual(['1,7', '3,100']);
    expect(await p.rows(HISTORY)).toEqual(['ann,7,1,2', 'ann,100,2,']);
    expect(await p.rows(GOLD)).toEqual(['ann,107']);
    expect((await p.update({ reload: [] })).operations).toEqual(['No batch needs repair.']);
  },

  async 'a full refresh warns of lost files, cascades, and can be rewound until the table is optimized'(p) {
    await p.define(`${jsonTable('raw', 'id BIGINT')} CREATE STREAMING TABLE copy AS SELECT * FROM STREAM(raw);`);
    await p.land({ 'landing/1.json': jsonLines({ id: 1 }), 'landing/2.json': jsonLines({ id: 2 }) });
    await p.run();
    await p.remove('landing/1.json');
    const rebuild = { fullRefresh: ['raw'], cascade: true };
    expect((await p.update(rebuild)).warnings).toEqual([
      expect.stringMatching(/loses the rows of landing\/1.json.* rewind /),
    ]);
    expect(await p.rows('SELECT * FROM copy')).toEqual(['2']);

    await p.run({ rewind: { tables: ['raw'], back: 1 } });
    await p.land({ 'landing/3.json': jsonLines({ id: 3 }) });
    await p.run();
    expect(await p.rows('SELECT * FROM copy ORDER BY 1')).toEqual(['1', '2', '3']);

    await p.run(rebuild);
    expect((await p.update({ optimize: ['raw'] })).operations).toContainEqual(
      expect.stringMatching(/^raw: .*can no longer be rewound/),
    );
    expect(await refusal(p, { rewind: { tables: ['raw'], back: 1 } })).toContain('can no longer be rewound');
  },

  async 'rows expire once every stream has read them, and views and change feeds follow'(p) {
    await p.define(`
      CREATE STREAMING TABLE raw DELETE ROWS 30 DAYS AFTER seen.at TBLPROPERTIES (delta.enableChangeDataFeed = true)
        AS SELECT * FROM STREAM read_files('landing', format => 'json', schema => 'id BIGINT, seen STRUCT<at: TIMESTAMP>');
      CREATE STREAMING TABLE copy AS SELECT id FROM STREAM(raw);
      CREATE MATERIALIZED VIEW held REFRESH POLICY INCREMENTAL AS SELECT id, count(*) AS n FROM raw GROUP BY id;`);
    const row = (id: number, year: number) => ({ id, seen: { at: `${year}-01-01 00:00:00` } });
    await p.land({ 'landing/1.json': jsonLines(row(1, 2001), row(2, 2999), { id: 3 }) });
    await p.run();
    await p.land({ 'landing/2.json': jsonLines(row(4, 2001)) });
    await p.run({ refresh: ['raw'] });

    expect((await p.update({ optimize: ['raw'] })).operations).toContain(
      'raw: 1 row expired, and 1 old row kept until copy has read it',
    );
    await p.run();
    expect(await p.rows('SELECT id FROM copy ORDER BY 1')).toEqual(['1', '2', '3', '4']);
    expect(await p.rows('SELECT id FROM held ORDER BY 1')).toEqual(['2', '3', '4']);
    expect(await p.rows("SELECT id FROM table_changes('raw', 0) WHERE _change_type = 'delete'")).toEqual(['1']);
    expect(await refusal(p, { rewind: { tables: ['copy'], back: 2 } })).toContain('expired rows of raw');
  },

  async 'REPLACE WHERE rewrites its range and a backfill another, and REPLACE USING keeps the latest rows of each key'(
    p,
  ) {
    const source = "read_files('landing', format => 'csv', schema => 'day DATE, shop STRING, v BIGINT')";
    await p.define(`
      CREATE STREAMING TABLE daily FLOW REPLACE WHERE day >= DATE '2024-01-02' AND day < current_date AND day < now() BY NAME SELECT day, sum(v) AS total FROM ${source} GROUP BY day;
      CREATE STREAMING TABLE stock;
      CREATE FLOW counts AS INSERT INTO stock BY NAME REPLACE USING (shop) SEQUENCE BY day SELECT * FROM STREAM ${source};`);
    await p.land({ 'landing/a.csv': 'day,shop,v\n2024-01-01,a,1\n2024-01-02,a,2\n2024-01-02,b,2\n2024-01-03,c,3\n' });
    await p.run({ replaceWhere: { daily: "day < DATE '2024-01-02'" } });
    expect(await p.rows('SELECT * FROM daily')).toEqual(['2024-01-01,1']);
    await p.run();
    expect(await p.rows('SELECT * FROM daily ORDER BY 1')).toEqual(['2024-01-01,1', '2024-01-02,4', '2024-01-03,3']);

    await p.remove('landing/a.csv');
    await p.land({ 'landing/b.csv': 'day,shop,v\n2024-01-04,a,5\n2024-01-04,a,6\n2024-01-02,b,2\n2024-01-02,c,7\n' });
    await p.run();
    expect(await p.rows('SELECT * FROM daily ORDER BY 1')).toEqual(['2024-01-01,1', '2024-01-02,9', '2024-01-04,11']);
    expect(await p.rows('SELECT shop, v FROM stock ORDER BY 1, 2')).toEqual(['a,5', 'a,6', 'b,2', 'b,2', 'c,3']);
    expect(await refusal(p, { rewind: { tables: ['daily'], back: 1 } })).toContain('reads its input whole');
  },

  async 'a renamed table and flow keep their rows and checkpoints, and types widen in the readers too'(p) {
    const definition = (table: string, flow: string, type: string, properties = '') => `
      CREATE STREAMING TABLE ${table} ${properties};
      CREATE FLOW ${flow} AS INSERT INTO ${table} BY NAME
        SELECT DISTINCT id, CAST(v AS ${type}) AS v FROM STREAM read_files('landing', format => 'csv', schema => 'id INT, v STRING') UNION ALL
        SELECT * FROM (SELECT id, CAST(v AS ${type}) AS v FROM STREAM read_files('other', format => 'csv', schema => 'id INT, v STRING'));
      CREATE STREAMING TABLE latest FLOW AUTO CDC FROM STREAM(${table}) KEYS (id) SEQUENCE BY id;`;
    await p.define(definition('old', 'first', 'integer'));
    await p.land({ 'landing/1.csv': 'id,v\n1,1\n' });
    await p.run();

    const renamed = "TBLPROPERTIES (lakeline.renamedFrom = 'old', lakeline.renamedFrom.second = 'first'";
    await p.define(definition('new', 'second', 'bigint', `${renamed})`));
    await p.land({ 'landing/2.csv': 'id,v\n1,1\n2,3000000000\n' });
    expect((await p.runFailing()).new.errors).toEqual([expect.stringContaining('set pipelines.enableTypeWidening')]);
    await p.define(definition('new', 'second', 'bigint', `${renamed}, delta.enableTypeWidening = true)`));
    expect((await p.run()).new.files).toBe(1);
    expect(await p.rows('SELECT * FROM new ORDER BY 1')).toEqual(['1,1', '2,3000000000']);
    expect(await p.rows('SELECT * FROM latest ORDER BY 1')).toEqual(['1,1', '2,3000000000']);
    await expect(p.rows('SELECT * FROM old')).rejects.toThrow();

    await p.land({ 'landing/1.csv': 'id,v\n3,33\n' });
    await p.run({ reload: [] });
    expect(await p.rows('SELECT * FROM latest ORDER BY 1')).toEqual(['1,1', '2,3000000000', '3,33']);
  },
};

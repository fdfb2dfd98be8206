import { expect } from 'vitest';
import { jsonLines } from '../support/folder.js';
import { jsonTable, type Scenarios } from './scenario.js';

const counts = (dataset) =>
  dataset.expectations.map((rule) => `${rule.dataset}.${rule.name} ${rule.passed_records}/${rule.failed_records}`);

export const expectations: Scenarios = {
  async 'warn keeps, drop drops, NULL violates, and the counts are in the event log'(p) {
    await p.define(`
      CREATE STREAMING TABLE t (
        CONSTRAINT positive EXPECT (amount > 0) ON VIOLATION DROP ROW,
        CONSTRAINT has_id EXPECT (id IS NOT NULL) ON VIOLATION DROP ROW,
        CONSTRAINT named EXPECT (name IS NOT NULL)
      ) AS SELECT * FROM STREAM read_files('landing', format => 'json', schema => 'id BIGINT, amount BIGINT, name STRING');`);
    await p.land({
      'landing/1.json': jsonLines(
        { id: 1, amount: 5, name: '' },
        { amount: -1 },
        { id: 3, name: 'c' },
        { id: 4, amount: 9 },
      ),
    });
    const { t } = await p.run();
    expect(counts(t)).toEqual(['t.positive 2/2', 't.has_id 3/1', 't.named 2/2']);
    expect(await p.rows('SELECT * FROM t ORDER BY id')).toEqual(['1,5,""', '4,9,']);
    expect(
      await p.rows(`
        SELECT origin.flow_name, origin.batch_id, json_extract_scalar(details, '$.flow_progress.metrics.num_output_rows'),
          json_extract_scalar(details, '$.flow_progress.data_quality.dropped_records'),
          json_extract_scalar(details, '$.flow_progress.data_quality.expectations[2].failed_records'), "timestamp" IS NOT NULL
        FROM event_log WHERE level = 'METRICS'`),
    ).toEqual(['t,1,2,2,2,true']);
  },

  async 'a broken fail rule names the record, stops only its branch, and loses no input'(p) {
    const define = (allowed: string) =>
      p.define(`
        ${jsonTable('raw', 'id BIGINT, status STRING')}
        CREATE STREAMING TABLE checked (CONSTRAINT known EXPECT (status IN (${allowed})) ON VIOLATION FAIL UPDATE) AS SELECT * FROM STREAM(raw);
        CREATE TEMPORARY VIEW between_ AS SELECT * FROM checked;
        CREATE MATERIALIZED VIEW after_check AS SELECT count(*) AS n FROM between_;
        CREATE MATERIALIZED VIEW beside AS SELECT count(*) AS n FROM raw;`);
    await define(`'open'`);
    await p.land({ 'landing/1.json': jsonLines({ id: 2, status: 'open' }, { id: 3, status: 'mislaid' }) });
    expect(await p.runFailing()).toMatchObject({
      checked: { status: 'FAILED', errors: [expect.stringContaining('known of checked: {"id":3,"status":"mislaid"}')] },
      after_check: { status: 'SKIPPED', errors: ['skipped because checked failed'] },
      beside: { status: 'COMPLETED' },
    });
    expect(await p.rows('SELECT (SELECT count(*) FROM checked), n FROM beside')).toEqual(['0,2']);
    expect(
      await p.rows(`
        SELECT error.exceptions[1].error_class, json_extract_scalar(json_extract_scalar(details, '$.flow_progress.expectation_violation.record'), '$.id')
        FROM event_log WHERE level = 'ERROR' AND origin.flow_name = 'checked'`),
    ).toEqual(['EXPECTATION_VIOLATION,3']);

    await define(`'open', 'mislaid'`);
    await p.run();
    expect(await p.rows('SELECT n FROM after_check')).toEqual(['2']);
  },

  async 'a random rule on a stream is counted as it was applied, and a bad value fails even in a dropped row'(p) {
    await p.define(`
      ${jsonTable('raw', 'id BIGINT, n STRING')}
      CREATE STREAMING TABLE halved (CONSTRAINT heads EXPECT (random() < 0.5) ON VIOLATION DROP ROW) AS SELECT * FROM STREAM(raw);
      CREATE STREAMING TABLE typed (CONSTRAINT known EXPECT (id > 0) ON VIOLATION DROP ROW) AS SELECT id, CAST(n AS bigint) AS n FROM STREAM(raw);`);
    const records = Array.from({ length: 2000 }, (_, id) => ({ id, n: id === 0 ? 'none' : '1' }));
    await p.land({ 'landing/1.json': jsonLines(...records) });
    const { halved, typed } = await p.runFailing();
    expect(typed).toMatchObject({ status: 'FAILED', errors: [expect.stringContaining('none')] });
    expect(await p.rows('SELECT count(*) FROM halved')).toEqual([String(halved.rows)]);
  },

  async 'a row is evaluated once, even by a random rule on a view that is read twice'(p) {
    await p.define(`
      ${jsonTable('raw', 'id BIGINT')}
      CREATE TEMPORARY VIEW halved (CONSTRAINT heads EXPECT (random() < 0.5) ON VIOLATION DROP ROW) AS SELECT * FROM STREAM(raw);
      CREATE STREAMING TABLE twice AS SELECT * FROM STREAM(halved) UNION ALL SELECT * FROM STREAM(halved);
      CREATE MATERIALIZED VIEW coins (CONSTRAINT low EXPECT (coin < 0.5) ON VIOLATION DROP ROW) AS SELECT random() AS coin FROM raw;`);
    await p.land({ 'landing/1.json': jsonLines(...Array.from({ length: 400 }, (_, id) => ({ id }))) });
    const { twice, coins } = await p.run();
    const heads = twice.expectations[0].passed_records;
    expect(heads).toBeGreaterThan(100);
    expect(counts(twice)).toEqual([`halved.heads ${heads}/${400 - heads}`]);
    expect(await p.rows('SELECT count(*), count(DISTINCT id) FROM twice')).toEqual([`${2 * heads},${heads}`]);
    expect(await p.rows('SELECT count(*), max(coin) < 0.5 FROM coins')).toEqual([`${400 - coins.droppedRows},true`]);
  },

  async 'a materialized view that breaks a fail rule keeps its old rows'(p) {
    await p.define(`
      ${jsonTable('raw', 'n BIGINT')}
      CREATE MATERIALIZED VIEW total (n BIGINT NOT NULL COMMENT 'it''s the sum', note STRING, CONSTRAINT small EXPECT (n < 10) ON VIOLATION FAIL UPDATE)
      COMMENT 'one row' AS SELECT sum(n) AS n FROM raw;`);
    await p.land({ 'landing/1.json': '{"n":4}' });
    await p.run();
    await p.land({ 'landing/2.json': '{"n":7}' });
    await p.runFailing();
    expect(await p.csv('SELECT * FROM total')).toEqual(['n,note', '4,']);
    await p.land({ 'landing/3.json': '{"n":-5}' });
    await p.run();
    expect(await p.rows('SELECT n FROM total')).toEqual(['6']);
  },
};

import { expect } from 'vitest';
import { awsPorts } from '../../../lib/aws/runtime.js';
import { TaskBoard } from '../../../lib/aws/s3/task-board.js';
import { isRetryable, Suspended } from '../../../lib/common/errors.js';
import { publicTable } from '../../../lib/ports/catalog.js';
import { readMetadata } from '../../../lib/sources/existing/iceberg/metadata.js';
import { INGEST_QUEUE } from '../../../lib/sources/files/tasks.js';
import { jsonTable } from '../../scenarios/scenario.js';
import { inject, statementsOf, type StackCases } from './stack-case.js';

const TIME = '2024-01-31 10:00:00.123456';

export const athenaLimits: StackCases = {
  async 'a view shows what it computes in milliseconds, and what it passes on in microseconds'(p) {
    await p.define(`CREATE MATERIALIZED VIEW t AS SELECT TIMESTAMP '${TIME}' AS at;
      CREATE VIEW mixed AS SELECT at, TIMESTAMP '${TIME}' AS fixed, date_add('day', 1, at) AS later, localtimestamp > at AS past,
        TIMESTAMP '2024-01-31 10:00:00' AS whole FROM t;
      CREATE VIEW stacked AS SELECT at FROM t UNION SELECT TIMESTAMP '${TIME}';`);
    expect(await p.run()).toMatchObject({
      mixed: { warnings: [expect.stringContaining('shows fixed, later in milliseconds')] },
      stacked: { warnings: [expect.stringContaining('shows at in milliseconds')] },
    });
    expect(await p.rows('SELECT * FROM mixed, stacked')).toEqual([
      `${TIME},2024-01-31 10:00:00.123000,2024-02-01 10:00:00.123000,true,2024-01-31 10:00:00.000000,2024-01-31 10:00:00.123000`,
    ]);
  },

  async 'a lasting Iceberg error is not retried, and a cancelled query says why'(p) {
    await p.define(jsonTable('raw', 'id BIGINT'));
    await p.land({ 'landing/1.json': '{"id":1}' });
    await inject(p, 'INSERT INTO DB', { fault: 'fail', error: 'ICEBERG_BAD_DATA' });
    expect((await p.runFailing()).raw.errors[0]).toContain('ICEBERG_BAD_DATA');
    expect(await statementsOf(p, 'INSERT')).toHaveLength(1);
    await inject(p, 'INSERT INTO DB', { fault: 'scan-cap' });
    expect((await p.runFailing()).raw.errors[0]).toMatch(/Bytes scanned limit was exceeded.*maxBytesScanned/);
  },

  async 'a table that Athena will not write sorted goes on unsorted, and a reserved name is kept up'(p) {
    await p.define('CREATE MATERIALIZED VIEW "order" CLUSTER BY (n) AS SELECT 1 AS n');
    await inject(p, 'INSERT INTO DB.*WHERE false$', { fault: 'fail', error: 'NOT_SUPPORTED' });
    expect(await p.update({})).toMatchObject({
      state: 'COMPLETED',
      warnings: [expect.stringContaining('order: Athena does not write a table with a sort order')],
    });
    const { engine, work } = awsPorts(p.deployment);
    expect(await readMetadata(work, await engine.markOf(publicTable('order')))).toMatchObject({
      'default-sort-order-id': '0',
    });
    await p.run({ optimize: [] });
    expect(await p.rows('SELECT n FROM "order"')).toEqual(['1']);
  },

  async 'a wide table asks for statistics of __batch, and a MERGE spreads its rows'(p) {
    const columns = Array.from({ length: 100 }, (_, index) => `${index} AS c${index}`);
    const view = (rows: number) => `CREATE MATERIALIZED VIEW wide AS SELECT ${columns.join(', ')};
      CREATE MATERIALIZED VIEW t AS SELECT n FROM UNNEST(sequence(1, ${rows})) AS u (n);`;
    await p.define(view(900));
    await p.run();
    const { engine, work } = awsPorts(p.deployment);
    expect(await readMetadata(work, await engine.markOf(publicTable('wide')))).toMatchObject({
      properties: { 'write.metadata.metrics.column.__batch': 'full' },
    });

    await p.define(view(1000));
    expect((await p.run()).t.rows).toBe(1000);
    const [{ sql }] = await statementsOf(p, 'MERGE');
    const [, source, bucket] = /USING (.*) AS s\nON .*? AND s."__bucket" = (.*? % 64)/s.exec(sql);
    const spread = `SELECT (SELECT count(DISTINCT "__bucket") > 32 FROM ${source} WHERE NOT "__clears"),
      count(DISTINCT ${bucket}) > 32, count(*) FROM t`;
    expect(await p.rows(spread)).toEqual(['true,true,1000']);
  },

  async 'a throttled task is told from one that ran out of memory, and is posted again'(p) {
    const { work } = awsPorts(p.deployment);
    const ask = (board: TaskBoard) => board.run(INGEST_QUEUE, [{ kind: 'peek', path: 'a' }]).catch((error) => error);
    const first = new TaskBoard(work, 'update', new Set());
    await ask(first);
    const after = (error: string) =>
      new TaskBoard(work, 'update', new Set(first.posted), new Map([[[...first.posted][0], error]]));

    const throttled = after('Lambda.TooManyRequestsException');
    const [quota, memory] = [await ask(throttled), await ask(after('Runtime.OutOfMemory'))];
    expect([quota.message, isRetryable(quota)]).toEqual([expect.stringMatching(/throttled.*maxConcurrentTasks/), true]);
    expect([memory.message, isRetryable(memory)]).toEqual([expect.stringContaining('out of memory'), false]);
    expect(await ask(throttled)).toBeInstanceOf(Suspended);
  },
};

import { describe, expect, it } from 'vitest';
import { FolderStore } from '../../lib/local/folder-store.js';
import { changesIn } from '../../lib/sources/existing/iceberg/manifests.js';
import { pathFilter } from '../../lib/sources/existing/planner/path-filter.js';
import { avroFile } from '../support/binary-files.js';
import { tempFolder } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

async function reading(sql: string, configuration = { 'lakeline.table.shop.orders': 'orders' }) {
  const pipeline = new LocalDriver();
  await pipeline.define({ 'pipeline.json': JSON.stringify({ dialect: 'athena', configuration }), 'pipeline.sql': sql });
  await pipeline.land({ 'orders/1.csv': 'id\n1\n' });
  return pipeline;
}

const STREAM = 'CREATE STREAMING TABLE copy AS SELECT * FROM STREAM(shop.orders)';

describe('a folder that stands in for an existing table', () => {
  it('is read whole and as a stream', async () => {
    const pipeline = await reading(
      `${STREAM}; CREATE MATERIALIZED VIEW total AS SELECT sum(orders.id) AS n FROM shop.orders`,
    );
    await pipeline.run();
    await pipeline.land({ 'orders/2.csv': 'id\n2\n' });
    await pipeline.run();
    expect(await pipeline.csv('SELECT * FROM copy ORDER BY id')).toEqual(['id', '1', '2']);
    expect(await pipeline.rows('SELECT n FROM total')).toEqual(['3']);
  });

  it('fails a stream when a loaded file changes or goes, unless it skips such changes', async () => {
    const pipeline = await reading(`${STREAM}; ${STREAM.replace('copy', 'lenient')} WITH (skipChangeCommits)`);
    await pipeline.run();
    await pipeline.land({ 'orders/1.csv': 'id\n10\n', 'orders/2.csv': 'id\n2\n' });
    expect((await pipeline.runFailing()).copy.errors[0]).toMatch(/orders\/1.csv has changed.*--full-refresh copy/);
    await pipeline.remove('orders/1.csv');
    expect((await pipeline.runFailing()).copy.errors[0]).toContain('orders/1.csv is gone');
    await pipeline.run({ fullRefresh: ['copy'] });
    expect(await pipeline.rows('SELECT id FROM copy')).toEqual(['2']);
    expect(await pipeline.rows('SELECT id FROM lenient ORDER BY id')).toEqual(['1', '2']);
  });

  it('can have options, and be named with its catalog in TypeScript', async () => {
    const pipeline = new LocalDriver();
    await pipeline.define({
      'pipeline.ts': `import { files, pipeline } from 'lakeline';
        const standIn = String(files('orders', { format: 'csv', schema: 'id DECIMAL(5,2)' }));
        const p = pipeline({ configuration: { 'lakeline.table.main.shop.orders': standIn } });
        p.streamingTable('copy', { from: 'main.shop.orders' });
        export default p;`,
    });
    await pipeline.land({ 'orders/1.csv': 'id\n1\n' });
    await pipeline.run();
    expect(await pipeline.rows('SELECT * FROM copy')).toEqual(['1.00']);
  });

  it.each([
    [STREAM.replace('orders', 'other'), 'set the configuration value lakeline.table.shop.other'],
    [`${STREAM} WITH (readChangeFeed = true)`, 'has no change feed or versions'],
    [STREAM.replace('shop', 'a.b.c'), 'is named database.table'],
    [STREAM.replace('*', 'idd'), 'did you mean "id"'],
  ])('refuses %s', async (sql, fault) => {
    await expect((await reading(sql)).run()).rejects.toThrow(fault);
  });
});

it('names a file by each scheme that Glue has for its table', () => {
  expect(pathFilter(['s3://lake/1.csv'], ['s3a'])).toBe(`"$path" IN ('s3://lake/1.csv', 's3a://lake/1.csv')`);
});

it.each(['deflate', 'snappy'])("an Iceberg table's manifests are read in the codec %s", async (codec) => {
  const dataFile = { type: 'record', name: 'File', fields: [{ name: 'file_path', type: 'string' }] };
  const entry = { status: 1, data_file: { file_path: 'a.parquet' } };
  const folder = tempFolder({
    list: await avroFile({ manifest_path: 'string' }, [{ manifest_path: 'manifest' }], codec),
    manifest: await avroFile({ status: 'int', data_file: dataFile }, [entry], codec),
  });
  expect(await changesIn(new FolderStore(folder), { 'snapshot-id': '1', 'manifest-list': 'list' })).toEqual({
    added: ['a.parquet'],
    removesRows: false,
  });
});

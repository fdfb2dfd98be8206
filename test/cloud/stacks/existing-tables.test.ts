import { CreateDatabaseCommand, CreatePartitionCommand, CreateTableCommand, GlueClient } from '@aws-sdk/client-glue';
import { CreateBucketCommand, DeleteObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, beforeEach, expect, it } from 'vitest';
import { Athena } from '../../../lib/aws/athena/client.js';
import { definitionFiles, writeFiles } from '../../support/folder.js';
import { deploy, type DeployedDriver } from '../deployed-driver.js';
import { athenaFront } from '../rig/index.js';

const db = `theirs${randomUUID().slice(0, 8)}`;
const GRANTED = ['orders', 'wide', 'logs', 'times'];
const [glue, s3] = [new GlueClient({}), new S3Client({})];
let pipeline: DeployedDriver;

const stream = (name: string, table: string) =>
  `CREATE STREAMING TABLE ${name} AS SELECT * FROM STREAM(${db}.${table})`;
async function upstream(...statements: string[]) {
  for (const sql of statements) await new Athena(pipeline.deployment).run(sql);
}
const iceberg = (table: string, columns: string, layout = '') =>
  `CREATE TABLE ${db}.${table} (${columns}) ${layout} LOCATION 's3://${db}/${table}/' TBLPROPERTIES ('table_type'='ICEBERG')`;
const ownStatements = async () =>
  (await athenaFront.statements()).filter(({ workGroup }) => workGroup === pipeline.deployment.workGroup);

beforeAll(async () => {
  await s3.send(new CreateBucketCommand({ Bucket: db }));
  await glue.send(new CreateDatabaseCommand({ DatabaseInput: { Name: db } }));
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-definition-'));
  writeFiles(folder, definitionFiles(GRANTED.map((table) => stream(table, table)).join(';')));
  const locations = Object.fromEntries(GRANTED.map((table) => [`${db}.${table}`, `s3://${db}/${table}`]));
  pipeline = await deploy({ pipeline: folder, existingTables: JSON.stringify(locations) });
  rmSync(folder, { recursive: true });
});
beforeEach(() => pipeline.wipe());

it('streams the appends of an Iceberg table past compaction and new columns, and fails on a delete', async () => {
  const insert = (rows: string) => `INSERT INTO ${db}.orders VALUES ${rows}`;
  await upstream(
    iceberg('orders', 'id int, geo struct<lat:int>'),
    insert('(1, ROW(1)), (99, NULL)'),
    `DELETE FROM ${db}.orders WHERE id = 99`,
  );
  await pipeline.define(`CREATE STREAMING TABLE copy AS SELECT id, geo.lat FROM STREAM(${db}.orders);
    CREATE STREAMING TABLE lenient AS SELECT id FROM STREAM(${db}.orders) WITH (skipChangeCommits);
    CREATE MATERIALIZED VIEW total AS SELECT sum(id) AS n FROM awsdatacatalog.${db}.orders`);
  await pipeline.run();
  const before = (await ownStatements()).length;
  await pipeline.run();
  expect(await ownStatements()).toHaveLength(before);

  await upstream(
    insert('(2, ROW(2))'),
    `OPTIMIZE ${db}.orders REWRITE DATA USING BIN_PACK`,
    `ALTER TABLE ${db}.orders ADD COLUMNS (geo.lon int)`,
    insert('(3, ROW(3, 3))'),
  );
  expect(await pipeline.rows(`SELECT operation FROM ${db}."orders$snapshots"`)).toContain('replace');
  await pipeline.run();
  expect(await pipeline.rows('SELECT * FROM copy ORDER BY id')).toEqual(['1,1', '2,2', '3,3']);

  await pipeline.run({ rewind: { tables: ['lenient'], back: 1 } });
  expect(await pipeline.rows('SELECT id FROM lenient')).toEqual(['1']);

  await upstream(`UPDATE ${db}.orders SET id = 20 WHERE id = 2`, insert('(4, NULL)'));
  expect((await pipeline.runFailing()).copy.errors[0]).toMatch(
    /updated or deleted \(in snapshot \d+\).*--full-refresh copy/,
  );
  expect(await pipeline.rows('SELECT id FROM lenient ORDER BY id')).toEqual(['1', '2', '3', '4']);
  expect(await pipeline.rows('SELECT n FROM total')).toEqual(['28']);
});

it('splits a snapshot of many files into batches, and fails once its history has expired', async () => {
  const insert = (from: number, to: number) =>
    `INSERT INTO ${db}.wide SELECT n, rpad(CAST(n AS varchar), 700, 'x') FROM UNNEST(sequence(${from}, ${to})) t(n)`;
  await upstream(iceberg('wide', 'id bigint, part string', 'PARTITIONED BY (part)'), insert(0, 0));
  await pipeline.define(stream('copy', 'wide'));
  await pipeline.run();
  await upstream(insert(1, 60));
  await pipeline.run();
  expect(await pipeline.rows('SELECT count(*), sum(id), count(DISTINCT __batch) FROM copy')).toEqual(['61,1830,3']);

  await upstream(insert(61, 61), insert(62, 62));
  await upstream(`ALTER TABLE ${db}.wide SET TBLPROPERTIES ('vacuum_max_snapshot_age_seconds'='1')`);
  await new Promise((resolve) => setTimeout(resolve, 1000));
  await upstream(`VACUUM ${db}.wide`);
  expect((await pipeline.runFailing()).copy.errors[0]).toContain('snapshots have expired');
});

it("streams the files of a Hive table's known partitions, and fails when one goes", async () => {
  const storage = (folder: string) => ({
    Location: `s3://${db}/${folder}`,
    Columns: [
      { Name: 'id', Type: 'int' },
      { Name: 'seen', Type: 'timestamp' },
    ],
    InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.openx.data.jsonserde.JsonSerDe' },
  });
  const put = (Key: string, id: number) =>
    s3.send(new PutObjectCommand({ Bucket: db, Key, Body: JSON.stringify({ id, seen: '2024-01-31 10:00:00.123' }) }));
  const register = (day: string) =>
    glue.send(
      new CreatePartitionCommand({
        DatabaseName: db,
        TableName: 'logs',
        PartitionInput: { Values: [day], StorageDescriptor: storage(`logs/day=${day}/`) },
      }),
    );
  const TableInput = {
    Name: 'logs',
    TableType: 'EXTERNAL_TABLE',
    PartitionKeys: [{ Name: 'day', Type: 'string' }],
    StorageDescriptor: storage('logs/'),
  };
  await glue.send(new CreateTableCommand({ DatabaseName: db, TableInput }));
  await Promise.all([
    put("logs/day=a/it's 1.json", 1),
    put('logs/day=a/_SUCCESS', 0),
    put('logs/day=b/2.json', 2),
    register('a'),
  ]);
  await pipeline.define(
    `${stream('copy', 'logs')}; CREATE MATERIALIZED VIEW total AS SELECT sum(id) AS n FROM ${db}.logs`,
  );
  await pipeline.run();
  await Promise.all([register('b'), s3.send(new DeleteObjectCommand({ Bucket: db, Key: 'logs/day=a/_SUCCESS' }))]);
  await pipeline.run();
  expect(await pipeline.rows('SELECT * FROM copy ORDER BY id')).toEqual([
    '1,2024-01-31 10:00:00.123000,a',
    '2,2024-01-31 10:00:00.123000,b',
  ]);
  await put('logs/day=b/2.json', 22);
  await pipeline.run({ reload: [] });
  expect(await pipeline.rows('SELECT id FROM copy ORDER BY id')).toEqual(['1', '22']);

  await s3.send(new DeleteObjectCommand({ Bucket: db, Key: 'logs/day=b/2.json' }));
  expect((await pipeline.runFailing()).copy.errors[0]).toContain('day=b/2.json is gone');
  expect(await pipeline.rows('SELECT n FROM total')).toEqual(['1']);
});

it('cannot read a table that it was not granted, and names one that is missing', async () => {
  await upstream(iceberg('orders_private', 'id int'));
  await pipeline.define(`${stream('private', 'orders_private')}; ${stream('missing', 'absent')}`);
  const { private: denied, missing } = await pipeline.runFailing();
  expect(denied.errors[0]).toMatch(/not authorized|Access ?Denied/i);
  expect(missing.errors[0]).toContain(`${db}.absent`);
});

it('reads an Iceberg timestamp as TIMESTAMP_NTZ in Databricks SQL, and warns where that is not kept', async () => {
  await upstream(iceberg('times', 'at timestamp'), `INSERT INTO ${db}.times VALUES TIMESTAMP '2024-01-02 03:04:05'`);
  await pipeline.define({ 'p.sql': `CREATE LIVE TABLE t AS SELECT at, to_json(array(at)) j FROM ${db}.times` });
  const { t } = await pipeline.run();
  expect(t.warnings).toEqual([expect.stringContaining('p.sql:1: t: TIMESTAMP_NTZ is not kept in at')]);
  expect((await pipeline.query('SELECT j FROM t')).rows).toEqual([['["2024-01-02T03:04:05.000"]']]);
});

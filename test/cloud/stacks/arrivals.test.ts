import { CreateBucketCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { DeleteCommand } from '@aws-sdk/lib-dynamodb';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, it, vi } from 'vitest';
import { documentClient } from '../../../lib/aws/dynamo/items.js';
import { DynamoStateStore } from '../../../lib/aws/dynamo/state-store.js';
import { arrivalEntry } from '../../../lib/sources/files/planner/arrivals.js';
import { definitionFiles, writeFiles } from '../../support/folder.js';
import { patiently } from '../../support/time-limits.js';
import { deploy, type DeployedDriver } from '../deployed-driver.js';

const outside = `outside-${randomUUID().slice(0, 8)}`;
const reading = (path: string, options = '') =>
  `CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('${path}', format => 'json', schema => 'id INT'${options})`;

let pipeline: DeployedDriver;

beforeAll(async () => {
  await new S3Client({}).send(new CreateBucketCommand({ Bucket: outside }));
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-definition-'));
  writeFiles(folder, definitionFiles(reading(`s3://${outside}/shared`)));
  pipeline = await deploy({ pipeline: folder }).finally(() => rmSync(folder, { recursive: true }));
});

it('reads the part of an existing bucket that the pipeline names, and is denied the rest', async () => {
  for (const Key of ['shared/1.json', 'private/2.json'])
    await new S3Client({}).send(new PutObjectCommand({ Bucket: outside, Key, Body: '{"id":1}' }));
  expect((await pipeline.run()).t.rows).toBe(1);
  await pipeline.wipe();
  await pipeline.define(reading(`s3://${outside}/private`));
  expect((await pipeline.runFailing()).t.errors[0]).toContain('private/2.json cannot be fetched');
});

it('loads each file once whether its event is repeated, encoded, late or lost', async () => {
  const { deployment } = pipeline;
  const note = (key: string, secondsAgo = 0) =>
    new DynamoStateStore(deployment).putMany([arrivalEntry(key, new Date(Date.now() - secondsAgo * 1000))]);
  const landUnnoticed = async (key: string, id: number) => {
    await pipeline.land({ [key]: JSON.stringify({ id }) });
    const noted = async () =>
      (await pipeline.stateItems()).find(({ pk, json }) => pk === 'arrivals' && json.includes(`${id}.json`));
    const { pk, sk } = await vi.waitUntil(noted, patiently(200));
    await documentClient().send(new DeleteCommand({ TableName: deployment.stateTable, Key: { pk, sk } }));
  };
  await pipeline.wipe();
  await pipeline.define(reading('in', ', useNotifications => true'));
  await pipeline.run();

  await landUnnoticed('in/a b+é 10.json', 10);
  await landUnnoticed('in/200.json', 200);
  await landUnnoticed('in/3000.json', 3000);
  for (const secondsAgo of [0, 1]) await note('in/a+b%2B%C3%A9+10.json', secondsAgo);
  await note('in/never-there.json');
  expect((await pipeline.run()).t.files).toBe(1);
  await note('in/200.json');
  await note('in/a b+é 10.json');
  expect((await pipeline.run()).t.files).toBe(1);
  await pipeline.define(reading('in', ", useNotifications => true, backfillInterval => '1 second'"));
  expect((await pipeline.run()).t.files).toBe(1);
  expect(await pipeline.rows('SELECT count(*), sum(id) FROM t')).toEqual(['3,3210']);
});

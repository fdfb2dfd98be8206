import { AthenaClient, CreateWorkGroupCommand } from '@aws-sdk/client-athena';
import { CreateTableCommand } from '@aws-sdk/client-dynamodb';
import { CreateDatabaseCommand, GlueClient } from '@aws-sdk/client-glue';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { PutCommand, ScanCommand } from '@aws-sdk/lib-dynamodb';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { deserialize, serialize } from 'node:v8';
import { gunzipSync, gzipSync } from 'node:zlib';
import { it } from 'vitest';
import { documentClient } from '../../lib/aws/dynamo/items.js';
import { contentOf, GlueCatalog } from '../../lib/aws/glue/catalog.js';
import { S3Store } from '../../lib/aws/s3/object-store.js';
import { checkGoesOn, DEFINITION, record } from '../formats/pipeline.js';
import { DeployedDriver, graphOf } from './deployed-driver.js';
import { advanceHere, expireLease } from './in-process.js';

// Iceberg's metadata holds whole addresses, so the fixture is put back into resources of the very same names.

const FIXTURE = 'test/formats/aws-1.v8.gz';
const NAME = 'format_1';
const bucketNames = ['landing', 'bronze', 'silver', 'gold', 'work'].map((purpose) => [purpose, `format-1-${purpose}`]);
const deployment = {
  ...{
    name: NAME,
    stack: NAME,
    database: NAME,
    helperDatabase: `${NAME}__helpers`,
    workGroup: NAME,
    stateMachineArn: '',
  },
  ...{ buckets: Object.fromEntries(bucketNames), stateTable: `${NAME}_state`, eventTable: `${NAME}_events` },
};
const pipeline = Object.assign(new DeployedDriver(deployment), { graph: graphOf(DEFINITION) });
const [files, dynamo] = [new S3Store(deployment.buckets.work), documentClient()];

async function createResources() {
  const table = (TableName: string, hash: string, range: string, AttributeType) =>
    new CreateTableCommand({
      TableName,
      BillingMode: 'PAY_PER_REQUEST',
      KeySchema: [
        { AttributeName: hash, KeyType: 'HASH' },
        { AttributeName: range, KeyType: 'RANGE' },
      ],
      AttributeDefinitions: [
        { AttributeName: hash, AttributeType: 'S' },
        { AttributeName: range, AttributeType },
      ],
    });
  const Configuration = { ResultConfiguration: { OutputLocation: files.locate('athena-results/') } };
  // On a rig that is kept up, they exist already.
  await Promise.allSettled([
    ...bucketNames.map(([, Bucket]) => new S3Client({}).send(new CreateBucketCommand({ Bucket }))),
    ...[NAME, deployment.helperDatabase].map((Name) =>
      new GlueClient({}).send(new CreateDatabaseCommand({ DatabaseInput: { Name } })),
    ),
    new AthenaClient({ endpoint: process.env.AWS_ENDPOINT_URL }).send(
      new CreateWorkGroupCommand({ Name: NAME, Configuration }),
    ),
    dynamo.send(table(deployment.stateTable, 'pk', 'sk', 'S')),
    dynamo.send(table(deployment.eventTable, 'update_id', 'sequence', 'N')),
  ]);
  await pipeline.wipe();
}

async function everythingStored() {
  const stored = { recordedAt: Date.now(), objects: [], items: [], tables: [] };
  for (const [, bucket] of bucketNames)
    for (const { path } of await files.list(`s3://${bucket}`))
      stored.objects.push([path, await buffer(await files.read(path))]);
  for (const TableName of [deployment.stateTable, deployment.eventTable])
    for (const Item of (await dynamo.send(new ScanCommand({ TableName }))).Items)
      stored.items.push({ TableName, Item });
  for (const [area, database] of [
    ['tables', NAME],
    ['helpers', deployment.helperDatabase],
  ])
    for (const table of await pipeline.glueTables(database))
      stored.tables.push([{ area, name: table.Name }, contentOf(table)]);
  return stored;
}

it('DynamoDB items and Iceberg tables of format 1 open, and their unfinished batch is finished', async () => {
  await createResources();
  if (process.env.LAKELINE_RECORD && !existsSync(FIXTURE)) {
    await record(pipeline, (tamper) =>
      advanceHere(pipeline, randomUUID(), tamper).finally(() => expireLease(pipeline)),
    );
    writeFileSync(FIXTURE, gzipSync(serialize(await everythingStored()), { level: 9 }));
    await pipeline.wipe();
  }
  const { recordedAt, objects, items, tables } = deserialize(gunzipSync(readFileSync(FIXTURE)));
  for (const [path, bytes] of objects) await files.write(path, bytes);
  // Without their time to live, and with events kept for longer, so that the fixture does not age.
  for (const { TableName, Item } of items)
    await dynamo.send(new PutCommand({ TableName, Item: { ...Item, expires: undefined } }));
  pipeline.graph.settings.eventSeconds += (Date.now() - recordedAt) / 1000;
  for (const [table, content] of tables) await new GlueCatalog(deployment).create(table, content);
  await checkGoesOn(pipeline, () => advanceHere(pipeline, randomUUID(), (runtime) => runtime));
});

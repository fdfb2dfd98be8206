import { PutCommand, ScanCommand } from '@aws-sdk/lib-dynamodb';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { deserialize, serialize } from 'node:v8';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { documentClient } from '../../lib/aws/dynamo/items.js';
import { contentOf, GlueCatalog } from '../../lib/aws/glue/catalog.js';
import { S3Store } from '../../lib/aws/s3/object-store.js';
import { createResources, deploymentNamed } from '../formats/aws-resources.js';
import { awsSite } from '../formats/aws-site.js';
import { checkGoesOn, DEFINITION, record } from '../formats/pipeline.js';
import { checkRepairedGoesOn, REPAIRED } from '../formats/repaired.js';
import { SAMPLES } from '../formats/samples/index.js';
import { Upgrade } from '../formats/upgrade.js';
import { DeployedDriver, graphOf } from './deployed-driver.js';
import { advanceHere, expireLease } from './in-process.js';
import { athenaFront } from './rig/index.js';

const FIXTURE = 'test/formats/aws-1.v8.gz';
const deployment = deploymentNamed('format_1');
const pipeline = Object.assign(new DeployedDriver(deployment), { graph: graphOf(DEFINITION) });
const [files, dynamo] = [new S3Store(deployment.buckets.work), documentClient()];

async function everythingStored() {
  const stored = { recordedAt: Date.now(), objects: [], items: [], tables: [] };
  for (const bucket of Object.values(deployment.buckets))
    for (const { path } of await files.list(`s3://${bucket}`))
      stored.objects.push([path, await buffer(await files.read(path))]);
  for (const TableName of [deployment.stateTable, deployment.eventTable])
    for (const Item of (await dynamo.send(new ScanCommand({ TableName }))).Items)
      stored.items.push({ TableName, Item });
  for (const [area, database] of [
    ['tables', deployment.database],
    ['helpers', deployment.helperDatabase],
  ])
    for (const table of await pipeline.glueTables(database))
      stored.tables.push([{ area, name: table.Name }, contentOf(table)]);
  return stored;
}

it('DynamoDB items and Iceberg tables of format 1 open, and their unfinished batch is finished', async () => {
  await createResources(deployment);
  await pipeline.wipe();
  if (process.env.LAKELINE_RECORD && !existsSync(FIXTURE)) {
    await record(pipeline, (tamper) =>
      advanceHere(pipeline, randomUUID(), tamper).finally(() => expireLease(pipeline)),
    );
    writeFileSync(FIXTURE, gzipSync(serialize(await everythingStored()), { level: 9 }));
    await pipeline.wipe();
  }
  const { recordedAt, objects, items, tables } = deserialize(gunzipSync(readFileSync(FIXTURE)));
  for (const [path, bytes] of objects) await files.write(path, bytes);
  // The items lose their time to live, and events are kept for longer, so that the fixture does not age.
  for (const { TableName, Item } of items)
    await dynamo.send(new PutCommand({ TableName, Item: { ...Item, expires: undefined } }));
  pipeline.graph.settings.eventSeconds += (Date.now() - recordedAt) / 1000;
  for (const [table, content] of tables) await new GlueCatalog(deployment).create(table, content);
  await checkGoesOn(pipeline, () => advanceHere(pipeline, randomUUID(), (runtime) => runtime));
});

it.each(SAMPLES)('AWS state of format 1 of the sample $name goes on, and then costs no query', async (sample) => {
  const site = await awsSite(sample);
  const { workGroup, helperDatabase } = site.pipeline.deployment;
  const statements = async () => (await athenaFront.statements()).filter((each) => each.workGroup === workGroup);

  const upgrade = await Upgrade.from('format-1', site, sample);
  await upgrade.loadThirdRound();
  const helpers = (await site.pipeline.glueTables(helperDatabase)).map(({ Name }) => Name);
  expect(helpers.filter((name) => /__b\d+_/.test(name))).toEqual([]);

  const before = (await statements()).length;
  await upgrade.findNothingNew();
  expect((await statements()).slice(before).map(({ sql }) => sql)).toEqual([]);
});

it('AWS state of format 2 opens, and its unfinished repairs are finished', async () =>
  checkRepairedGoesOn(await awsSite(REPAIRED)));

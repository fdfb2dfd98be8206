import { DeleteTableCommand, GlueClient } from '@aws-sdk/client-glue';
import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { DeployedDriver, graphOf } from '../cloud/deployed-driver.js';
import { advanceHere, expireLease } from '../cloud/in-process.js';
import { bytesOf, itemsIn, readContents, writeContents } from './aws-contents.js';
import { feedExistingTables } from './aws-existing-tables.js';
import { createResources, deploymentNamed } from './aws-resources.js';
import { compressed } from './compressed.js';
import { THEIRS, type Sample } from './samples/sample.js';
import type { Site } from './site.js';
import type { Documents } from './stored.js';

/** Runs a sample in this process, on empty resources of the rig. No stack is deployed. */
export async function awsSite({
  name,
  definition,
}: Pick<Sample, 'name' | 'definition'>): Promise<Site & { pipeline: DeployedDriver }> {
  const deployment = deploymentNamed(`format_${name}`);
  const { buckets, stateTable, eventTable, database, helperDatabase } = deployment;
  const pipeline = Object.assign(new DeployedDriver(deployment), { graph: withRecordedMessages(graphOf(definition)) });
  const existingTables = async () => (await pipeline.glueTables(THEIRS)).map(({ Name }) => Name);
  await createResources(deployment, [THEIRS]);
  await pipeline.wipe();
  for (const Name of await existingTables())
    await new GlueClient({}).send(new DeleteTableCommand({ DatabaseName: THEIRS, Name }));

  return {
    kind: 'aws',
    pipeline,
    update: (tamper = (runtime) => runtime, options = {}) =>
      advanceHere(pipeline, randomUUID(), tamper, options).finally(() => expireLease(pipeline)),
    async feed(round) {
      await pipeline.land(round.files);
      await feedExistingTables(round, await existingTables(), deployment);
    },
    documents: () => documentsIn(stateTable, buckets.work),
    stagedFiles: async () =>
      (await pipeline.workFiles('')).map(({ path }) => path).filter((path) => /__b\d+_\d+/.test(path)),
    async save(file) {
      const databases = [database, helperDatabase, THEIRS];
      const contents = await readContents(Object.values(buckets), [stateTable, eventTable], databases);
      writeFileSync(file, compressed(serialize(contents)));
    },
    restore: (file) => writeContents(deserialize(brotliDecompressSync(readFileSync(file)))),
  };
}

/** Recordings in the landing bucket stand in for the brokers, whose address and cluster id change with every start. */
function withRecordedMessages(graph: ReturnType<typeof graphOf>) {
  for (const input of graph.flows.flatMap(({ inputs }) => inputs))
    if (input.kind === 'kafka') input.source.recordings = 'kafka';
  return graph;
}

/** In format 1 an item holds its document as JSON, or as gzip, or names a file of gzip in the work bucket. */
async function documentsIn(stateTable: string, workBucket: string) {
  const documents: Documents = {};
  for (const { pk, sk, json, gzip, file } of await itemsIn(stateTable)) {
    const zipped = file ? await bytesOf(workBucket, file.S) : gzip?.B;
    const text = zipped ? gunzipSync(zipped).toString() : json?.S;
    if (text !== undefined) (documents[pk.S] ??= {})[sk.S] = JSON.parse(text);
  }
  return documents;
}

import { UpdateCommand } from '@aws-sdk/lib-dynamodb';
import { tmpdir } from 'node:os';
import { AthenaEngine } from '../../lib/aws/athena/engine.js';
import { documentClient } from '../../lib/aws/dynamo/items.js';
import { Lease } from '../../lib/aws/dynamo/lease.js';
import { DynamoStateStore } from '../../lib/aws/dynamo/state-store.js';
import { existingGlueTable } from '../../lib/aws/glue/existing-tables.js';
import { S3Store } from '../../lib/aws/s3/object-store.js';
import { secretFromEnvironment } from '../../lib/local/secrets.js';
import { localIngest, localKafka } from '../../lib/sources/in-process-tasks.js';
import { requestFrom } from '../../lib/update/run/request.js';
import { advanceUpdate } from '../../lib/update/run/update.js';
import type { Runtime } from '../../lib/update/runtime.js';
import type { DeployedDriver } from './deployed-driver.js';

/** Plays the advance Lambda in this process, on the stack's own resources, so that a test can cut it off at any write. */
export async function advanceHere(
  { deployment, graph }: DeployedDriver,
  updateId: string,
  tamper: (runtime: Runtime) => Runtime,
) {
  const lease = new Lease(deployment.stateTable, updateId);
  if (!(await lease.acquire())) throw new Error('the lease is taken');
  const state = new DynamoStateStore(deployment, lease);
  const places = {
    sources: new S3Store(deployment.buckets.landing),
    work: new S3Store(deployment.buckets.work),
    scratch: tmpdir(),
  };
  const runtime: Runtime = {
    ...places,
    graph,
    pipelineId: deployment.database,
    engine: new AthenaEngine(deployment, { state }),
    state,
    ingest: localIngest(places),
    kafka: localKafka({ ...places, secrets: secretFromEnvironment }),
    existingTables: existingGlueTable,
    commandFor: (command) => command,
  };
  return advanceUpdate(tamper(runtime), requestFrom(updateId, {}, 'production'));
}

/** As if twenty minutes had passed. */
export async function expireLease({ deployment }: DeployedDriver) {
  await documentClient().send(
    new UpdateCommand({
      TableName: deployment.stateTable,
      Key: { pk: 'lease', sk: 'writer' },
      UpdateExpression: 'SET held_until = :past',
      ExpressionAttributeValues: { ':past': 1 },
    }),
  );
}

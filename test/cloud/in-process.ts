import { UpdateCommand } from '@aws-sdk/lib-dynamodb';
import { tmpdir } from 'node:os';
import { documentClient } from '../../lib/aws/dynamo/items.js';
import { Lease } from '../../lib/aws/dynamo/lease.js';
import { awsRuntime } from '../../lib/aws/runtime.js';
import { localTasks } from '../../lib/local/runtime.js';
import { requestFrom } from '../../lib/update/run/request.js';
import { advanceUpdate } from '../../lib/update/run/update.js';
import type { Runtime } from '../../lib/update/runtime.js';
import type { DeployedDriver } from './deployed-driver.js';

/** Plays the advance Lambda in this process, on the stack's own resources, so that a test can cut it off at any write. */
export async function advanceHere(
  { deployment, graph }: DeployedDriver,
  updateId: string,
  tamper: (runtime: Runtime) => Runtime,
  options: object = {},
) {
  const lease = new Lease(deployment.stateTable, updateId);
  if (!(await lease.acquire())) throw new Error('the lease is taken');
  const tasks = (ports) => localTasks({ ...ports, scratch: tmpdir() });
  const runtime = awsRuntime(deployment, graph, { lease, tasks });
  return advanceUpdate(tamper(runtime), requestFrom(updateId, options, 'production'));
}

/** Expires the lease, as if twenty minutes had passed. */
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

import type { S3ObjectCreatedNotificationEvent, SQSEvent } from 'aws-lambda';
import { MACHINE_VARIABLE } from '../lib/aws/contract/deployment.js';
import { Debounce } from '../lib/aws/dynamo/debounce.js';
import { DynamoStateStore } from '../lib/aws/dynamo/state-store.js';
import { ownBehaviour, ownDeployment } from '../lib/aws/stack/environment.js';
import { startExecution } from '../lib/aws/stack/executions.js';
import { readsOf } from '../lib/pipeline/graph.js';
import { belongsTo } from '../lib/sources/files/discovery.js';
import { arrivalEntry, spellings } from '../lib/sources/files/planner/arrivals.js';
import { ownGraph } from './graph.js';

const deployment = ownDeployment();
const { debounce } = ownBehaviour();
const sources = debounce ? readsOf(ownGraph(), 'files').map(({ source }) => belongsTo(source)) : [];

/** Notes new files in the landing bucket, so that an update need not list the bucket. It may also start an update. */
export async function handler({ Records }: SQSEvent): Promise<void> {
  const objects = Records.map(({ body }) => (JSON.parse(body) as S3ObjectCreatedNotificationEvent).detail);
  const landed = objects
    .filter(({ bucket }) => bucket.name === deployment.buckets.landing)
    .map(({ object }) => object.key);
  const now = new Date();
  await new DynamoStateStore(deployment).putMany([...new Set(landed)].map((key) => arrivalEntry(key, now)));

  const paths = [...landed, ...objects.map(({ bucket, object }) => `s3://${bucket.name}/${object.key}`)].flatMap(
    spellings,
  );
  if (!debounce || !paths.some((path) => sources.some((reads) => reads(path)))) return;
  // The execution is started every time, since the call that noted the first file may have died before starting it.
  const updateId = await new Debounce(deployment.stateTable, debounce).noteArrival();
  await startExecution(process.env[MACHINE_VARIABLE]!, updateId, { cause: 'FILE_ARRIVAL' });
}

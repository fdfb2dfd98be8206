import { Lease } from '../lib/aws/dynamo/lease.js';
import { S3Store } from '../lib/aws/s3/object-store.js';
import { answerTask } from '../lib/aws/s3/task-board.js';
import { isSmallLambda, ownDeployment } from '../lib/aws/stack/environment.js';
import type { IngestTask } from '../lib/sources/files/tasks.js';
import { runIngestTask } from '../lib/sources/files/worker/index.js';
import { removeLeftovers, scratch } from './scratch.js';

const { buckets, stateTable } = ownDeployment();
const ports = {
  sources: new S3Store(buckets.landing),
  work: new S3Store(buckets.work),
  scratch,
  isSmall: isSmallLambda(),
  // This much fits on the Lambda's 10 GB of disk beside its parsed copy, and is done within the 15 minutes.
  largestBytes: 2 * 1024 ** 3,
  // The rest of the disk is left for the parsed copy.
  mostUnpackedBytes: 8 * 1024 ** 3,
};

/** Runs one ingest task, with the parser that a laptop uses. */
export async function handler({ updateId, task }: { updateId: string; task: string }): Promise<void> {
  await Promise.all([new Lease(stateTable, updateId).extend(), removeLeftovers()]);
  await answerTask(ports.work, task, (posted: IngestTask) => runIngestTask(posted, ports));
}

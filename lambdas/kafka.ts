import type { CloudFormationCustomResourceEvent } from 'aws-lambda';
import { setTimeout as sleep } from 'node:timers/promises';
import { BROKERS_VARIABLE } from '../lib/aws/contract/deployment.js';
import { Lease } from '../lib/aws/dynamo/lease.js';
import { S3Store } from '../lib/aws/s3/object-store.js';
import { answerTask } from '../lib/aws/s3/task-board.js';
import { secretFromAws } from '../lib/aws/secrets.js';
import { isSmallLambda, ownDeployment } from '../lib/aws/stack/environment.js';
import { Brokers } from '../lib/sources/kafka/client/brokers.js';
import type { KafkaTask } from '../lib/sources/kafka/tasks.js';
import { runKafkaTask, type KafkaPorts } from '../lib/sources/kafka/worker/index.js';
import { removeLeftovers, scratch } from './scratch.js';

type TopicsEvent = CloudFormationCustomResourceEvent<{ Topics: string[]; Partitions: string }>;

/** The role's policy is as new as the cluster, and MSK takes a while to honour it. */
const NEW_POLICY_MS = 3 * 60_000;
const RETRY_MS = 10_000;

const { buckets, stateTable } = ownDeployment();
const servers = process.env[BROKERS_VARIABLE]?.split(',');
const work = new S3Store(buckets.work);
const ports: KafkaPorts = {
  sources: new S3Store(buckets.landing),
  work,
  scratch,
  isSmall: isSmallLambda(),
  secrets: secretFromAws,
  ownCluster: servers && { servers, tls: true, mechanism: 'AWS_MSK_IAM' },
};

/** Does all the work that needs the brokers: it runs an update's Kafka tasks, and creates the topics at deployment. */
export async function handler(event: { updateId: string; task: string } | TopicsEvent): Promise<object> {
  if ('RequestType' in event) {
    if (event.RequestType !== 'Delete') await createTopics(event.ResourceProperties);
    return {};
  }
  await Promise.all([new Lease(stateTable, event.updateId).extend(), removeLeftovers()]);
  await answerTask(work, event.task, (posted: KafkaTask) => runKafkaTask(posted, ports));
  return {};
}

async function createTopics({ Topics, Partitions }: TopicsEvent['ResourceProperties']): Promise<void> {
  const deadline = Date.now() + NEW_POLICY_MS;
  for (;;) {
    const brokers = await Brokers.of(ports.ownCluster!, ports.secrets);
    try {
      return await brokers.createTopics(Topics, Number(Partitions));
    } catch (error) {
      if (Date.now() > deadline) throw error;
    } finally {
      await brokers.close();
    }
    await sleep(RETRY_MS);
  }
}

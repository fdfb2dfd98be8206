import { Stack } from 'aws-cdk-lib';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { Asset } from 'aws-cdk-lib/aws-s3-assets';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { PARTITIONS, WORK_FOLDERS } from '../state/keys.js';
import type { Catalog } from './catalog.js';
import { grant, grantFiles } from './grants.js';
import { WRITTEN, type Storage } from './storage.js';

export interface CommandLineResources {
  storage: Storage;
  catalog: Catalog;
  stateMachine: IStateMachine;
  alarmTopic: ITopic;
  graphAsset: Asset;
  /** The doctor looks at the notifications of these buckets. */
  notifyingBuckets: string[];
  /** It looks at the versioning of these. */
  givenBuckets: string[];
}

/** Grants what the commands do with `--stack`, apart from reading the sources. Only the state machine writes tables. */
export function grantCommands(grantee: IGrantable, resources: CommandLineResources): void {
  const { storage, catalog, stateMachine, alarmTopic, graphAsset, notifyingBuckets, givenBuckets } = resources;
  const stack = Stack.of(storage);
  const stackArn = stack.formatArn({ service: 'cloudformation', resource: `stack/${stack.stackName}/*` });
  grant(grantee, 'cloudformation', ['DescribeStacks'], [stackArn]);
  grant(grantee, 'states', ['StartExecution', 'ListExecutions'], [stateMachine.stateMachineArn]);
  stateMachine.grantExecution(grantee, 'states:DescribeExecution', 'states:StopExecution');
  grant(grantee, 'dynamodb', ['GetItem', 'Query'], [storage.stateTable.tableArn, storage.eventTable.tableArn]);
  storage.grantPartition(grantee, ['UpdateItem'], PARTITIONS.lease);
  catalog.grantQueries(grantee, 'read');
  for (const purpose of WRITTEN) storage.grantFiles(grantee, 'read', purpose);
  for (const folder of [WORK_FOLDERS.results, WORK_FOLDERS.erasures])
    storage.grantFiles(grantee, 'manage', 'work', `${folder}/`);
  grantFiles(grantee, 'read', graphAsset.bucket, graphAsset.s3ObjectKey);
  grant(grantee, 'sns', ['ListSubscriptionsByTopic'], [alarmTopic.topicArn]);
  for (const [action, names] of Object.entries({
    GetBucketNotification: notifyingBuckets,
    GetBucketVersioning: givenBuckets,
  }))
    for (const name of names) grant(grantee, 's3', [action], [`arn:${stack.partition}:s3:::${name}`]);
}

import { GetBucketNotificationConfigurationCommand, GetBucketVersioningCommand, S3Client } from '@aws-sdk/client-s3';
import { paginateListSubscriptionsByTopic, SNSClient } from '@aws-sdk/client-sns';
import { CLIENT_SETTINGS, S3_SETTINGS } from '../aws/clients.js';
import type { DeploymentOutput } from '../aws/contract/deployment.js';
import type { Finding } from '../aws/contract/findings.js';
import { findingOf, type Probe } from './probe.js';

const UNCHECKED = { cure: 'this could not be checked; look at it in the console', isOptional: true };

function bucketProbe(Bucket: string): Probe<unknown> {
  return {
    ...UNCHECKED,
    name: `events of the bucket ${Bucket}`,
    async run() {
      const client = new S3Client(S3_SETTINGS);
      const settings = await client.send(new GetBucketNotificationConfigurationCommand({ Bucket }));
      if (settings.EventBridgeConfiguration) return undefined;
      return {
        status: 'failed',
        detail: 'it sends no events to EventBridge, so its files start no update',
        cure: 'turn on "Send notifications to Amazon EventBridge" for the bucket',
      };
    },
  };
}

function versioningProbe(Bucket: string): Probe<unknown> {
  return {
    ...UNCHECKED,
    name: `deleting in the bucket ${Bucket}`,
    async run() {
      const client = new S3Client(S3_SETTINGS);
      if ((await client.send(new GetBucketVersioningCommand({ Bucket }))).Status === undefined) return undefined;
      return {
        status: 'warning',
        detail: 'it keeps old versions, so deleted files and erased rows stay in it',
        cure: 'see that a lifecycle rule expires noncurrent versions under lakeline/',
      };
    },
  };
}

function alarmProbe(TopicArn: string): Probe<unknown> {
  return {
    ...UNCHECKED,
    name: 'alarms reach someone',
    async run() {
      const arns: (string | undefined)[] = [];
      for await (const page of paginateListSubscriptionsByTopic(
        { client: new SNSClient(CLIENT_SETTINGS) },
        { TopicArn },
      ))
        arns.push(...(page.Subscriptions ?? []).map(({ SubscriptionArn }) => SubscriptionArn));
      if (arns.some((arn) => arn?.startsWith('arn:'))) return undefined;
      return arns.length > 0
        ? { status: 'warning', detail: 'no subscription has been confirmed', cure: "follow the link in AWS's email" }
        : {
            status: 'warning',
            detail: 'the alarm topic has no subscriber',
            cure: 'set alarms.email, or subscribe to alarmTopic',
          };
    },
  };
}

/** Checks, with the user's own credentials, the settings that a stack relies on and its roles never touch. */
export function probeSurroundings({
  notifyingBuckets = [],
  givenBuckets = [],
  alarmTopicArn,
}: DeploymentOutput): Promise<Finding[]> {
  const probes = [
    ...notifyingBuckets.map(bucketProbe),
    ...givenBuckets.map(versioningProbe),
    alarmProbe(alarmTopicArn!),
  ];
  return Promise.all(probes.map((probe) => findingOf(probe, undefined, UNCHECKED.cure)));
}

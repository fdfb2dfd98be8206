import { Validations } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Schedule, ScheduleExpression } from 'aws-cdk-lib/aws-scheduler';
import { LambdaInvoke } from 'aws-cdk-lib/aws-scheduler-targets';
import { AwsCustomResource, AwsCustomResourcePolicy, PhysicalResourceId } from 'aws-cdk-lib/custom-resources';
import type { Construct } from 'constructs';
import { LakelinePipeline, type LakelinePipelineProps } from 'lakeline/cdk';
import { basename, join } from 'node:path';
import { producerFunction } from '../producer-function.js';
import { REFERENCE_FILES } from './reference.js';

/** The pipeline, which brings MSK and the topics; its reference files; and, unless `-c producer=false`, events. */
export default function music(scope: Construct, props: LakelinePipelineProps): void {
  const pipeline = new LakelinePipeline(scope, 'Pipeline', props);
  addReferenceFiles(scope, pipeline);
  const schedule = String(scope.node.tryGetContext('producer') ?? 'rate(15 minutes)');
  if (schedule !== 'false') addProducer(scope, pipeline, props.path, ScheduleExpression.expression(schedule));
}

/** Each is written when it is new or has changed, so a file that you put in its place stays. */
function addReferenceFiles(scope: Construct, { landingBucket, kafka }: LakelinePipeline): void {
  for (const [Key, Body] of Object.entries(REFERENCE_FILES)) {
    const file = new AwsCustomResource(scope, basename(Key), {
      onUpdate: {
        service: 's3',
        action: 'PutObject',
        parameters: { Bucket: landingBucket.bucketName, Key, Body },
        physicalResourceId: PhysicalResourceId.of(Key),
      },
      policy: AwsCustomResourcePolicy.fromSdkCalls({ resources: [landingBucket.arnForObjects(Key)] }),
      installLatestAwsSdk: false,
    });
    // If MSK fails, the rollback can delete the bucket only while that is empty.
    file.node.addDependency(kafka!);
  }
}

function addProducer(scope: Construct, pipeline: LakelinePipeline, path: string, schedule: ScheduleExpression): void {
  const { vpc, cluster } = pipeline.kafka!;
  const producer = producerFunction(scope, {
    entry: join(path, 'producer.ts'),
    vpc,
    environment: { BROKERS: cluster!.bootstrapServers },
  });
  cluster!.grantProduce(producer);
  const role = new Role(scope, 'ProducingRole', { assumedBy: new ServicePrincipal('scheduler.amazonaws.com') });
  const target = new LambdaInvoke(producer, { role, retryAttempts: 2 });
  // A rate also fires when it is created, by which time the topics must be there.
  new Schedule(scope, 'Producing', { schedule, target }).node.addDependency(pipeline.kafka!, producer);
  Validations.of(role).acknowledge({ id: 'AwsSolutions-IAM5', reason: 'It invokes any version of the producer.' });
}

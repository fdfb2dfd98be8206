import { App, CfnOutput, Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { Key } from 'aws-cdk-lib/aws-kms';
import { SqsSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { DefinitionBody, JsonPath, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { LakelinePipeline, RunPipeline } from '../../../dist/lib/cdk/index.js';

// This app puts two stages of one pipeline in one stack, with every trigger and every way of watching them.
const app = new App();
const stack = new Stack(app, app.node.getContext('stack'));
const common = { path: app.node.getContext('pipeline'), removalPolicy: RemovalPolicy.DESTROY };

const watched = new LakelinePipeline(stack, 'Watched', {
  ...common,
  encryptionKey: new Key(stack, 'Key', { removalPolicy: RemovalPolicy.DESTROY }),
  onFileArrival: { quietPeriod: Duration.seconds(6) },
  alarms: { maxFailurePercent: { 'raw.positive': 10 } },
});
new LakelinePipeline(stack, 'Ticking', { ...common, continuous: Duration.seconds(30), dashboard: false });

const heard = new Queue(stack, 'Heard');
watched.alarmTopic.addSubscription(new SqsSubscription(heard, { rawMessageDelivery: true }));
watched.onUpdateEnded('Ended', { target: new SqsQueue(heard) });

const run = new RunPipeline(stack, 'Run', {
  pipeline: watched,
  fullRefresh: JsonPath.listAt('$.tables'),
  cascade: true,
  outputPath: '$.Output',
});
const own = new StateMachine(stack, 'Own', { definitionBody: DefinitionBody.fromChainable(run) });

new CfnOutput(stack, 'HeardUrl', { value: heard.queueUrl });
new CfnOutput(stack, 'OwnArn', { value: own.stateMachineArn });

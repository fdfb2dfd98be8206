// This app hands the construct every kind of CDK object that it takes, and takes back every kind that it gives.
// The app prints its templates. The pipeline in the working folder must read Kafka.
import { App, Duration, RemovalPolicy, Size, Stack, Tags } from 'aws-cdk-lib';
import { SubnetType, Vpc } from 'aws-cdk-lib/aws-ec2';
import { SnsTopic } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { ScheduleExpression } from 'aws-cdk-lib/aws-scheduler';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { DefinitionBody, JsonPath, Pass, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { LakelinePipeline, RunPipeline } from 'lakeline/cdk';

const context = { 'aws:cdk:bundling-stacks': [], '@aws-cdk/aws-iam:minimizePolicies': true };
const app = new App({ outdir: 'cdk.out', context });
Tags.of(app).add('team', 'data');

const data = new Stack(app, 'Data');
const [encryptionKey, topic, vpc] = [new Key(data, 'Key'), new Topic(data, 'Topic'), new Vpc(data, 'Vpc')];
const pipeline = new LakelinePipeline(data, 'Pipeline', {
  path: '.',
  schedule: ScheduleExpression.rate(Duration.hours(1)),
  onFileArrival: { quietPeriod: Duration.seconds(30) },
  continuous: Duration.minutes(5),
  removalPolicy: RemovalPolicy.DESTROY,
  maxBytesScanned: Size.gibibytes(10),
  alarms: { topic, staleAfter: Duration.hours(4) },
  kafka: { vpc, vpcSubnets: { subnetType: SubnetType.PRIVATE_WITH_EGRESS } },
  encryptionKey,
});
pipeline.onUpdateEnded('Ended', { target: new SnsTopic(topic) });
pipeline.metric('Lag', { period: Duration.hours(1) }).createAlarm(data, 'Late', { threshold: 1, evaluationPeriods: 1 });
for (const reader of pipeline.sourceReaders)
  reader.grantPrincipal.addToPrincipalPolicy(new PolicyStatement({ actions: ['kms:Decrypt'], resources: ['*'] }));

const users = new Stack(app, 'Users');
pipeline.grantRead(new Role(users, 'Analyst', { assumedBy: new ServicePrincipal('glue.amazonaws.com') }), 'gold');
const producer = new LambdaFunction(users, 'Producer', {
  runtime: Runtime.NODEJS_24_X,
  code: Code.fromInline('exports.handler = () => {}'),
  handler: 'index.handler',
  vpc,
});
pipeline.landingBucket.grantPut(producer);
pipeline.kafka!.cluster!.grantProduce(producer);
const update = new RunPipeline(users, 'Update', { pipeline, refresh: JsonPath.listAt('$.tables') });
const steps = new Pass(users, 'Before').next(update).next(new Pass(users, 'After'));
new StateMachine(users, 'Workflow', { definitionBody: DefinitionBody.fromChainable(steps) });

console.log(JSON.stringify(app.synth().stacks.map(({ template }) => template)));

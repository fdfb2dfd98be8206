import { Duration, Stack } from 'aws-cdk-lib';
import { Annotations, Match, Template } from 'aws-cdk-lib/assertions';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { describe, expect, it } from 'vitest';
import { kafkaTable } from '../support/kafka.js';
import { CLUSTER_ARN, MSK_VARIANTS, stackOf } from '../support/synth.js';

const OWN = kafkaTable("subscribe => 'plays,logins'");
const OUTSIDE = kafkaTable("subscribe => 'r', bootstrapServers => 'b.example.com:9092', secret => 'prod/kafka'", 'r');

/** Returns the policy statements of the role whose id holds `role`. */
function statementsOf(template: Template, role: string) {
  return Object.entries(template.findResources('AWS::IAM::Policy'))
    .filter(([id]) => new RegExp(`${role}(Service)?Role`).test(id))
    .flatMap(([, { Properties }]) => Properties.PolicyDocument.Statement);
}
const granting = (template: Template, role: string, action: string) =>
  statementsOf(template, role).filter(({ Action }) => [Action].flat().includes(action));
const inVpc = (template: Template) =>
  Object.keys(template.findResources('AWS::Lambda::Function', { Properties: { VpcConfig: Match.anyValue() } }));

describe('a pipeline that reads Kafka', () => {
  it('gets MSK Serverless, a VPC with no way out, its topics and the price', () => {
    const { stack, pipeline } = stackOf(OWN);
    const { cluster, vpc } = pipeline.kafka!;
    const code = { runtime: Runtime.NODEJS_24_X, handler: 'index.handler', code: Code.fromInline('//') };
    cluster!.grantProduce(new LambdaFunction(stack, 'Producer', { ...code, vpc }));
    cluster!.grantProduce(new LambdaFunction(stack, 'Unbound', code));
    const template = Template.fromStack(stack);

    template.hasResourceProperties('AWS::MSK::ServerlessCluster', {
      ClientAuthentication: { Sasl: { Iam: { Enabled: true } } },
    });
    template.resourceCountIs('AWS::EC2::NatGateway', 0);
    template.resourceCountIs('AWS::EC2::InternetGateway', 0);
    template.resourcePropertiesCountIs('AWS::EC2::VPCEndpoint', { VpcEndpointType: 'Gateway' }, 2);
    template.resourcePropertiesCountIs('AWS::EC2::SecurityGroupIngress', { FromPort: 9098, ToPort: 9098 }, 2);
    template.hasResource('AWS::CloudFormation::CustomResource', {
      Properties: { Topics: ['logins', 'plays'], Partitions: 3 },
      DependsOn: Match.arrayWith([Match.stringLikeRegexp('Brokersfrom.*Reader')]),
    });
    expect(inVpc(template)).toEqual([expect.stringContaining('KafkaReader'), expect.stringContaining('Producer')]);
    expect(JSON.stringify(granting(template, 'Producer', 'kafka-cluster:WriteData'))).toMatch(
      /:topic\/.*\/logins.*\/plays/,
    );
    expect(granting(template, 'Reader', 'kafka-cluster:WriteData')).toEqual([]);
    expect(Object.keys(template.findOutputs('*')).join()).toMatch(
      /ClusterArn.*BootstrapServers.*SecurityGroup.*Subnets/,
    );
    Annotations.fromStack(stack).hasInfo('*', Match.stringLikeRegexp('6 partitions costs about \\$554 a month'));
  });

  it('starts its timers once the topics are made, and waits for an idle reader to wake', () => {
    const template = Template.fromStack(stackOf(OWN, () => ({ continuous: Duration.minutes(5) })).stack);
    template.hasResource('AWS::Scheduler::Schedule', {
      DependsOn: Match.arrayWith([Match.stringLikeRegexp('KafkaTopics')]),
    });
    const [{ Properties }] = Object.values(template.findResources('AWS::StepFunctions::StateMachine'));
    const parts = Properties.DefinitionString['Fn::Join'][1].filter((part) => typeof part === 'string');
    const { Retry } = JSON.parse(parts.join('')).States.Ingest.ItemProcessor.States['Read Kafka'];
    const waking = Retry.find(({ ErrorEquals }) => /ResourceNotReady|States.ALL/.test(ErrorEquals.join()));
    expect(waking.MaxAttempts * waking.IntervalSeconds).toBe(300);
  });

  it('lets a producer of another stack write, and only the topics given for a pattern', () => {
    const { stack, pipeline } = stackOf(kafkaTable("subscribePattern => 'plays.*'"));
    const { cluster, vpc } = pipeline.kafka!;
    const other = new Stack(stack.node.root, 'Other');
    const code = { runtime: Runtime.NODEJS_24_X, handler: 'index.handler', code: Code.fromInline('//') };
    const producer = new LambdaFunction(other, 'Producer', { ...code, vpc });
    expect(() => cluster!.grantProduce(producer)).toThrow('give grantProduce the topics');
    cluster!.grantProduce(producer, ['plays-eu']);
    const template = Template.fromStack(other);
    template.resourcePropertiesCountIs('AWS::EC2::SecurityGroupIngress', { FromPort: 9098 }, 1);
    expect(JSON.stringify(granting(template, 'Producer', 'kafka-cluster:WriteData'))).toMatch(/^[^*]*plays-eu[^*]*$/);
  });

  it('refuses an existing cluster that its Lambda could not reach', () => {
    expect(() => stackOf(OWN, () => ({ kafka: { existingCluster: { arn: CLUSTER_ARN } } }))).toThrow('kafka.vpc');
  });

  it('can have a provisioned cluster in a VPC of yours', () => {
    const { stack } = stackOf(OWN + OUTSIDE, (stack) => ({ kafka: MSK_VARIANTS.provisioned(stack) }));
    const template = Template.fromStack(stack);
    template.resourceCountIs('AWS::EC2::VPC', 1);
    template.resourceCountIs('AWS::MSK::ServerlessCluster', 0);
    template.hasResourceProperties('AWS::MSK::Cluster', { NumberOfBrokerNodes: 2 });
    Annotations.fromStack(stack).hasInfo('*', Match.stringLikeRegexp('costs about \\$87 a month'));
  });

  it('can use an existing cluster, and only reads its topics', () => {
    const template = Template.fromStack(stackOf(OWN, (stack) => ({ kafka: MSK_VARIANTS.existing(stack) })).stack);
    expect(JSON.stringify(template.toJSON())).not.toMatch(/AWS::MSK|CreateTopic/);
    template.resourcePropertiesCountIs('AWS::EC2::SecurityGroupIngress', { FromPort: 9098 }, 1);
    expect(granting(template, 'Reader', 'kafka-cluster:ReadData')[0].Resource).toEqual(
      ['logins', 'plays'].map((topic) => `${CLUSTER_ARN.replace(':cluster/', ':topic/')}/${topic}`),
    );
  });

  it('gets no cluster and no VPC for brokers of its own, and only the reader gets the secret', () => {
    const template = Template.fromStack(stackOf(OUTSIDE).stack);
    expect(JSON.stringify(template.toJSON())).not.toMatch(/AWS::MSK|AWS::EC2|resolve:secretsmanager/);
    expect(JSON.stringify(granting(template, 'Reader', 'secretsmanager:GetSecretValue'))).toContain(
      ':secret:prod/kafka-??????',
    );
    expect(granting(template, 'Advance', 'secretsmanager:GetSecretValue')).toEqual([]);
  });

  it('is refused if the new VPC would cut it off from other brokers', () => {
    expect(() => stackOf(OWN + OUTSIDE)).toThrow('give a kafka.vpc that reaches them');
  });
});

describe('a pipeline that reads an existing table', () => {
  const SQL = 'CREATE STREAMING TABLE copy AS SELECT * FROM STREAM(shop.orders)';

  it('may read that table and its folder, and no other', () => {
    const existingTables = { 'shop.orders': 's3://theirs/data/orders/', 'shop.unread': 's3://theirs/unread' };
    const template = Template.fromStack(stackOf(SQL, () => ({ existingTables })).stack);
    const foreign = statementsOf(template, 'Advance').filter((each) => /theirs|\/shop/.test(JSON.stringify(each)));
    expect(foreign.flatMap(({ Action }) => Action).filter((action) => !/:(Batch)?(Get|List)/.test(action))).toEqual([]);
    expect(JSON.stringify(foreign).match(/:(table|database|::)[^"]*/g)).toEqual([
      ':database/shop',
      ':table/shop/orders',
      ':::theirs',
      ':::theirs/data/orders/*',
    ]);
  });

  it('must say where its files are', () => {
    expect(() => Template.fromStack(stackOf(SQL).stack)).toThrow(/pipeline.sql:1: .*existingTables: \{ 'shop.orders'/);
  });
});

it('gives the OpenLineage secret to the advance Lambda alone', () => {
  const configuration = {
    'lakeline.openLineage.url': 'https://catalog.example',
    'lakeline.openLineage.secret': 'prod/catalog',
  };
  const template = Template.fromStack(
    stackOf('CREATE MATERIALIZED VIEW v AS SELECT 1 AS a', () => ({ configuration })).stack,
  );
  const readers = (role: string) => JSON.stringify(granting(template, role, 'secretsmanager:GetSecretValue'));
  expect([readers('Advance'), readers('Ingest'), readers('Note')]).toEqual([
    expect.stringContaining(':secret:prod/catalog-??????'),
    '[]',
    '[]',
  ]);
});

it('gives the notice of an ignored option at synthesis', () => {
  const { stack } = stackOf(
    "CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', format => 'csv', multiLine => false)",
  );
  Annotations.fromStack(stack).hasWarning('*', Match.stringLikeRegexp('the option multiLine is ignored'));
});

import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { AwsSolutionsChecks } from 'cdk-nag';
import { describe, expect, it } from 'vitest';
import { kafkaTable } from '../support/kafka.js';
import { arn, simulator } from '../support/policies.js';
import { exampleStacks, MSK_VARIANTS, stackOf } from '../support/synth.js';

const SQL = `
  CREATE STREAMING TABLE bronze_raw AS SELECT * FROM STREAM read_files('s3://theirs/orders/*.csv', format => 'csv');
  CREATE MATERIALIZED VIEW gold_total AS SELECT count(*) AS n FROM bronze_raw;`;

function guarded() {
  const { stack, pipeline } = stackOf(SQL, (stack) => ({
    databaseName: 'shop',
    encryptionKey: new Key(stack, 'Key', { enableKeyRotation: true }),
    onFileArrival: true,
    continuous: Duration.seconds(30),
    removalPolicy: RemovalPolicy.DESTROY,
  }));
  pipeline.grantRead(new Role(stack, 'Analyst', { assumedBy: new AccountRootPrincipal() }), 'gold');
  return stack;
}

const named = (service: string, actions: string) => actions.split(' ').map((action) => `${service}:${action}`);
const FILES = named('s3', 'GetObject PutObject DeleteObject AbortMultipartUpload ListMultipartUploadParts');
const TABLES = named(
  'glue',
  'GetTable GetTables GetPartitions BatchGetPartition CreateTable UpdateTable DeleteTable GetTableVersions BatchDeleteTableVersion',
);

describe('a policy simulation', () => {
  it('allows all that Athena does as the advance Lambda, in its own resources only', async () => {
    const may = simulator(Template.fromStack(guarded()), 'AdvanceRole');
    const needs: [string[], string[], object?][] = [
      [
        named('athena', 'StartQueryExecution StopQueryExecution GetQueryExecution GetQueryResults GetWorkGroup'),
        [arn('athena', 'workgroup/shop')],
      ],
      [['athena:GetDataCatalog'], [arn('athena', 'datacatalog/AwsDataCatalog')]],
      [
        TABLES,
        ['catalog', 'database/shop', 'table/shop/t', 'database/shop__helpers', 'table/shop__helpers/t'].map((name) =>
          arn('glue', name),
        ),
      ],
      [['glue:GetDatabase'], ['catalog', 'database/shop', 'database/default'].map((name) => arn('glue', name))],
      [
        named('s3', 'GetBucketLocation ListBucket ListBucketMultipartUploads'),
        ['bronze', 'silver', 'gold', 'work'].map((name) => `arn:aws:s3:::${name}`),
      ],
      [
        FILES,
        ['gold/tables/t/data/a.parquet', 'work/athena-results/a.csv', 'work/staging/a'].map(
          (name) => `arn:aws:s3:::${name}`,
        ),
      ],
      [named('kms', 'Decrypt GenerateDataKey'), [arn('kms', 'key/key')]],
      [['cloudwatch:PutMetricData'], ['*'], { 'cloudwatch:namespace': 'Lakeline' }],
      [['events:PutEvents'], [arn('events', 'event-bus/default')], { 'events:source': 'lakeline' }],
    ];
    for (const [actions, resources, context] of needs)
      for (const resource of resources) expect(await may(actions, resource, context), resource).toEqual(actions);

    expect(
      [
        await may(TABLES, arn('glue', 'table/other/t')),
        await may(['glue:DeleteDatabase'], arn('glue', 'database/shop')),
        await may(['athena:StartQueryExecution'], arn('athena', 'workgroup/primary')),
        await may(FILES, 'arn:aws:s3:::landing/a.csv'),
        await may(named('s3', 'PutBucketPolicy DeleteBucket'), 'arn:aws:s3:::gold'),
        await may(['cloudwatch:PutMetricData'], '*', { 'cloudwatch:namespace': 'Other' }),
        await may(['logs:PutLogEvents'], arn('logs', 'log-group:other:log-stream:a')),
      ].flat(),
    ).toEqual([]);
  });

  it('keeps the Lambdas that meet outside input away from the tables and the checkpoints', async () => {
    const template = Template.fromStack(guarded());
    const [ingest, note] = [simulator(template, 'IngestRole'), simulator(template, 'NoteRole')];
    const onFile = (path: string) => ingest(FILES, `arn:aws:s3:::${path}`);
    expect([await onFile('landing/a'), await onFile('theirs/orders/a')]).toEqual([['s3:GetObject'], ['s3:GetObject']]);
    expect(await onFile('work/staging/a')).toEqual(['s3:PutObject', 's3:AbortMultipartUpload']);
    for (const path of ['theirs/private/a', 'gold/tables/t/a', 'work/state/a'])
      expect(await onFile(path), path).toEqual([]);

    const writes = named('dynamodb', 'UpdateItem PutItem BatchWriteItem');
    const inPartition = (may, key: string) =>
      may(writes, arn('dynamodb', 'table/state'), { 'dynamodb:LeadingKeys': [key] });
    expect([await inPartition(ingest, 'lease'), await inPartition(note, 'arrivals')]).toEqual([
      ['dynamodb:UpdateItem'],
      ['dynamodb:BatchWriteItem'],
    ]);
    expect([await inPartition(ingest, 'tables'), await inPartition(note, 'tables')]).toEqual([[], []]);
  });

  it("lets a schedule leave a dead letter under the pipeline's key", async () => {
    const may = simulator(Template.fromStack(guarded()), 'SchedulerRole');
    const writes = named('kms', 'Decrypt GenerateDataKey');
    expect(await may([...writes, 'kms:ScheduleKeyDeletion'], arn('kms', 'key/key'))).toEqual(writes);
  });

  it('lets a reader of one layer read that, and nothing else', async () => {
    const may = simulator(Template.fromStack(guarded()), 'Analyst');
    expect(await may(FILES, 'arn:aws:s3:::gold/tables/gold_total/a')).toEqual(['s3:GetObject']);
    expect(await may(TABLES, arn('glue', 'table/shop/gold_total'))).toEqual(TABLES.slice(0, 4));
    expect(await may(named('kms', 'Decrypt Encrypt'), arn('kms', 'key/key'))).toEqual(['kms:Decrypt']);
    expect([
      await may(FILES, 'arn:aws:s3:::bronze/tables/bronze_raw/a'),
      await may(TABLES, arn('glue', 'table/shop/bronze_raw')),
    ]).toEqual([[], []]);
  });
});

it('encrypts with the given key, bars public access and plain HTTP, and caps a scan', () => {
  const template = Template.fromStack(guarded());
  const key = { 'Fn::GetAtt': [Match.stringLikeRegexp('^Key'), 'Arn'] };
  template.allResourcesProperties('AWS::S3::Bucket', {
    BucketEncryption: {
      ServerSideEncryptionConfiguration: [{ ServerSideEncryptionByDefault: { KMSMasterKeyID: key } }],
    },
    PublicAccessBlockConfiguration: { BlockPublicPolicy: true, RestrictPublicBuckets: true },
  });
  template.allResourcesProperties('AWS::DynamoDB::Table', { SSESpecification: { KMSMasterKeyId: key } });
  for (const type of ['AWS::SQS::Queue', 'AWS::SNS::Topic'])
    template.allResourcesProperties(type, { KmsMasterKeyId: key });
  const tlsOnly = Match.objectLike({ Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } });
  for (const type of ['AWS::S3::BucketPolicy', 'AWS::SQS::QueuePolicy', 'AWS::SNS::TopicPolicy'])
    template.allResourcesProperties(type, { PolicyDocument: { Statement: Match.arrayWith([tlsOnly]) } });
  template.hasResourceProperties('AWS::Athena::WorkGroup', {
    WorkGroupConfiguration: {
      BytesScannedCutoffPerQuery: 1024 ** 4,
      ResultConfiguration: { EncryptionConfiguration: { KmsKey: key } },
    },
  });
});

describe('cdk-nag', () => {
  const findings = (stack) =>
    new AwsSolutionsChecks()
      .validateScope(stack)
      .violations.flatMap(({ ruleName, violatingResources }) =>
        violatingResources.map(({ constructPath }) => `${ruleName} ${constructPath}`),
      );

  it.each(Object.entries(exampleStacks()))('finds nothing unexplained in the example %s', (_, stack) => {
    expect(findings(stack())).toEqual([]);
  });

  it('finds nothing unexplained with every option, or with MSK', () => {
    const ofPipeline = (stack) => findings(stack).filter((finding) => !/Shop\/(Mine|Analyst|Theirs)/.test(finding));
    const kafkas = [() => ({}), ...Object.values(MSK_VARIANTS)];
    const stacks = kafkas.map(
      (kafka) => stackOf(kafkaTable("subscribe => 'plays'"), (stack) => ({ kafka: kafka(stack) })).stack,
    );
    expect([guarded(), ...stacks].flatMap(ofPipeline)).toEqual([]);
  });

  it("is not silenced for the stack's other resources", () => {
    const stack = guarded();
    new Bucket(stack, 'Mine');
    expect(findings(stack)).toContain('AwsSolutions-S1 Shop/Mine/Resource');
  });
});

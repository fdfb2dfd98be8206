import { Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { ScheduleExpression } from 'aws-cdk-lib/aws-scheduler';
import { describe, expect, it } from 'vitest';
import { LakelinePipeline, type LakelinePipelineProps } from '../../lib/cdk/index.js';
import { definitionFiles, tempFolder } from '../support/folder.js';
import { bareStack } from '../support/synth.js';

function synth(...pipelines: Partial<LakelinePipelineProps>[]) {
  const stack = bareStack('Shop-dev');
  pipelines.forEach(
    (props, index) => new LakelinePipeline(stack, `Sales${index}`, { path: 'examples/retail', ...props }),
  );
  return Template.fromStack(stack);
}

const reading = (path: string) =>
  tempFolder(
    definitionFiles(`CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('${path}', format => 'csv')`),
  );
const DATA = ['AWS::S3::Bucket', 'AWS::DynamoDB::Table', 'AWS::Glue::Database'];

describe('LakelinePipeline', () => {
  it('keeps the ids of what holds data, and keeps the data when the stack goes', () => {
    const template = synth({});
    const resources = DATA.flatMap((type) => Object.entries(template.findResources(type)));
    expect(resources.map(([id]) => id)).toMatchInlineSnapshot(`
      [
        "Sales0StorageLandingEF4CD819",
        "Sales0StorageBronze0D3D8C09",
        "Sales0StorageSilverCAD13231",
        "Sales0StorageGold402149D7",
        "Sales0StorageWorkC2AAEE1E",
        "Sales0StorageState99FC1A6E",
        "Sales0StorageEventLogD04D3DB8",
        "Sales0CatalogDatabase2B2C9345",
        "Sales0CatalogHelperDatabase77E39CA9",
      ]
    `);
    expect(new Set(resources.map(([, { DeletionPolicy }]) => DeletionPolicy))).toEqual(
      new Set(['RetainExceptOnCreate']),
    );
    template.resourceCountIs('AWS::Scheduler::Schedule', 0);
    template.allResourcesProperties('AWS::Lambda::Function', {
      Runtime: Match.stringLikeRegexp('^nodejs24.x$|^python'),
    });
  });

  it('takes a schedule and a removal policy, and gives two pipelines their own databases', () => {
    const template = synth(
      { schedule: ScheduleExpression.rate(Duration.hours(1)), removalPolicy: RemovalPolicy.DESTROY },
      { removalPolicy: RemovalPolicy.DESTROY },
    );
    template.hasResourceProperties('AWS::Scheduler::Schedule', {
      ScheduleExpression: 'rate(1 hour)',
      Target: { Input: '{"cause":"SCHEDULE"}' },
    });
    for (const type of DATA) template.allResources(type, { DeletionPolicy: 'Delete' });
    expect(
      Object.values(template.findResources('AWS::Glue::Database')).map(
        ({ Properties }) => Properties.DatabaseInput.Name,
      ),
    ).toEqual(['shop_dev_sales0', 'shop_dev_sales0__helpers', 'shop_dev_sales1', 'shop_dev_sales1__helpers']);
  });

  it.each([
    [{}, []],
    [{ continuous: Duration.seconds(10) }, [60 * 60]],
    [{ schedule: ScheduleExpression.rate(Duration.days(1)) }, [3 * 86_400]],
    [{ schedule: ScheduleExpression.cron({ minute: '0' }), alarms: { staleAfter: Duration.hours(2) } }, [7200]],
  ])('alarms on silence after three periods or as told (%#)', (props, seconds) => {
    const alarms = synth(props).findResources('AWS::CloudWatch::Alarm', {
      Properties: { TreatMissingData: 'breaching' },
    });
    expect(Object.values(alarms).map(({ Properties }) => Properties.Period * Properties.EvaluationPeriods)).toEqual(
      seconds,
    );
  });

  it('refuses at synthesis what cannot run on AWS', () => {
    expect(() => synth({ path: reading('/data/orders') })).toThrow(
      'pipeline.sql:1: error: AWS cannot read /data/orders',
    );
    expect(() => synth({ databaseName: 'My-Db' })).toThrow('databaseName "My-Db" must be');
    expect(() => synth({ continuous: Duration.seconds(45) })).toThrow('continuous is 45 s, but must be');
    expect(() => synth({ alarms: { staleAfter: Duration.days(8) } })).toThrow('1 minute to 7 days');
    expect(() => synth({ alarms: { maxFailurePercent: { 'silver_orders.hasid': 1 } } })).toThrow(
      'did you mean "silver_orders.has_id"',
    );
  });
});

it.each([
  ['constructs', 'constructs.Construct'],
  ['aws-cdk-lib', 'aws-cdk-lib.Stack'],
])('an app with another version of %s is told how to get one copy', (library, fqn) => {
  class OfOtherVersion extends Stack {}
  Object.defineProperty(OfOtherVersion, Symbol.for('jsii.rtti'), { value: { fqn, version: '1.2.3' } });
  class UsersStack extends OfOtherVersion {}
  expect(() => new LakelinePipeline(new UsersStack(), 'Pipeline', { path: 'examples/retail' })).toThrow(
    new RegExp(`uses ${library} 1.2.3, but Lakeline has loaded its own \\d.*install-links=true`),
  );
});

import { App, CfnOutput, Stack } from 'aws-cdk-lib';
import { SfnStateMachine } from 'aws-cdk-lib/aws-events-targets';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { ScheduleExpression } from 'aws-cdk-lib/aws-scheduler';
import { LakelinePipeline } from '../../../dist/lib/cdk/index.js';

// This app chains two pipelines in a small account, where they share one bucket under a key of the platform's.
const NEVER = ScheduleExpression.cron({ year: '2099', minute: '0' });
const app = new App();
const stack = new Stack(app, app.node.getContext('stack'));
const encryptionKey = new Key(stack, 'Key');
const lake = new Bucket(stack, 'Lake', { encryptionKey });
const pipeline = (id: string, more = {}) =>
  new LakelinePipeline(stack, id, {
    path: `${app.node.getContext('folder')}/${id.toLowerCase()}`,
    buckets: { landing: lake, bronze: lake, silver: lake, gold: lake, work: lake },
    encryptionKey,
    smallAccount: true,
    dashboard: false,
    ...more,
  });
const [sales, reports] = [pipeline('Sales'), pipeline('Reports', { onFileArrival: true, schedule: NEVER })];
reports.readFrom(sales);
sales.onUpdateEnded('Failed', { states: ['FAILED'], target: new SfnStateMachine(reports.stateMachine) });

const operator = new Role(stack, 'Operator', { assumedBy: new AccountRootPrincipal() });
for (const each of [sales, reports]) each.grantCommandLine(operator);
new CfnOutput(stack, 'OperatorArn', { value: operator.roleArn });

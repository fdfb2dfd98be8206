import { App, Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { ScheduleExpression } from 'aws-cdk-lib/aws-scheduler';
import { basename, resolve } from 'node:path';
import { DefinitionError } from '../lib/pipeline/problems.js';
import { addPipeline } from './add-pipeline.js';

// Deploys one pipeline: cdk deploy -c pipeline=FOLDER -c stack=NAME -c schedule='rate(1 hour)' -c removal=destroy
// -c onFileArrival=true -c continuous=SECONDS -c mode=development -c email=ADDRESS
// -c smallAccount=true -c maxConcurrentTasks=COUNT -c lakeFormation=true -c logRetention=DAYS
// -c existingTables='{"db.table":"s3://bucket/folder"}' -c kafka='{"partitions":6}' -c configuration='{"key":"value"}'

const app = new App();
const setting = (key: string): string | undefined => app.node.tryGetContext(key) as string | undefined;
const path = setting('pipeline') ?? 'examples/music';
const stackName = setting('stack') ?? `lakeline-${basename(resolve(path)).replace(/[^A-Za-z0-9]+/g, '-')}`;
const schedule = setting('schedule');
const continuous = setting('continuous');
const numberSetting = (key: string): number | undefined =>
  setting(key) === undefined ? undefined : Number(setting(key));
const jsonSetting = <Value>(key: string): Value => JSON.parse(setting(key) ?? '{}') as Value;

try {
  addPipeline(new Stack(app, stackName), {
    path,
    configuration: jsonSetting('configuration'),
    databaseName: stackName.toLowerCase().replaceAll('-', '_'),
    schedule: schedule === undefined ? undefined : ScheduleExpression.expression(schedule),
    onFileArrival: setting('onFileArrival') === 'true',
    continuous: continuous === undefined ? undefined : Duration.seconds(Number(continuous)),
    mode: setting('mode') === 'development' ? 'development' : undefined,
    alarms: { email: setting('email') },
    existingTables: jsonSetting('existingTables'),
    kafka: jsonSetting('kafka'),
    smallAccount: setting('smallAccount') === 'true',
    maxConcurrentTasks: numberSetting('maxConcurrentTasks'),
    lakeFormation: setting('lakeFormation') === 'true',
    logRetention: numberSetting('logRetention'),
    removalPolicy: setting('removal') === 'destroy' ? RemovalPolicy.DESTROY : undefined,
  });
  app.synth();
} catch (error) {
  if (!(error instanceof DefinitionError)) throw error;
  console.error(error.message);
  process.exit(2);
}

import { CloudWatchClient, GetMetricStatisticsCommand } from '@aws-sdk/client-cloudwatch';
import { GetDatabaseCommand, GlueClient } from '@aws-sdk/client-glue';
import { ListBucketsCommand, S3Client } from '@aws-sdk/client-s3';
import { DescribeExecutionCommand, SFNClient } from '@aws-sdk/client-sfn';
import { DeleteMessageCommand, ReceiveMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, it, vi } from 'vitest';
import { startExecution } from '../../../lib/aws/stack/executions.js';
import { findDeployment } from '../../../lib/aws/stack/find-deployment.js';
import { lakeline } from '../../support/cli.js';
import { definitionFiles, jsonLines, writeFiles } from '../../support/folder.js';
import { patiently } from '../../support/time-limits.js';
import { applyStack, DeployedDriver, freshStackName } from '../deployed-driver.js';
import { rig } from '../rig/index.js';

// The tests run in order on one deployment of operations-app.ts.

const APP = 'test/cloud/stacks/operations-app.ts';
const context = { stack: freshStackName(), pipeline: mkdtempSync(join(tmpdir(), 'lakeline-definition-')) };
let [watched, ticking, outputs]: [DeployedDriver, DeployedDriver, Record<string, string>] = [] as never;

beforeAll(async () => {
  writeFiles(
    context.pipeline,
    definitionFiles(`CREATE STREAMING TABLE raw (CONSTRAINT positive EXPECT (id > 0), CONSTRAINT small EXPECT (id < 100) ON VIOLATION FAIL UPDATE)
      AS SELECT * FROM STREAM read_files('in', format => 'json', schema => 'id INT')`),
  );
  outputs = await applyStack('deploy', context, APP);
  const stage = async (name: string) =>
    new DeployedDriver(await findDeployment(context.stack, `${context.stack.replaceAll('-', '_')}_${name}`));
  [watched, ticking] = [await stage('watched'), await stage('ticking')];
  await ticking.land({ 'in/1.json': '{"id":7}' });
  return () => rmSync(context.pipeline, { recursive: true });
});

const heard = [];
async function hears(message: object) {
  const [sqs, QueueUrl] = [new SQSClient({ useQueueUrlAsEndpoint: false }), outputs.HeardUrl];
  await vi.waitFor(async () => {
    const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10 }));
    for (const { Body, ReceiptHandle } of Messages) {
      heard.push(JSON.parse(Body));
      await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    }
    expect(heard).toContainEqual(expect.objectContaining(message));
  }, patiently(500));
}
const ended = (detail: object) => ({ 'detail-type': 'Update Ended', detail: expect.objectContaining(detail) });
const alarm = (text: string) => ({ NewStateValue: 'ALARM', AlarmDescription: expect.stringContaining(text) });

async function ownMachine(tables: string[]) {
  const executionArn = await startExecution(outputs.OwnArn, randomUUID(), { tables });
  return vi.waitUntil(async () => {
    const execution = await new SFNClient({}).send(new DescribeExecutionCommand({ executionArn }));
    return execution.status !== 'RUNNING' && execution;
  }, patiently(500));
}

const onStack = (...args: string[]) =>
  lakeline([...args, '--stack', context.stack, '--pipeline', watched.deployment.database], {
    env: rig.env,
    extendEnv: false,
  });

it('files that arrive close together start one update, which tells EventBridge and CloudWatch', async () => {
  await watched.land({ 'elsewhere/0.json': '{"id":1}' });
  for (const id of [1, 2, -3]) await watched.land({ [`in/${id}.json`]: jsonLines({ id }) });
  await hears(ended({ state: 'COMPLETED', cause: 'FILE_ARRIVAL', filesRead: 3, rowsWritten: 3 }));
  await hears(alarm("over 10% of an update's rows broke raw.positive"));
  expect(await watched.reader.history(9)).toHaveLength(1);

  const sums = {};
  for (const MetricName of [
    'RowsWritten',
    'ExpectationFailures',
    'UpdatesCompleted',
    'Lag',
    'BytesScanned',
    'EstimatedCost',
  ]) {
    const { Datapoints } = await new CloudWatchClient({}).send(
      new GetMetricStatisticsCommand({
        Namespace: 'Lakeline',
        MetricName,
        Dimensions: [{ Name: 'Pipeline', Value: watched.deployment.database }],
        StartTime: new Date(Date.now() - 3600_000),
        EndTime: new Date(Date.now() + 60_000),
        Period: 3600,
        Statistics: ['Sum'],
      }),
    );
    sums[MetricName] = Datapoints[0].Sum;
  }
  expect(sums).toMatchObject({ RowsWritten: 3, ExpectationFailures: 1, UpdatesCompleted: 1 });
  expect(Object.values(sums).filter((sum) => !(sum > 0))).toEqual([]);
});

it("a user's own state machine runs an update, and gets its outcome or its failure", async () => {
  const { status, output } = await ownMachine(['raw']);
  expect([status, JSON.parse(output)]).toMatchObject(['SUCCEEDED', { state: 'COMPLETED', rowsWritten: 3 }]);
  expect(await ownMachine(['rwa'])).toMatchObject({ status: 'FAILED', cause: expect.stringContaining('did you mean') });
});

it('a failed update sets off the alarm, whose advice shows the cause', async () => {
  await watched.land({ 'in/bad.json': '{"id":100}' });
  await hears(
    ended({ state: 'FAILED', message: expect.stringContaining('raw: a record breaks the expectation small') }),
  );
  await hears(alarm(`lakeline logs --stack ${context.stack} --pipeline ${watched.deployment.database} --level error`));
  expect((await onStack('logs', '--level', 'error')).stdout).toMatch(
    /ERROR +raw: a record breaks the expectation small/,
  );
  expect((await onStack('history')).stdout).toMatch(
    /file arrival +failed[^]*file arrival +completed +[\d.]+ s +3 +\$0\.00\d\d/,
  );
});

it('a continuous stage runs by itself, beside the other and with rows of its own', async () => {
  await vi.waitFor(async () => {
    const completed = (await ticking.reader.history(9)).filter(
      ({ state, cause }) => state === 'COMPLETED' && cause === 'CONTINUOUS',
    );
    expect(completed.length).toBeGreaterThan(1);
  }, patiently(500));
  expect([await ticking.rows('SELECT sum(id) FROM raw'), await watched.rows('SELECT sum(id) FROM raw')]).toEqual([
    ['7'],
    ['0'],
  ]);
});

it('with the destroy policy, cdk destroy removes the tables and their files', async () => {
  const { buckets, database } = watched.deployment;
  const present = async () =>
    (await new S3Client({}).send(new ListBucketsCommand({}))).Buckets.filter(({ Name }) =>
      Object.values(buckets).includes(Name),
    );
  expect(await present()).toHaveLength(5);
  await applyStack('destroy', context, APP);
  expect(await present()).toEqual([]);
  await expect(new GlueClient({}).send(new GetDatabaseCommand({ Name: database }))).rejects.toThrow(/not found/i);
});

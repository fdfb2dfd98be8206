import { CloudFormationClient, paginateListStackResources } from '@aws-sdk/client-cloudformation';
import { DeleteTableCommand, GetTablesCommand, GlueClient } from '@aws-sdk/client-glue';
import { LambdaClient, UpdateFunctionCodeCommand, waitUntilFunctionUpdatedV2 } from '@aws-sdk/client-lambda';
import { DeleteObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { DeleteCommand, paginateScan } from '@aws-sdk/lib-dynamodb';
import { zipSync } from 'fflate';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GRAPH_FILE, type DeploymentOutput } from '../../lib/aws/contract/deployment.js';
import { documentClient } from '../../lib/aws/dynamo/items.js';
import { awsPorts } from '../../lib/aws/runtime.js';
import { S3Store } from '../../lib/aws/s3/object-store.js';
import { runExecution } from '../../lib/aws/stack/executions.js';
import { findDeployment } from '../../lib/aws/stack/find-deployment.js';
import { withBundle } from '../../lib/cdk/bundling.js';
import { withStoredValues } from '../../lib/cli/target/erased-values.js';
import type { Graph } from '../../lib/pipeline/graph.js';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { callReader, readerThrough } from '../../lib/update/report/reader.js';
import { summarize } from '../../lib/update/report/summary.js';
import { Driver, type RunOptions } from '../support/driver.js';
import { definitionFiles, writeFiles, type Files } from '../support/folder.js';
import { cdkOnAccount } from './account/cdk.js';
import { cdk as cdkOnRig } from './rig/cdk.js';
import { replaceLambdaFile } from './rig/lambda-files.js';

const ON_ACCOUNT = Boolean(process.env.LAKELINE_ACCOUNT);
const cdk = ON_ACCOUNT ? cdkOnAccount : cdkOnRig;

/** Deploys or destroys an app's stacks with the real CLI, by default the repository's app. Gives `stack`'s outputs. */
export async function applyStack(command: 'deploy' | 'destroy', context: Record<string, string>, app?: string) {
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-cdk-'));
  const outputs = join(folder, 'outputs.json');
  try {
    await cdk([
      ...(command === 'deploy'
        ? ['deploy', '--require-approval', 'never', '--concurrency', '3', '--outputs-file', outputs]
        : ['destroy', '--force']),
      '--all',
      // The build starts seconds sooner than the source, which cdk.json names, so the tests' own apps import it too.
      ...['--output', folder, '--app', app ? `node_modules/.bin/jiti ${app}` : 'node dist/bin/app.js'],
      ...Object.entries(context).flatMap(([key, value]) => ['-c', `${key}=${value}`]),
    ]);
    return command === 'deploy' ? JSON.parse(readFileSync(outputs, 'utf8'))[context.stack] : undefined;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function freshStackName() {
  return `lakeline-test-${randomUUID().slice(0, 8)}`;
}

export async function deploy(context: Record<string, string> = {}) {
  const { stack = freshStackName() } = context;
  await applyStack('deploy', { pipeline: 'examples/retail', ...context, stack });
  return new DeployedDriver(await findDeployment(stack, undefined));
}

export function graphOf(definition: string | Files) {
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-definition-'));
  writeFiles(folder, definitionFiles(definition));
  const { graph, problems } = loadPipeline(folder);
  rmSync(folder, { recursive: true });
  problems.throwIfErrors();
  return graph;
}

let advanceCode: Buffer | undefined;

/** Drives a pipeline on the rig. Updates use the state machine and the bundled handlers, under their own roles. */
export class DeployedDriver extends Driver {
  private readonly s3 = new S3Client({});
  private advanceName?: string;
  /** `graph` holds the latest definition. */
  graph: Graph;
  wipedAt = 0;

  /** In a stack of several pipelines, `scope` starts the logical ids of this one's resources. */
  constructor(
    readonly deployment: DeploymentOutput,
    private readonly scope = '',
  ) {
    super();
  }

  /** Puts another graph in the advance Lambda. Deploying another definition changes nothing else, but takes longer. */
  async define(definition: string | Files) {
    this.graph = graphOf(definition);
    this.advanceName ??= await this.functionName('Advance');
    if (ON_ACCOUNT) await this.uploadGraph();
    else replaceLambdaFile(this.advanceName, GRAPH_FILE, JSON.stringify(this.graph));
  }

  /** Works like `define`, but the Lambda gets new code on the rig too, and so starts cold. */
  async redeploy(definition: string | Files) {
    await this.define(definition);
    if (!ON_ACCOUNT) await this.uploadGraph();
  }

  private async uploadGraph() {
    advanceCode ??= withBundle('advance', {}, (folder) => readFileSync(join(folder, 'index.js')));
    const ZipFile = zipSync(
      { 'index.js': advanceCode, [GRAPH_FILE]: Buffer.from(JSON.stringify(this.graph)) },
      { level: 0 },
    );
    const [client, FunctionName] = [new LambdaClient({}), this.advanceName];
    await client.send(new UpdateFunctionCodeCommand({ FunctionName, ZipFile }));
    await waitUntilFunctionUpdatedV2({ client, maxWaitTime: 300, minDelay: 0.1 }, { FunctionName });
  }

  async functionName(id: string) {
    const resources = [];
    for await (const page of paginateListStackResources(
      { client: new CloudFormationClient({}) },
      { StackName: this.deployment.stack },
    ))
      resources.push(...page.StackResourceSummaries);
    return resources.find(
      (each) => each.ResourceType === 'AWS::Lambda::Function' && each.LogicalResourceId.match(`^${this.scope}.*${id}`),
    ).PhysicalResourceId;
  }

  async land(files: Files) {
    for (const [Key, Body] of Object.entries(files))
      await this.s3.send(new PutObjectCommand({ Bucket: this.deployment.buckets.landing, Key, Body }));
  }

  async remove(Key: string) {
    await this.s3.send(new DeleteObjectCommand({ Bucket: this.deployment.buckets.landing, Key }));
  }

  async update(options: RunOptions) {
    const { status, cause, events } = await runExecution(this.deployment, randomUUID(), options);
    const report = summarize(events[0]?.origin.update_id, events);
    if ((status === 'SUCCEEDED') !== (report.state === 'COMPLETED') || events.length === 0) {
      throw new Error(`the execution ended as ${status}, but the update as ${report.state}: ${cause}`);
    }
    return report;
  }

  erasing(table: string, column: string, values: string[]) {
    return withStoredValues({ deployment: this.deployment }, values, async (path) => ({
      erase: { table, column, values: path },
    }));
  }

  get reader() {
    return readerThrough((method, args) => callReader(awsPorts(this.deployment), method, args));
  }

  async glueTables(DatabaseName: string) {
    return (await new GlueClient({}).send(new GetTablesCommand({ DatabaseName }))).TableList ?? [];
  }

  workFiles(folder: string) {
    return new S3Store(this.deployment.buckets.work).list(folder);
  }

  async stateItems() {
    const items = [];
    for await (const { Items = [] } of paginateScan(
      { client: documentClient() },
      { TableName: this.deployment.stateTable },
    ))
      items.push(...Items);
    return items;
  }

  /** Empties the stack, so that the next test finds it as if just deployed. */
  async wipe() {
    const { database, helperDatabase, buckets, stateTable } = this.deployment;
    for (const DatabaseName of [database, helperDatabase]) {
      for (const { Name } of await this.glueTables(DatabaseName))
        await new GlueClient({}).send(new DeleteTableCommand({ DatabaseName, Name }));
    }
    for (const bucket of Object.values(buckets)) await new S3Store(bucket).removeFolder('.');
    this.wipedAt = Date.now();
    const dynamo = documentClient();
    for (const { pk, sk } of await this.stateItems())
      await dynamo.send(new DeleteCommand({ TableName: stateTable, Key: { pk, sk } }));
  }
}

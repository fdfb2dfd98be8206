// rig.test.ts deploys this stack. It has one handler under two roles, of which only one has grants.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { App, ArnFormat, Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import { AttributeType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { CfnDatabase } from 'aws-cdk-lib/aws-glue';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { buildSync } from 'esbuild';

const app = new App();
const name = app.node.getContext('name') as string;
const stack = new Stack(app, name);

const bucket = new Bucket(stack, 'Bucket', { enforceSSL: true });
const table = new Table(stack, 'Table', {
  partitionKey: { name: 'id', type: AttributeType.STRING },
  removalPolicy: RemovalPolicy.DESTROY,
});
new CfnDatabase(stack, 'Database', { catalogId: stack.account, databaseInput: { name } });
new CfnWorkGroup(stack, 'WorkGroup', {
  name,
  workGroupConfiguration: { resultConfiguration: { outputLocation: bucket.s3UrlForObject('results/') } },
});

const bundle = join(app.outdir, 'handler');
buildSync({
  entryPoints: { index: fileURLToPath(new URL('handler.ts', import.meta.url)) },
  outdir: bundle,
  bundle: true,
  platform: 'node',
});

const probe = (id: string) =>
  new LambdaFunction(stack, id, {
    functionName: `${name}-${id}`,
    runtime: Runtime.NODEJS_24_X,
    code: Code.fromAsset(bundle),
    handler: 'index.handler',
    timeout: Duration.minutes(1),
    environment: { BUCKET: bucket.bucketName, DATABASE: name, TABLE: table.tableName, WORK_GROUP: name },
  });

probe('ungranted');
const granted = probe('granted');
bucket.grantPut(granted);
table.grantWriteData(granted);
granted.addToRolePolicy(
  new PolicyStatement({
    actions: ['glue:GetTables'],
    resources: ['catalog', `database/${name}`, `table/${name}/*`].map((resource) =>
      stack.formatArn({ service: 'glue', resource, arnFormat: ArnFormat.NO_RESOURCE_NAME }),
    ),
  }),
);

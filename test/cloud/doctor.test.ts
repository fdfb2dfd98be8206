import { CreateDatabaseCommand, GlueClient } from '@aws-sdk/client-glue';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { lakeline } from '../support/cli.js';
import { freshStackName } from './deployed-driver.js';
import { ACCOUNT } from './rig/environment.js';
import { bootstrap } from './rig/cdk.js';
import { rig } from './rig/index.js';

// The rig has one ordinary account and no Lake Formation, so a server here gives the settings of other accounts.

const EVERYONE = [{ Principal: { DataLakePrincipalIdentifier: 'IAM_ALLOWED_PRINCIPALS' }, Permissions: ['ALL'] }];
const zones = (...ids: string[]) =>
  `<R><availabilityZoneInfo>${ids.map((id, index) => `<item><zoneName>us-east-1${'abc'[index]}</zoneName><zoneId>${id}</zoneId></item>`).join('')}</availabilityZoneInfo></R>`;
const ORDINARY = {
  LAKEFORMATION: {
    DataLakeSettings: { CreateDatabaseDefaultPermissions: EVERYONE, CreateTableDefaultPermissions: EVERYONE },
  },
  EC2: zones('use1-az1', 'use1-az2', 'use1-az3'),
};

/** Runs the doctor with these answers by service. A number is the status of a refusal. */
async function doctor(args: string[], answers: Record<string, unknown> = {}, variables = {}) {
  const all = { ...ORDINARY, ...answers };
  const server = createServer((request, response) => {
    const answer = all[request.url.split('/')[1]];
    if (typeof answer === 'number') response.writeHead(answer, { 'x-amzn-errortype': 'AccessDeniedException' });
    response.end(typeof answer === 'string' ? answer : JSON.stringify(typeof answer === 'number' ? {} : answer));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const endpoints = Object.fromEntries(Object.keys(all).map((name) => [`AWS_ENDPOINT_URL_${name}`, `${url}/${name}`]));
  return lakeline(['doctor', ...args], { env: { ...rig.env, ...endpoints, ...variables }, extendEnv: false });
}

it('passes an ordinary account, and leaves its id out of the report', async () => {
  await bootstrap();
  const { exitCode, stdout } = await doctor(['examples/music', '--database', 'unused', '--json']);
  expect(JSON.parse(stdout).findings.map(({ status }) => status)).toEqual(Array(7).fill('passed'));
  expect([exitCode, stdout.includes(ACCOUNT), stdout.includes('arn:aws:iam::ACCOUNT')]).toEqual([0, false, true]);
});

it('names the cause and the cure of all that would fail a deploy', async () => {
  const Name = freshStackName().replaceAll('-', '_');
  await new GlueClient({}).send(new CreateDatabaseCommand({ DatabaseInput: { Name } }));
  const { exitCode, stdout } = await doctor(['examples/music', '--database', Name], {
    CLOUDFORMATION: '<R><DescribeStacksResult><Stacks/></DescribeStacksResult></R>',
    LAMBDA: { AccountLimit: { UnreservedConcurrentExecutions: 10 } },
    LAKEFORMATION: { DataLakeSettings: {} },
    EC2: zones('use1-az1', 'use1-az3'),
  });
  expect(stdout.split('\n').slice(2)).toEqual(
    [
      /^failed +CDK bootstrap: .*cdk bootstrap$/,
      /^warning +Lambda quota: only 10 .*smallAccount/,
      /^failed +Lake Formation: .*no data lake administrator.*lakeFormation: true/,
      /^failed +database .*no Lakeline stack owns the database lakeline_test.*databaseName/,
      /^failed +MSK: .*us-east-1b.*kafka\.vpc/,
      /^$/,
      /^2 passed, 1 with a warning, 4 failed\.$/,
    ].map((line) => expect.stringMatching(line)),
  );
  expect(exitCode).toBe(1);
});

it('warns of a region without MSK Serverless, of a governed account, and of what it may not read', async () => {
  const DataLakeAdmins = [
    { DataLakePrincipalIdentifier: `arn:aws:iam::${ACCOUNT}:role/cdk-hnb659fds-cfn-exec-role-x` },
  ];
  const answers = { LAMBDA: 403, LAKEFORMATION: { DataLakeSettings: { DataLakeAdmins } } };
  const { stdout } = await doctor(['examples/music'], answers, { AWS_REGION: 'sa-east-1' });
  expect(stdout).toMatch(/warning +Lambda quota: .*credentials that may read it/);
  expect(stdout).toMatch(/warning +Lake Formation: .*lakeFormation: true/);
  expect(stdout).toMatch(/warning +MSK: .*sa-east-1.*kafka\.provisioned/);
});

it('stops at a missing region or missing credentials', async () => {
  const noRegion = await doctor([], {}, { AWS_REGION: undefined, AWS_DEFAULT_REGION: undefined });
  expect(noRegion).toMatchObject({ exitCode: 1, stdout: expect.stringMatching(/^failed +region: .*AWS_REGION/) });
  const noKeys = await doctor([], {}, { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined });
  expect(noKeys.stdout).toMatch(/failed +credentials: .*AWS_PROFILE\nskipped/);
});

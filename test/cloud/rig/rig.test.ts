import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { DEPLOYMENT_VARIABLE } from '../../../lib/aws/contract/deployment.js';
import { kafkaTable } from '../../support/kafka.js';
import { stackOf } from '../../support/synth.js';
import { cached } from './cache.js';
import { athenaFront, cdk } from './index.js';
import { findPython, requireMaven, requireOpenssl } from './prerequisites.js';

const scratch = mkdtempSync(join(tmpdir(), 'lakeline-rig-test-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
afterEach(() => vi.unstubAllEnvs());

describe('a stack deployed by the CDK CLI', () => {
  const name = `probe${randomBytes(4).toString('hex')}`;
  const app = ['--app', 'node_modules/.bin/jiti test/cloud/rig/probe/app.ts', '--output', join(scratch, 'cdk.out')];

  async function invoke(role: string): Promise<Record<string, string>> {
    const { Payload } = await new LambdaClient({}).send(new InvokeCommand({ FunctionName: `${name}-${role}` }));
    return JSON.parse(Payload!.transformToString());
  }

  beforeAll(() => cdk(['deploy', ...app, '--context', `name=${name}`, '--require-approval', 'never']));

  it('has Lambdas that reach S3, Glue, DynamoDB and the Athena front', async () => {
    expect(await invoke('granted')).toMatchObject({ s3: 'ok', glue: 'ok', dynamodb: 'ok', athena: 'ok' });
    expect(await athenaFront.statements({ workGroup: name })).toMatchObject([{ sql: "SELECT 'from a Lambda'" }]);
  });

  it('runs its Lambdas on Node 24, which is the runtime that the construct deploys', async () => {
    const { node } = await invoke('ungranted');
    expect(node).toMatch(/^v24\./);

    const { stack } = stackOf(kafkaTable("subscribe => 'plays'"));
    const handlers = Template.fromStack(stack).findResources('AWS::Lambda::Function', {
      Properties: { Environment: { Variables: { [DEPLOYMENT_VARIABLE]: Match.anyValue() } } },
    });
    const runtimes = new Set(Object.values(handlers).map(({ Properties }) => Properties.Runtime));
    expect([...runtimes]).toEqual([`nodejs${parseInt(node.slice(1))}.x`]);
  });

  it('denies a role without grants', async () => {
    expect(await invoke('ungranted')).toMatchObject({
      s3: 'AccessDenied',
      glue: 'AccessDeniedException',
      dynamodb: 'AccessDeniedException',
    });
  });

  it("throws with the CLI's output when a command fails", async () => {
    await expect(cdk(['synth', '--app', 'echo the app broke >&2; false'], { cwd: scratch })).rejects.toThrow(
      /failed:\n.*the app broke/s,
    );
  });
});

describe('fetching', () => {
  it('does not take a failed fetch for a complete one', async () => {
    vi.stubEnv('XDG_CACHE_HOME', scratch);
    await expect(cached('tool', () => Promise.reject(new Error('connection lost')))).rejects.toThrow('connection lost');
    expect(readdirSync(join(scratch, 'lakeline-rig'))).toEqual([]);

    const fill = vi.fn(async () => {});
    await cached('tool', fill);
    await cached('tool', fill);
    expect(fill).toHaveBeenCalledOnce();
  });

  it('says what to install', async () => {
    vi.stubEnv('PATH', scratch);
    await expect(findPython()).rejects.toThrow('apt install python3');
    await expect(requireMaven(scratch)).rejects.toThrow('apt install maven');
    await expect(requireOpenssl()).rejects.toThrow('apt install openssl');
  });
});

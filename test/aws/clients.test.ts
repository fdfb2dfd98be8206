import { GetTableCommand, GlueClient } from '@aws-sdk/client-glue';
import { readdirSync, readFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { Socket } from 'node:net';
import { expect, it } from 'vitest';
import { CLIENT_SETTINGS } from '../../lib/aws/clients.js';

it('a client gives up on a connection that is never made', async () => {
  const createConnection = () => Object.assign(new Socket(), { connecting: true });
  const client = new GlueClient({
    requestHandler: { ...CLIENT_SETTINGS.requestHandler, httpAgent: Object.assign(new Agent(), { createConnection }) },
    maxAttempts: 1,
    endpoint: 'http://127.0.0.1:9',
    region: 'us-east-1',
    credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
  });
  await expect(client.send(new GetTableCommand({ DatabaseName: 'a', Name: 'b' }))).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

it('every client has those settings', () => {
  const sources = readdirSync('lib', { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.ts'));
  const made = sources.flatMap((path) => readFileSync(`lib/${path}`, 'utf8').match(/new \w+Client\([^)]*/g) ?? []);
  expect(made.length).toBeGreaterThan(20);
  expect(made.filter((call) => !call.includes('SETTINGS'))).toEqual([]);
});

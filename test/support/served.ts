import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, vi } from 'vitest';
import { lakeline } from './cli.js';
import { patiently } from './time-limits.js';

/** Runs `lakeline ui` until `end` is called. */
export async function serve(args: string[], env = process.env) {
  const child = lakeline(['ui', ...args, '--port', '0'], { env, extendEnv: false });
  const url = await Promise.race([
    once(child.stdout, 'data').then(([line]) => String(line).trim()),
    child.then(({ stderr }) => Promise.reject(new Error(String(stderr)))),
  ]);

  // Unlike fetch, this lets a test set Host and Origin.
  const send = async (path: string, body?: unknown, { headers = {}, signal = undefined } = {}) => {
    const type = body === undefined ? {} : { 'Content-Type': 'application/json' };
    const sent = request(url + path, {
      method: body === undefined ? 'GET' : 'POST',
      headers: { ...type, ...headers },
      signal,
      // A busy test process could send on an idle connection that the server has just closed.
      agent: false,
    });
    const [response] = await once(sent.end(typeof body === 'string' ? body : JSON.stringify(body)), 'response');
    const answer = await text(response);
    const isJson = response.headers['content-type'].includes('json');
    return { status: response.statusCode, headers: response.headers, body: isJson ? JSON.parse(answer) : answer };
  };
  const ask = async (route: string, body?: unknown) => {
    const answer = await send(`api/${route}`, body);
    expect(answer.status, answer.body.message).toBe(200);
    return answer.body;
  };
  const statusWhen = (isReached: (status) => unknown) =>
    vi.waitUntil(async () => {
      const status = await ask('status');
      return isReached(status) && status;
    }, patiently(100));
  /** Starts an update, and gives the status at its end. */
  const update = async (selection = {}) => {
    await ask('start', selection);
    return statusWhen(({ activity }) => activity === 'idle');
  };
  const end = () => {
    child.kill('SIGTERM');
    return child;
  };
  return { url, send, ask, statusWhen, update, end };
}

/** Runs `lakeline ui` until the running test ends. */
export async function served(args: string[]) {
  const server = await serve(args);
  onTestFinished(async () => void (await server.end()));
  return server;
}

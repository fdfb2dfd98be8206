import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { messageOf, SqlError, UsageError, UserError } from '../common/errors.js';
import type { Refusal } from './api.js';
import { objectionTo, PROTECTIVE_HEADERS } from './guards.js';
import type { PipelineHost } from './host.js';
import { handlersFor, type Handlers } from './routes.js';

const LOOPBACK = '127.0.0.1';
const USUAL_PORT = 4747;
const LARGEST_BODY_BYTES = 1024 ** 2;

const ASSETS = new Map<string, [file: string, type: string]>([
  ['GET /', ['index.html', 'text/html']],
  ['GET /main.js', ['main.js', 'text/javascript']],
  ['GET /main.css', ['main.css', 'text/css']],
  ['GET /icon.svg', ['icon.svg', 'image/svg+xml']],
]);

interface Answer {
  status: number;
  type: string;
  body: string | Buffer;
}

export interface PageServer {
  url: string;
  close(): void;
}

/** Serves the page, whose built files are in `assets`. With no port it takes the usual one, or else any that is free. */
export async function servePage(host: PipelineHost, assets: string, port?: number): Promise<PageServer> {
  const handlers = await handlersFor(host);
  const server = createServer((request, response) => void respond(request, response, handlers, assets));
  await listen(server, port ?? USUAL_PORT).catch((error: NodeJS.ErrnoException) => {
    if (port === undefined) return listen(server, 0);
    const cause = error.code === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new UsageError(`cannot listen on port ${port}: ${cause}; give another --port, or none`);
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}

async function listen(server: Server, port: number): Promise<void> {
  await once(server.listen(port, LOOPBACK), 'listening');
}

async function respond(
  request: IncomingMessage,
  response: ServerResponse,
  handlers: Handlers,
  assets: string,
): Promise<void> {
  const asker = new AbortController();
  response.once('close', () => asker.abort());

  const answer = async (): Promise<Answer> => {
    const [path = '', query] = (request.url ?? '').split(/\?(.*)/);
    const objection = objectionTo(request);
    if (objection) return refused(403, { message: objection });
    const route = `${request.method} ${path}`;
    const asset = ASSETS.get(route);
    if (asset) return { status: 200, type: asset[1], body: await readFile(join(assets, asset[0])) };
    if (!Object.hasOwn(handlers, route)) return refused(404, { message: `there is nothing at ${route}` });
    const given = request.method === 'POST' ? await bodyOf(request) : Object.fromEntries(new URLSearchParams(query));
    return json(200, await handlers[route as keyof Handlers](given, asker.signal));
  };
  const { status, type, body } = await answer().catch((error: unknown) =>
    refused(error instanceof UserError ? 400 : 500, {
      message: messageOf(error),
      offset: error instanceof SqlError ? error.offset : undefined,
    }),
  );
  response.writeHead(status, { ...PROTECTIVE_HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(body);
}

function json(status: number, value: unknown): Answer {
  return { status, type: 'application/json', body: JSON.stringify(value) };
}

function refused(status: number, refusal: Refusal): Answer {
  return json(status, refusal);
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  // Leaving the loop early would close the connection before the refusal is sent.
  for await (const chunk of request as AsyncIterable<Buffer>)
    if ((bytes += chunk.length) <= LARGEST_BODY_BYTES) chunks.push(chunk);
  if (bytes > LARGEST_BODY_BYTES) throw new UsageError('the request is over 1 MB; send a shorter query');
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch (error) {
    throw new UsageError(`the body is not JSON: ${messageOf(error)}`);
  }
}

import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

/** Starts an OpenLineage endpoint on loopback, which keeps what it is sent. */
export async function lineageEndpoint(answer = (response: ServerResponse): unknown => response.writeHead(201).end()) {
  const [events, requests] = [[], new Set<string>()];
  const server = createServer(async (request, response) => {
    requests.add(`${request.method} ${request.url} ${request.headers.authorization}`);
    events.push(await json(request));
    answer(response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    events,
    requests,
    close: () => server.close().closeAllConnections(),
  };
}

/** Returns the event that ends a job's latest run. */
export function endOf(events, job: string) {
  return events.findLast((event) => event.job.name === job && event.eventType !== 'START');
}

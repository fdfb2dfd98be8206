import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf, UserError } from '../../common/errors.js';

// DuckDB's file lock shuts out readers too. So each local run listens on a socket that only its user can reach, through
// which other commands read the pipeline or stop the run. A request and its answer are a line of JSON each.

export interface RunRequest {
  method: string;
  args: unknown[];
}

/** The answer is undefined if the run cannot answer, because it does not hold the database just now. */
export type RunAnswer = { result: unknown } | undefined;

export type RunKind = 'single' | 'continuous';

const PREFIX = 'lakeline-run-';

function registry(folder: string): string {
  return join(folder, '.lakeline', 'runs');
}

async function firstLine(socket: Socket): Promise<string | undefined> {
  // A peer that is gone has simply not answered.
  socket.on('error', () => socket.destroy());
  const lines = createInterface({ input: socket }).on('error', () => {});
  return new Promise((resolve) => {
    lines.once('line', resolve);
    socket.once('close', () => resolve(undefined));
  });
}

/** Answers other commands until the returned function is called. `signal` aborts when the asker has gone. */
export async function listenAsRun(
  folder: string,
  answer: (request: RunRequest, signal: AbortSignal) => Promise<RunAnswer>,
): Promise<() => void> {
  // A socket's path may have only about 100 characters, so it cannot lie in the pipeline's folder.
  const home = mkdtempSync(join(tmpdir(), PREFIX));
  const serve = async (socket: Socket): Promise<void> => {
    const line = await firstLine(socket);
    if (line === undefined) return;
    const asker = new AbortController();
    socket.once('close', () => asker.abort());
    const reply = await answer(JSON.parse(line) as RunRequest, asker.signal).catch((error: unknown) => ({
      error: messageOf(error),
    }));
    socket.end(`${JSON.stringify(reply ?? {})}\n`);
  };
  const server = createServer((socket) => void serve(socket)).unref();
  const entry = join(registry(folder), basename(home));
  const end = (): void => {
    server.close();
    forget(entry);
  };
  try {
    await new Promise<void>((resolve, reject) => server.once('error', reject).listen(addressOf(home), resolve));
    await forgetDeadRuns(folder);
    mkdirSync(registry(folder), { recursive: true });
    writeFileSync(entry, home);
  } catch (error) {
    end();
    throw error;
  }
  return end;
}

function addressOf(home: string): string {
  return process.platform === 'win32' ? `\\\\.\\pipe\\${basename(home)}` : join(home, 'socket');
}

function forget(entry: string): void {
  for (const path of [entry, join(tmpdir(), basename(entry))]) rmSync(path, { recursive: true, force: true });
}

/** A run that was killed leaves its entry and its socket. */
async function forgetDeadRuns(folder: string): Promise<void> {
  for (const { entry, address } of runsOf(folder)) {
    const socket = connect(address);
    await once(socket, 'connect').then(
      () => socket.destroy(),
      () => forget(entry),
    );
  }
}

/** Asks each run of a pipeline in turn, and gives their answers. */
export async function* askRuns(
  folder: string,
  request: RunRequest,
  signal?: AbortSignal,
): AsyncIterable<NonNullable<RunAnswer>> {
  for (const { address } of runsOf(folder)) {
    const socket = connect({ path: address, signal });
    socket.write(`${JSON.stringify(request)}\n`);
    const reply = JSON.parse((await firstLine(socket)) ?? '{}') as { result?: unknown; error?: string };
    socket.destroy();
    signal?.throwIfAborted();
    if (reply.error !== undefined) throw new UserError(reply.error);
    if ('result' in reply) yield { result: reply.result };
  }
}

function runsOf(folder: string): { entry: string; address: string }[] {
  const names = existsSync(registry(folder)) ? readdirSync(registry(folder)) : [];
  return names
    .filter((name) => name.startsWith(PREFIX))
    .flatMap((name) => {
      const entry = join(registry(folder), name);
      try {
        const home = readFileSync(entry, 'utf8');
        return home ? [{ entry, address: addressOf(home) }] : [];
      } catch {
        // That run has just ended.
        return [];
      }
    });
}

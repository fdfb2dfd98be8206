import pLimit from 'p-limit';
import { messageOf, UserError } from '../common/errors.js';
import type { OpenLineageSettings } from '../pipeline/settings/open-lineage.js';
import type { RunEvent } from './format.js';
import type { UpdateRuns } from './runs.js';

const RUNS_AT_ONCE = 8;

export interface WaitLimits {
  ofRequestMs: number;
  ofUpdateMs: number;
}

const PATIENCE: WaitLimits = { ofRequestMs: 5000, ofUpdateMs: 20_000 };

/** Posts an update's events, one per request. Stops at the first request that fails, and throws the reason. */
export async function postRuns(
  { update, children }: UpdateRuns,
  { url, secret }: Pick<OpenLineageSettings, 'secret'> & { url: string },
  secrets: (name: string) => Promise<string>,
  { ofRequestMs, ofUpdateMs }: WaitLimits = PATIENCE,
): Promise<void> {
  const stop = new AbortController();
  const giveUpAfter = (ms: number, what: string): NodeJS.Timeout =>
    setTimeout(() => stop.abort(new UserError(`${what} within ${ms / 1000} s`)), ms);
  const stopped = new Promise<never>((_, reject) =>
    stop.signal.addEventListener('abort', () => reject(stop.signal.reason as Error)),
  );

  const postAll = async (): Promise<void> => {
    const headers = {
      'content-type': 'application/json',
      ...(secret !== undefined && { authorization: `Bearer ${apiKeyIn(await secrets(secret), secret)}` }),
    };
    const post = async (...events: RunEvent[]): Promise<void> => {
      for (const event of events) {
        const timer = giveUpAfter(ofRequestMs, `${url} did not answer`);
        await send(url, { headers, body: JSON.stringify(event), signal: stop.signal }).finally(() =>
          clearTimeout(timer),
        );
      }
    };
    await post(update[0]);
    await pLimit(RUNS_AT_ONCE).map(children, (run) => post(...run));
    await post(update[1]);
  };
  const timer = giveUpAfter(ofUpdateMs, 'not all could be sent');
  try {
    await Promise.race([stopped, postAll()]);
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}

async function send(url: string, request: RequestInit): Promise<void> {
  // A redirect is not followed, since the key is meant for this address alone.
  const response = await fetch(url, { ...request, method: 'POST', redirect: 'manual' }).catch((error: Error) => {
    throw new UserError(`cannot reach ${url}: ${messageOf(error.cause ?? error)}`);
  });
  // The answer's text is not shown, as it may repeat the request's headers.
  await response.body?.cancel();
  if (response.ok) return;
  const fix = [401, 403].includes(response.status)
    ? 'the API key of lakeline.openLineage.secret'
    : 'lakeline.openLineage.url';
  throw new UserError(`${url} answered ${response.status}; check ${fix}`);
}

/** Checks the key here, because an error from parsing JSON or setting a header would quote it. */
function apiKeyIn(text: string, secret: string): string {
  let key: unknown;
  try {
    key = (JSON.parse(text) as { apiKey?: unknown }).apiKey;
  } catch {
    key = undefined;
  }
  if (typeof key === 'string' && /^[!-~]+$/.test(key)) return key;
  throw new UserError(`secret ${secret} must be JSON such as {"apiKey": "…"}, with no spaces in the key`);
}

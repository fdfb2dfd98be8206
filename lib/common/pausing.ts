import { setTimeout as sleep } from 'node:timers/promises';
import { Suspended } from './errors.js';

// A stop takes effect as a suspension, so the work is left as it would be for resuming.

export function throwIfStopping({ signal }: { signal?: AbortSignal }): void {
  if (signal?.aborted) throw new Suspended();
}

export async function pause({ signal }: { signal?: AbortSignal }, milliseconds: number): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => throwIfStopping({ signal }));
}

/** Waits for all the work, so that nothing is still writing when it throws. A fault outranks a suspension. */
export async function allEnded<Result>(work: Promise<Result>[]): Promise<Result[]> {
  for (const outcome of await Promise.allSettled(work))
    if (outcome.status === 'rejected' && !(outcome.reason instanceof Suspended)) throw outcome.reason;
  return Promise.all(work);
}

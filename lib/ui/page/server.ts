import { useEffect, useState } from 'preact/hooks';
import type { Refusal, Routes } from '../api.js';

export class Refused extends Error {
  constructor(readonly refusal: Refusal) {
    super(refusal.message);
  }
}

export async function ask<Route extends keyof Routes>(
  route: Route,
  takes: Routes[Route]['takes'],
  signal?: AbortSignal,
): Promise<Routes[Route]['gives']> {
  const [method, path] = route.split(' ') as [string, string];
  const sent =
    method === 'GET'
      ? fetch(`${path}?${new URLSearchParams(takes as Record<string, string>).toString()}`, { signal })
      : fetch(path, { method, signal, headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(takes) });
  const response = await sent.catch(() => {
    throw new Error('lakeline ui does not answer; start it again in its terminal');
  });
  const answer: unknown = await response.json();
  if (!response.ok) throw new Refused(answer as Refusal);
  return answer as Routes[Route]['gives'];
}

export interface Loaded<Value> {
  value?: Value;
  error?: Error;
  isLoading: boolean;
}

/** Loads the `subject`, and again for each `version` of it. Meanwhile the last version stays on show. */
export function useLoaded<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  subject: string,
  version: unknown = 0,
): Loaded<Value> {
  const [ended, setEnded] = useState<{ subject: string; version: unknown; value?: Value; error?: Error }>();
  const isCurrent = ended?.subject === subject && ended.version === version;
  // A new version waits for the running load. Otherwise a slow load of a busy pipeline would never end.
  const [asked, setAsked] = useState(version);
  const isSettled = ended?.subject === subject && ended.version === asked;
  if (asked !== version && isSettled) setAsked(version);

  useEffect(() => {
    const interest = new AbortController();
    void load(interest.signal)
      .then(
        (value) => ({ value }),
        (error: Error) => ({ error }),
      )
      .then((outcome) => interest.signal.aborted || setEnded({ subject, version: asked, ...outcome }));
    return () => interest.abort();
  }, [subject, asked]);
  return ended?.subject === subject ? { ...ended, isLoading: !isCurrent } : { isLoading: true };
}

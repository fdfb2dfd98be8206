import type { IncomingMessage } from 'node:http';

// Any site that the user visits can send requests to loopback, and can point a name of its own at it.

/** Any port is allowed, since a tunnel may change it. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

export const PROTECTIVE_HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/** Returns why a request may not be answered, or undefined if it may. */
export function objectionTo({ method, headers }: IncomingMessage): string | undefined {
  const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
  if (!LOOPBACK_HOST.test(host))
    return 'the page is served only as 127.0.0.1 or localhost; open the address that it printed';
  const isOwn = (origin ?? `http://${host}`) === `http://${host}` && (site === 'none' || site === 'same-origin');
  // Links are refused too, since a link to the dashboard would run its queries.
  if (!isOwn) return 'requests and links from other origins are refused; enter the address yourself';
  // Another origin cannot send this content type without asking first.
  if (method === 'POST' && !/^application\/json\b/i.test(headers['content-type'] ?? ''))
    return 'send the body as application/json';
  return undefined;
}

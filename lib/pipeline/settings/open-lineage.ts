import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';

/** These settings say where OpenLineage events go. They are deployed with the graph, so they only name a secret. */
export interface OpenLineageSettings {
  url?: string;
  secret?: string;
  /** Local runs write events to this file, whose path is relative to the pipeline's folder. */
  file?: string;
  namespace: string;
}

const PREFIX = 'lakeline.openLineage.';
const KEYS = ['url', 'secret', 'file', 'namespace'].map((name) => PREFIX + name);
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** Returns undefined unless events are to be sent. An empty value is unset, so that `--conf` can turn them off. */
export function openLineageSettings(configuration: ReadonlyMap<string, string>): OpenLineageSettings | undefined {
  const stray = [...configuration.keys()].find(
    (key) => key.toLowerCase().startsWith(PREFIX.toLowerCase()) && !KEYS.includes(key),
  );
  if (stray !== undefined) {
    const fix = /key|token/i.test(stray) ? `; keep the key in a secret, and name that in ${PREFIX}secret` : undefined;
    throw new UserError(`there is no setting ${stray}${fix ?? suggest(stray, KEYS)}`);
  }
  const [url, secret, file, namespace = 'lakeline'] = KEYS.map((key) => configuration.get(key) || undefined);
  if (url === undefined) return file === undefined ? undefined : { file, namespace };
  return { url: endpointOf(url, secret !== undefined), secret, file, namespace };
}

/** No error message repeats the address, which may hold a password. */
function endpointOf(text: string, sendsKey: boolean): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw new UserError(`${PREFIX}url must be an address that starts with https:// or http://`);
  if (url.username || url.password || url.search)
    throw new UserError(
      `${PREFIX}url has a login or a query, which would be deployed in the clear; remove it, and name a secret with the API key in ${PREFIX}secret`,
    );
  if (sendsKey && url.protocol === 'http:' && !LOOPBACK.test(url.hostname))
    throw new UserError(`${PREFIX}url would send the API key unencrypted; use https://`);
  return url.origin + (url.pathname === '/' ? '/api/v1/lineage' : url.pathname);
}

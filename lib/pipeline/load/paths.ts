import { posix } from 'node:path';
import { readsOf, type Graph } from '../graph.js';

/** Databricks takes `dbfs:/x` and `/x` for the same place. */
function plain(path: string): string {
  return path.replace(/^dbfs:\/+/i, '/').replace(/\/+$/, '');
}

/** Points each file source at the place that the `paths` setting gives for the longest of its prefixes. */
export function mapPaths(graph: Graph, paths: Record<string, string>): void {
  const prefixes = Object.keys(paths).sort((a, b) => plain(b).length - plain(a).length);
  for (const { source } of readsOf(graph, 'files')) {
    const prefix = prefixes.find((each) => `${plain(source.path)}/`.startsWith(`${plain(each)}/`));
    if (prefix === undefined) continue;
    const [, scheme = '', place = ''] = /^(\w{2,}:\/\/)?([^]*)$/.exec(paths[prefix]!)!;
    source.path =
      scheme + posix.join(place || '.', plain(source.path).slice(plain(prefix).length)).replace(/(?<=.)\/$/, '');
  }
}

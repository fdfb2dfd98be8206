// As in https://openlineage.io/docs/spec/naming, so that other tools' events meet these at the same datasets.
import type { Graph, Input } from '../../pipeline/graph.js';
import type { ObjectStore } from '../../ports/object-store.js';
import { glueName } from '../../sources/existing/definition/source.js';
import { nodeRead } from '../map.js';
import type { Name } from './format.js';

/** Where a pipeline runs. */
export interface Site {
  /** The namespace of its tables. */
  tables: string;
  /** What stands before `database.table`. */
  catalog?: string;
  database: string;
  sources: Pick<ObjectStore, 'locate'>;
}

/** What each node of the pipeline's map is called. A Kafka source has a name for each topic. */
export function namerOf(graph: Graph, site: Site): (node: string) => Name[] {
  const sources = new Map(
    graph.flows.flatMap(({ inputs }) =>
      inputs.flatMap((input) => (input.kind === 'dataset' ? [] : [[nodeRead(graph, input), sourceNames(input, site)]])),
    ),
  );
  return (node) => sources.get(node) ?? [tableName(site, site.database, node)];
}

function tableName({ tables, catalog }: Site, database: string, table: string): Name {
  return { namespace: tables, name: [catalog, database, table].filter(Boolean).join('.') };
}

function sourceNames(input: Exclude<Input, { kind: 'dataset' }>, site: Site): Name[] {
  if (input.kind === 'files') return [fileName(site.sources.locate(input.source.path))];
  if (input.kind === 'existing') {
    const { database, table } = glueName(input.name);
    return [tableName(site, database, table)];
  }
  const { subscription, cluster, recordings } = input.source;
  const topics = 'pattern' in subscription ? [subscription.pattern] : subscription.topics;
  return topics.map((topic) =>
    recordings === undefined
      ? { namespace: `kafka://${cluster?.servers[0] ?? site.database}`, name: topic }
      : fileName(`${site.sources.locate(recordings)}/${topic}`),
  );
}

function fileName(address: string): Name {
  const [, bucket, key] = /^(s3:\/\/[^/]+)\/(.*)$/s.exec(address) ?? [];
  return bucket ? { namespace: bucket, name: key || '/' } : { namespace: 'file', name: address };
}

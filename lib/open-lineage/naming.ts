// Names follow https://openlineage.io/docs/spec/naming, so that other tools' events refer to the same datasets.
import { nodeRead } from '../lineage/map.js';
import type { Graph } from '../pipeline/graph.js';
import type { ObjectStore } from '../ports/object-store.js';
import { sourceDefinition } from '../sources/registry/definition.js';
import type { SourceRead } from '../sources/source.js';
import type { Name } from './format.js';

/** A site is where a pipeline runs. */
export interface Site {
  /** `tables` is the namespace of the pipeline's tables. */
  tables: string;
  /** The catalog stands before `database.table` in a name. */
  catalog?: string;
  database: string;
  sources: Pick<ObjectStore, 'locate'>;
}

/** Returns a function that names each node of the pipeline's map. A Kafka source has a name for each topic. */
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

function sourceNames(read: SourceRead, site: Site): Name[] {
  return sourceDefinition(read).lineageNames(read, {
    database: site.database,
    locate: (path) => site.sources.locate(path),
    ofAddress: fileName,
    ofTable: (database, table) => tableName(site, database, table),
  });
}

function fileName(address: string): Name {
  const [, bucket, key] = /^(s3:\/\/[^/]+)\/(.*)$/s.exec(address) ?? [];
  return bucket ? { namespace: bucket, name: key || '/' } : { namespace: 'file', name: address };
}

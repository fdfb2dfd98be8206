// A pipeline's tables share one database, so `catalog.schema.table` has to become one word.
import { storableName } from '../../sql/storage.js';
import type { Declarations } from '../declarations.js';

/** A namespace is the catalog and schema that a name stands in, unless the name gives its own. */
export interface Namespace {
  catalog?: string;
  schema?: string;
}

interface FullName extends Namespace {
  table: string;
}

function fullName(dotted: string, namespace: Namespace = {}): FullName {
  const [table = '', schema = namespace.schema, catalog = namespace.catalog] = dotted.split('.').reverse();
  return { catalog, schema, table };
}

/** Returns the name of the dataset that a written name means. A name that means no dataset comes back as it is. */
export type NameResolver = (dotted: string, namespace?: Namespace) => string;

/**
 * Names each dataset by its last part. Where several share that part, those outside the pipeline's own schema become
 * `schema_table`. Where they share the schema too, those outside the pipeline's catalog start with their own catalog.
 */
export function shortenNames({ datasets, flows, problems, home }: Declarations): NameResolver {
  const declared = datasets.map((dataset) => ({ dataset, ...fullName(dataset.name, dataset.namespace ?? home) }));
  for (const { dataset, catalog, schema, table } of declared) {
    const namesakes = declared.filter((other) => other.table === table);
    const needsCatalog =
      catalog !== home.catalog &&
      namesakes.some((other) => other.schema === schema && other.catalog !== undefined && other.catalog !== catalog);
    const needsSchema = schema !== home.schema && namesakes.some((other) => other.schema !== schema);
    const prefix = [needsCatalog && catalog, needsSchema && schema].filter(Boolean);
    const name = prefix.length > 0 ? storableName([...prefix, table].join('_')) : table;
    if (name !== table)
      problems.warn(
        dataset.location,
        `${[needsCatalog && catalog, schema, table].filter(Boolean).join('.')} is stored as ${name}, because another ${needsCatalog ? 'catalog' : 'schema'} has a ${table} too`,
      );
    dataset.name = name;
    delete dataset.namespace;
  }
  const resolve: NameResolver = (dotted, namespace = home) => {
    const { catalog, schema, table } = fullName(dotted, namespace);
    const found = declared.filter(
      (each) =>
        each.table === table && each.schema === schema && (!catalog || !each.catalog || each.catalog === catalog),
    );
    // Without a catalog, a name that several catalogs have means none of them.
    return new Set(found.map(({ dataset }) => dataset.name)).size === 1 ? found[0]!.dataset.name : dotted;
  };
  for (const flow of flows) {
    const target = resolve(flow.target, flow.namespace);
    flow.name = flow.name === flow.target ? target : fullName(flow.name).table;
    flow.target = target;
    flow.dependsOn &&= flow.dependsOn.map((other) => fullName(resolve(other, flow.namespace)).table);
  }
  return resolve;
}

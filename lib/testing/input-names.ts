import { UserError } from '../common/errors.js';
import { suggest } from '../common/suggest.js';
import { datasetNamed, type Dataset, type Graph, type Input } from '../pipeline/graph.js';

/** The name under which a test gives rows in place of an input. Kafka takes only messages, and so has none. */
export function givenName(input: Input, graph: Graph): string | undefined {
  switch (input.kind) {
    case 'dataset':
      return input.part === 'quarantine' ? datasetNamed(graph, input.name).quarantine : input.name;
    case 'existing':
      return input.name;
    case 'files':
      return input.standsFor?.name ?? pathName(input.source.path, graph);
    case 'kafka':
      return undefined;
  }
}

/** A folder may be called as a table is. */
export function pathName(path: string, { datasets }: Graph): string {
  return datasets.some(({ name, quarantine }) => path === name || path === quarantine) ? `./${path}` : path;
}

/** The dataset of a name, or the one whose quarantine has it. */
export function ownerOf({ datasets }: Graph, name: string): Dataset {
  const owner = datasets.find((dataset) => dataset.name === name || dataset.quarantine === name);
  if (owner) return owner;
  const names = datasets.flatMap(({ name, quarantine }) => (quarantine ? [name, quarantine] : [name]));
  throw new UserError(`there is no dataset "${name}"${suggest(name, names)}`);
}

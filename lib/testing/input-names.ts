import { UserError } from '../common/errors.js';
import { suggest } from '../common/suggest.js';
import { datasetNamed, type Dataset, type Graph, type Input } from '../pipeline/graph.js';
import { sourceTesting } from '../sources/registry/testing.js';

/** Returns the name under which a test gives rows in place of an input. A source that takes no rows has no name. */
export function givenName(input: Input, graph: Graph): string | undefined {
  if (input.kind !== 'dataset') return sourceTesting(input).givenName(input, graph);
  return input.part === 'quarantine' ? datasetNamed(graph, input.name).quarantine : input.name;
}

/** Returns the dataset that has this name, or whose quarantine has it. */
export function ownerOf({ datasets }: Graph, name: string): Dataset {
  const owner = datasets.find((dataset) => dataset.name === name || dataset.quarantine === name);
  if (owner) return owner;
  const names = datasets.flatMap(({ name, quarantine }) => (quarantine ? [name, quarantine] : [name]));
  throw new UserError(`there is no dataset "${name}"${suggest(name, names)}`);
}

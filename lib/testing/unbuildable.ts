import { UserError } from '../common/errors.js';
import { flowsInto, type Graph, type Input } from '../pipeline/graph.js';
import type { ObjectStore } from '../ports/object-store.js';
import { listFiles } from '../sources/files/discovery.js';

/** For each dataset whose columns cannot be known yet, what it lacks. A test need not give what it does not look at. */
export async function unbuildable(graph: Graph, sources: ObjectStore): Promise<Map<string, string>> {
  const lacks = new Map<string, string>();
  for (const { name } of graph.datasets) {
    for (const input of flowsInto(graph, name).flatMap(({ inputs }) => inputs)) {
      const lack = input.kind === 'dataset' ? lacks.get(input.name) : await lackOf(name, input, sources);
      if (lack !== undefined && !lacks.has(name)) lacks.set(name, lack);
    }
  }
  return lacks;
}

async function lackOf(reader: string, input: Input, sources: ObjectStore): Promise<string | undefined> {
  if (input.kind === 'dataset' || input.kind === 'kafka') return undefined;
  const advice = 'or for an empty one no rows and a schema';
  const ofTable = (name: string): string =>
    `${reader} reads the table ${name}, whose columns are unknown; give either of them rows, ${advice}`;
  if (input.kind === 'existing') return ofTable(input.name);
  const { source, standsFor } = input;
  if (source.schema?.length === 0)
    return `what was given for ${standsFor?.name ?? reader} shows no columns; give it rows, ${advice}`;
  if (source.schema || (await listFiles(source, sources)).length > 0) return undefined;
  return standsFor
    ? ofTable(standsFor.name)
    : `${reader} reads ${source.path}, whose columns are unknown; give a file there, or give ${reader} rows, ${advice}`;
}

export function notBuilt(name: string, lacks: Map<string, string>): UserError {
  return new UserError(`${name} cannot be built: ${lacks.get(name)}`);
}

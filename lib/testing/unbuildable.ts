import { UserError } from '../common/errors.js';
import { flowsInto, type Graph } from '../pipeline/graph.js';
import type { ObjectStore } from '../ports/object-store.js';
import { sourceTesting } from '../sources/registry/testing.js';

/** Returns what each dataset lacks whose columns cannot be known yet. A test need not give what it ignores. */
export async function unbuildable(graph: Graph, sources: ObjectStore): Promise<Map<string, string>> {
  const lacks = new Map<string, string>();
  for (const { name } of graph.datasets) {
    for (const input of flowsInto(graph, name).flatMap(({ inputs }) => inputs)) {
      const lack =
        input.kind === 'dataset' ? lacks.get(input.name) : await sourceTesting(input).lack(input, name, sources);
      if (lack !== undefined && !lacks.has(name)) lacks.set(name, lack);
    }
  }
  return lacks;
}

export function notBuilt(name: string, lacks: Map<string, string>): UserError {
  return new UserError(`${name} cannot be built: ${lacks.get(name)}`);
}

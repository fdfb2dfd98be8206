import { readsOf, type Graph, type PlacedRead } from '../../pipeline/graph.js';
import { existingBinding } from '../existing/cdk/index.js';
import { fileBinding } from '../files/cdk/index.js';
import type { SourceBinding } from '../interface/cdk.js';
import { kafkaBinding } from '../kafka/cdk/index.js';
import type { DeclaredKind, ReadOfKind, SourceRead } from '../source.js';

/** The order of the sources decides that of the statements in the roles' policies, so a new one goes last. */
const BINDINGS = {
  files: fileBinding,
  existing: existingBinding,
  kafka: kafkaBinding,
} satisfies { [Kind in DeclaredKind]: SourceBinding<ReadOfKind<Kind>> };

/** Returns each source's binding with the graph's reads of it. */
export function sourceBindings(
  graph: Graph,
): { binding: SourceBinding<SourceRead>; reads: PlacedRead<SourceRead>[] }[] {
  return Object.entries(BINDINGS).map(([kind, binding]) => ({ binding, reads: readsOf(graph, kind as DeclaredKind) }));
}

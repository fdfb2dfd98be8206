import type { FunctionRead, Node, Query, TableRead } from './ast.js';

/** Returns the nodes directly inside a node. */
export function childrenOf(node: Node): Node[] {
  const nodesIn = (value: unknown): Node[] => {
    if (typeof value !== 'object' || value === null) return [];
    // Types have a kind too, but no place in the text.
    if ('kind' in value) return 'start' in value ? [value as Node] : [];
    return Object.values(value).flatMap(nodesIn);
  };
  return Object.values(node).flatMap(nodesIn);
}

/** Returns a node and everything inside it, outermost first. `enter` can keep the walk out of a node's children. */
export function descendants(root: Node, enter: (node: Node) => boolean = () => true): Node[] {
  const found: Node[] = [];
  const visit = (node: Node): void => {
    found.push(node);
    if (node === root || enter(node)) childrenOf(node).forEach(visit);
  };
  visit(root);
  return found;
}

export type Read = TableRead | FunctionRead;

/** Works out what each table name in a query means: a WITH query, or else something outside. */
export function resolveReads(root: Query): { reads: Read[]; namedQueries: Map<TableRead, Query> } {
  const reads: Read[] = [];
  const namedQueries = new Map<TableRead, Query>();
  const visit = (node: Node, visible: ReadonlyMap<string, Query>): void => {
    if (node.kind === 'table' || node.kind === 'tableFunction') {
      const named = node.kind === 'table' && node.name.length === 1 && visible.get(node.name[0]!.value);
      if (named) namedQueries.set(node, named);
      else reads.push(node);
      return;
    }
    const definitions = node.kind === 'query' ? node.with : [];
    for (const { name, query } of definitions) {
      const including = new Map([...visible, [name.value, query]]);
      visit(query, node.kind === 'query' && node.recursive ? including : visible);
      visible = including;
    }
    for (const child of childrenOf(node)) if (!definitions.some(({ query }) => query === child)) visit(child, visible);
  };
  visit(root, new Map());
  return { reads: reads.sort((a, b) => a.start - b.start), namedQueries };
}

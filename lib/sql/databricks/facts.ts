import type { Node, Query, TableRead } from '../ast.js';
import { ALL_COLUMNS } from '../parse/databricks/primary.js';
import { childrenOf, descendants, resolveReads } from '../walk.js';
import type { Statement } from './scope.js';

/** Answers questions about a whole statement. Few statements raise them, so nothing is worked out before. */
export function factsOf(root: Query | undefined): Pick<Statement, 'streams' | 'lastMention'> {
  let namedQueries: Map<TableRead, Query> | undefined;
  let mentions: Map<string, number> | undefined;
  const streaming = new Map<Node, boolean>();
  const streams = (node: Node): boolean => {
    if (!streaming.has(node)) {
      namedQueries ??= root && resolveReads(root).namedQueries;
      const named = node.kind === 'table' ? namedQueries?.get(node) : undefined;
      // The node is marked first, because a recursive query comes round to itself.
      streaming.set(node, false);
      streaming.set(node, named ? streams(named) : 'stream' in node ? node.stream : childrenOf(node).some(streams));
    }
    return streaming.get(node)!;
  };
  return { streams, lastMention: (name) => (mentions ??= mentionsIn(root ? descendants(root) : [])).get(name) ?? -1 };
}

function mentionsIn(nodes: Node[]): Map<string, number> {
  const nameOf = (node: Node | undefined): string | undefined =>
    node?.kind === 'column' || node?.kind === 'field' ? node.name.value : undefined;
  const keyOf = (node: Node): string | undefined => {
    if (node.kind === 'field') return `${nameOf(node.base)}.${node.name.value}`;
    if (node.kind === 'star') return `${nameOf(node.of)}.*`;
    return node.kind === 'call' && node.name === ALL_COLUMNS ? `${nameOf(node.args[0])}.*` : nameOf(node);
  };
  const last = new Map<string, number>();
  for (const node of nodes) {
    const key = keyOf(node);
    if (key !== undefined) last.set(key, Math.max(node.start, last.get(key) ?? -1));
  }
  return last;
}

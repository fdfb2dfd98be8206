import type { Name, Node, Query, TableRead } from '../ast.js';
import { ALL_COLUMNS } from '../parse/databricks/primary.js';
import { childrenOf, descendants, resolveReads } from '../walk.js';
import type { Statement } from './scope.js';

type Facts = Pick<Statement, 'streams' | 'lastMention' | 'lastTest' | 'firstSpelling'>;

/** Answers questions about a whole statement. Few statements raise them, so nothing is worked out before. */
export function factsOf(root: Query | undefined): Facts {
  let namedQueries: Map<TableRead, Query> | undefined;
  let mentions: Map<string, number> | undefined;
  let tests: Map<string, number> | undefined;
  let spellings: Map<string, string> | undefined;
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
  const nodes = (): Node[] => (root ? descendants(root) : []);
  return {
    streams,
    lastMention: (name) => (mentions ??= mentionsIn(nodes())).get(name) ?? -1,
    lastTest: (name) => Math.max(...[name, '*'].map((key) => (tests ??= testsIn(nodes())).get(key) ?? -1)),
    firstSpelling: (name) => (spellings ??= spellingsIn(nodes())).get(name),
  };
}

/** Maps each name that a filter or a join reads to its last offset. `*` stands for all names. */
function testsIn(nodes: Node[]): Map<string, number> {
  const tested = nodes.flatMap((node): [string, number][] => {
    const step = node.kind === 'select' ? node.step : undefined;
    if (step?.does === 'require') return [['*', node.start]];
    const condition = node.kind === 'select' ? node.where : node.kind === 'join' ? node.on : undefined;
    const names =
      node.kind === 'join' && node.using ? node.using : condition ? descendants(condition).flatMap(namesRead) : [];
    return names.map(({ value, start }) => [value, start]);
  });
  return new Map(tested.sort((a, b) => a[1] - b[1]));
}

function namesRead(node: Node): Name[] {
  if (node.kind === 'select' && node.step?.does === 'rename') return node.step.pairs.map(([from]) => from);
  return node.kind === 'column' || node.kind === 'field' ? [node.name] : [];
}

function spellingsIn(nodes: Node[]): Map<string, string> {
  const lastFirst = nodes.flatMap(namesRead).sort((a, b) => b.start - a.start);
  return new Map(lastFirst.map(({ value, written }) => [value, written.toLowerCase()]));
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

// The page bundles this file, so it imports only types.
import type { ColumnEdge, ColumnLineage, ColumnRef } from './columns.js';
import type { MapEdge, PipelineMap } from './map.js';

export type Direction = 'upstream' | 'downstream';

export interface Trace {
  /** A column is `direct` if a chain of direct edges joins it to the start. The start itself is left out. */
  columns: (ColumnRef & { kind: ColumnEdge['kind'] })[];
  /** These edges lead to `columns` and, downstream, to `rowsOf`. */
  edges: ColumnEdge[];
  /** Upstream, the column is made from the rows of these nodes. Downstream, it decides which rows they have. */
  rowsOf: string[];
  /** The columns of these nodes on the way could not be traced, so the trace may be incomplete. */
  untraced: ColumnLineage['untraced'];
}

/** Returns the nodes that feed a node, or that it feeds, however far away. The nearest come first. */
export function traceNode(
  { edges }: { edges: Pick<MapEdge, 'from' | 'to'>[] },
  start: string,
  direction: Direction,
): string[] {
  const [near, far] = ends(direction);
  const byNode = grouped(edges, (edge) => edge[near]);
  return closure([start], String, (node) => (byNode.get(node) ?? []).map((edge) => edge[far])).slice(1);
}

/** Finds all that a column comes from, or all that depends on it. */
export function traceColumn(map: PipelineMap, lineage: ColumnLineage, start: ColumnRef, direction: Direction): Trace {
  const [near, far] = ends(direction);
  const byEnd = grouped(lineage.edges, (edge) => keyOf(edge[near]));
  const edgesAt = (end: ColumnEdge['to']): ColumnEdge[] => byEnd.get(keyOf(end)) ?? [];
  const follow = (starts: ColumnEdge['to'][], takes: (edge: ColumnEdge) => boolean): ColumnEdge['to'][] =>
    closure(starts, keyOf, (end) => edgesAt(end).flatMap((edge) => (takes(edge) ? [edge[far]] : [])));

  const feeding = direction === 'upstream' ? [start.node, ...traceNode(map, start.node, direction)] : [];
  const reached = follow([start, ...feeding.map((node) => ({ node }))], () => true);
  const direct = new Set(follow([start], ({ kind }) => kind === 'direct').map(keyOf));
  const decided = reached.filter(({ column }) => column === undefined).map(({ node }) => node);
  const rowsOf =
    direction === 'upstream'
      ? feeding
      : [...new Set(decided.flatMap((node) => [node, ...traceNode(map, node, direction)]))];

  const touched = new Set(reached.map(({ node }) => node));
  const readers = map.edges.filter(({ from }) => touched.has(from)).map(({ to }) => to);
  const doubtful = new Set(direction === 'upstream' ? feeding : readers);
  return {
    columns: reached
      .slice(1)
      .filter((end): end is ColumnRef => end.column !== undefined)
      .map((end) => ({ ...end, kind: direct.has(keyOf(end)) ? 'direct' : 'indirect' })),
    edges: reached.flatMap(edgesAt),
    rowsOf,
    untraced: lineage.untraced.filter(({ node }) => doubtful.has(node)),
  };
}

/** Returns a key for a column, or for a node's rows, that is unique within the pipeline. */
export function keyOf({ node, column }: ColumnEdge['to']): string {
  return JSON.stringify([node, column]);
}

/** Returns the end of an edge at which a walk arrives, and the end at which it leaves. */
export function ends(direction: Direction): ['to', 'from'] | ['from', 'to'] {
  return direction === 'upstream' ? ['to', 'from'] : ['from', 'to'];
}

export function grouped<Item>(items: Item[], key: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    if (!groups.has(key(item))) groups.set(key(item), []);
    groups.get(key(item))!.push(item);
  }
  return groups;
}

function closure<Item>(starts: Item[], key: (item: Item) => string, next: (item: Item) => Item[]): Item[] {
  const found = new Map(starts.map((item) => [key(item), item]));
  // A map's iterator also visits what is added meanwhile.
  for (const item of found.values())
    for (const other of next(item)) if (!found.has(key(other))) found.set(key(other), other);
  return [...found.values()];
}

import { traceNode } from '../../../lineage/trace.js';
import type { Link, Point } from './layout.js';

/** Returns the box that an arrow key leads to, in the same column or the next, where a linked box comes first. */
export function neighbour(id: string, key: string, corners: Map<string, Point>, links: Link[]): string | undefined {
  const here = corners.get(id)!;
  const lies: Record<string, (there: Point) => boolean> = {
    ArrowUp: ({ x, y }) => x === here.x && y < here.y,
    ArrowDown: ({ x, y }) => x === here.x && y > here.y,
    ArrowLeft: ({ x }) => x < here.x,
    ArrowRight: ({ x }) => x > here.x,
  };
  const linked = new Set(links.flatMap(({ from, to }) => (from === id ? [to] : to === id ? [from] : [])));
  const candidates = [...corners].filter(([, there]) => lies[key]?.(there));
  const distances = ([other, { x, y }]: [string, Point]): number[] => [
    Math.abs(x - here.x),
    Number(!linked.has(other)),
    Math.abs(y - here.y),
  ];
  const nearer = (a: [string, Point], b: [string, Point]): number =>
    distances(a)
      .map((distance, index) => distance - distances(b)[index]!)
      .find((difference) => difference !== 0) ?? 0;
  return candidates.sort(nearer)[0]?.[0];
}

/** Returns a box, and all the boxes upstream and downstream of it. */
export function relativesOf(id: string, links: Link[]): Set<string> {
  const map = { edges: links };
  return new Set([id, ...traceNode(map, id, 'upstream'), ...traceNode(map, id, 'downstream')]);
}

import { Graph, layout } from '@dagrejs/dagre';

export interface Size {
  width: number;
  height: number;
}

export interface Point {
  x: number;
  y: number;
}

export interface Link {
  from: string;
  to: string;
}

export interface Layout extends Size {
  /** Maps each box to its top left corner. */
  corners: Map<string, Point>;
  /** Each link has an SVG path, in the order of the links. */
  paths: string[];
  bands: { name: string; x: number; width: number }[];
}

const GAP = { across: 56, down: 14, links: 8 };
const MARGIN = 16;
const SLACK = 1.05;
const NEVER_SQUEEZED_BELOW = 500;

/** Lays boxes out from left to right, each within its band. `bands` gives their order. */
export function layOut(boxes: { id: string; band: string }[], links: Link[], bands: string[], box: Size): Layout {
  const { columnOf, spans } = columnsFor(boxes, links, bands);
  const pitch = box.width + GAP.across;
  const leftOf = (column: number): number => GAP.across / 2 + column * pitch;

  // Dagre has no bands, but it keeps every box in its column if each link is given its exact length.
  const graph = new Graph().setGraph({
    rankdir: 'LR',
    nodesep: GAP.down,
    edgesep: GAP.links,
    ranksep: GAP.across,
    marginy: MARGIN,
  });
  const keys = new Map(boxes.map(({ id }, index) => [id, `box ${index}`]));
  for (const key of keys.values()) graph.setNode(key, { ...box });
  const ordered = ({ from, to }: Link): [string, string] =>
    columnOf.get(from)! < columnOf.get(to)! ? [from, to] : [to, from];
  for (const [left, right] of links.map(ordered))
    graph.setEdge(keys.get(left)!, keys.get(right)!, { minlen: columnOf.get(right)! - columnOf.get(left)! });
  for (const [id, key] of keys) {
    const minlen = columnOf.get(id)!;
    if (minlen > 0 && graph.inEdges(key)?.length === 0)
      graph.setNode(`anchor of ${key}`, { width: 0, height: 0 }).setEdge(`anchor of ${key}`, key, { minlen });
  }
  layout(graph);

  const placeOf = (id: string): Point => graph.node(keys.get(id)!) as Point;
  // Dagre gives a point at each end, in each gap, and in each column that the link passes.
  const passesOf = (left: string, right: string): Point[] =>
    (graph.edge(keys.get(left)!, keys.get(right)!) as { points: Point[] }).points
      .slice(1, -1)
      .filter((_, index) => index % 2 === 1);
  const columns = Array.from(
    { length: spans.reduce((sum, span) => sum + span.columns, 0) },
    () => new Map<Point, number>(),
  );
  for (const { id } of boxes) columns[columnOf.get(id)!]!.set(placeOf(id), box.height + GAP.down);
  for (const [left, right] of links.map(ordered))
    passesOf(left, right).forEach((pass, index) => columns[columnOf.get(left)! + 1 + index]!.set(pass, GAP.links));
  const height = boxes.length > 0 ? squeeze(columns, (graph.graph() as Size).height) : 0;

  const middleOf = (id: string): number => placeOf(id).y;
  const pathOf = (link: Link): string => {
    const [left, right] = ordered(link);
    const first = columnOf.get(left)!;
    const stops = [
      { x: leftOf(first) + box.width, y: middleOf(left) },
      ...passesOf(left, right).flatMap(({ y }, index) =>
        [0, box.width].map((dx) => ({ x: leftOf(first + 1 + index) + dx, y })),
      ),
      { x: leftOf(columnOf.get(right)!), y: middleOf(right) },
    ];
    return curveThrough(left === link.from ? stops : stops.reverse());
  };
  return {
    corners: new Map(boxes.map(({ id }) => [id, { x: leftOf(columnOf.get(id)!), y: middleOf(id) - box.height / 2 }])),
    paths: links.map(pathOf),
    bands: spans.map(({ name, first, columns }) => ({ name, x: first * pitch, width: columns * pitch })),
    width: columns.length * pitch,
    height,
  };
}

/**
 * Around a dataset with many readers, Dagre leaves whole screens empty. Each column maps its middles to the room that
 * they need. This function moves them into little more than the fullest column's height, and returns that height.
 */
function squeeze(columns: Map<Point, number>[], height: number): number {
  const fullest = Math.max(...columns.map((column) => [...column.values()].reduce((sum, room) => sum + room, 0)));
  const wanted = Math.max(fullest * SLACK + 2 * MARGIN, NEVER_SQUEEZED_BELOW);
  if (height <= wanted) return height;
  for (const column of columns) {
    const downwards = [...column].sort(([a], [b]) => a.y - b.y);
    let [top, bottom] = [MARGIN, wanted - MARGIN];
    for (const [middle, room] of downwards)
      top = (middle.y = Math.max((middle.y * wanted) / height, top + room / 2)) + room / 2;
    for (const [middle, room] of downwards.reverse())
      bottom = (middle.y = Math.min(middle.y, bottom - room / 2)) - room / 2;
  }
  return wanted;
}

/** A band has as many columns as its longest chain. */
function columnsFor(
  boxes: { id: string; band: string }[],
  links: Link[],
  bands: string[],
): { columnOf: Map<string, number>; spans: { name: string; first: number; columns: number }[] } {
  const bandOf = new Map(boxes.map(({ id, band }) => [id, band]));
  const feeders = new Map(boxes.map(({ id }) => [id, [] as string[]]));
  for (const { from, to } of links) if (bandOf.get(from) === bandOf.get(to)) feeders.get(to)!.push(from);
  const depths = new Map<string, number>();
  const depthOf = (id: string): number => {
    if (!depths.has(id)) depths.set(id, Math.max(-1, ...feeders.get(id)!.map(depthOf)) + 1);
    return depths.get(id)!;
  };

  const columnOf = new Map<string, number>();
  let first = 0;
  const spans = bands.flatMap((name) => {
    const members = boxes.filter(({ band }) => band === name);
    if (members.length === 0) return [];
    for (const { id } of members) columnOf.set(id, first + depthOf(id));
    const span = { name, first, columns: Math.max(...members.map(({ id }) => depthOf(id))) + 1 };
    first += span.columns;
    return [span];
  });
  return { columnOf, spans };
}

function curveThrough(stops: Point[]): string {
  const steps = stops.slice(1).map(({ x, y }, index) => {
    const before = stops[index]!;
    const middle = (before.x + x) / 2;
    return `C${middle} ${before.y} ${middle} ${y} ${x} ${y}`;
  });
  return `M${stops[0]!.x} ${stops[0]!.y}${steps.join('')}`;
}

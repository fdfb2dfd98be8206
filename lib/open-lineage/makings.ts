import type { ColumnEdge, ColumnLineage } from '../lineage/columns.js';
import type { PipelineMap } from '../lineage/map.js';
import { isDirect, type Role } from '../lineage/sql/origin.js';
import { grouped, keyOf } from '../lineage/trace.js';

/** A making says which stored data a node is made from. */
export interface Making {
  inputs: string[];
  edges: Pick<ColumnEdge, 'from' | 'to' | 'roles'>[];
  isTraced: boolean;
}

/** Looks through temporary views, which no one outside the pipeline knows. A quarantine has its dataset's inputs. */
export function makingsOf({ nodes, edges }: PipelineMap, lineage: ColumnLineage): Map<string, Making> {
  const [reads, steps] = [grouped(edges, ({ to }) => to), grouped(lineage.edges, ({ to }) => to.node)];
  const makings = new Map<string, Making>();
  const views = new Map<string, Making>();
  for (const { id, kind } of nodes) {
    const direct = (reads.get(id) ?? []).map(({ from }) => from);
    const read = kind === 'quarantine' ? reads.get(direct[0]!)!.map(({ from }) => from) : direct;
    const viewsRead = read.flatMap((node) => views.get(node) ?? []);
    const ofColumns = (steps.get(id) ?? []).flatMap((edge) => through(edge, views.get(edge.from.node)));
    const ofRows = viewsRead.flatMap((view) =>
      view.edges.flatMap((edge) => (edge.to.column === undefined ? [{ ...edge, to: { node: id } }] : [])),
    );
    const making = {
      inputs: [...new Set(read.flatMap((node) => views.get(node)?.inputs ?? [node]))],
      edges: merged([...ofColumns, ...ofRows]),
      isTraced: viewsRead.every(({ isTraced }) => isTraced) && !lineage.untraced.some(({ node }) => node === id),
    };
    (kind === 'temporary_view' ? views : makings).set(id, making);
  }
  return makings;
}

function through(outer: ColumnEdge, view: Making | undefined): Making['edges'] {
  if (!view) return [{ from: outer.from, to: outer.to, roles: rolesOf(outer) }];
  return view.edges
    .filter(({ to }) => to.column === outer.from.column)
    .map((inner) => ({
      from: inner.from,
      to: outer.to,
      roles: rolesOf(outer).flatMap((second) => inner.roles.map((first) => inTurn(first, second))),
    }));
}

/** A field of a struct is no copy of the struct. */
function rolesOf({ roles, fields }: ColumnEdge): Role[] {
  return fields ? roles.map((role) => (role === 'copy' ? 'expression' : role)) : roles;
}

function inTurn(first: Role, second: Role): Role {
  if (!isDirect(second)) return second;
  return second === 'copy' || first === 'aggregate' || !isDirect(first) ? first : second;
}

function merged(edges: Making['edges']): Making['edges'] {
  return [...grouped(edges, ({ from, to }) => keyOf(from) + keyOf(to)).values()].map((same) => ({
    ...same[0]!,
    roles: [...new Set(same.flatMap(({ roles }) => roles))],
  }));
}

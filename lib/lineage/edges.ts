import { isDirect, usesOf, type Role, type Use } from './sql/origin.js';
import type { Traced } from './sql/scope.js';
import { grouped, keyOf } from './trace.js';

export type { Role } from './sql/origin.js';

export interface ColumnRef {
  node: string;
  column: string;
}

export interface ColumnEdge {
  from: ColumnRef;
  /** With no column, the edge says that `from` decides which rows the node has. It replaces an edge to each column. */
  to: { node: string; column?: string };
  flow: string;
  /** In a `direct` edge the value is copied or computed from `from`. In an `indirect` one, `from` picks the rows. */
  kind: 'direct' | 'indirect';
  roles: Role[];
  /** `fields` is set if only some fields of a struct are read. Each is a path such as `address.city`. */
  fields?: string[];
}

export function edgesInto(node: string, flow: string, { columns, rows }: Traced): ColumnEdge[] {
  return [
    ...columns.flatMap(({ name, origin }) => edgesTo({ node, column: name }, flow, usesOf(origin))),
    ...edgesTo({ node }, flow, rows),
  ];
}

function edgesTo(to: ColumnEdge['to'], flow: string, uses: Use[]): ColumnEdge[] {
  const groups = grouped(uses, (use) => `${keyOf(use)} ${isDirect(use.role)}`);
  return [...groups.values()].map((group) => {
    const { node, column, role } = group[0]!;
    const fields = new Set(group.map(({ path }) => path.join('.')));
    return {
      from: { node, column },
      to,
      flow,
      kind: isDirect(role) ? 'direct' : 'indirect',
      roles: [...new Set(group.map((use) => use.role))],
      ...(!fields.has('') && { fields: [...fields] }),
    };
  });
}

import { columnLineage, type ColumnEdge } from '../../lineage/columns.js';
import { grouped } from '../../lineage/trace.js';
import { queryOf } from '../../pipeline/dialects.js';
import { downstreamNames, flowsInto, isTable, type Dataset, type Flow, type Graph } from '../../pipeline/graph.js';
import { analyzeStreams } from '../../pipeline/resolve/streams.js';
import { descendants } from '../../sql/walk.js';
import { storedColumns } from '../inspect/stored-columns.js';
import { inputsByKey, withViews } from '../plan/input-keys.js';
import type { Update } from '../runtime.js';

/** A copy is a column, or a field, that takes the erased column's values unchanged. */
export interface Copy {
  path: string;
  /** These flows fill it so. */
  flows: string[];
  /** It has no other values, so every row with an erased value in it was made from an erased row. */
  isSure: boolean;
}

/** A trace says where the erased column goes. */
export interface Trace {
  root: string;
  /** These tables are the root and all downstream, each after those that it reads. */
  tables: Dataset[];
  /** The copies are listed by dataset or quarantine. */
  copies: Map<string, Copy[]>;
}

export async function traceErasure(update: Update, root: string, path: string): Promise<Trace> {
  const { graph, sources, existingTables } = update;
  const reached = downstreamNames(graph, [root]);
  const { edges } = await columnLineage(graph, storedColumns({ graph, sources, existingTables }, update.tables.states));
  const into = grouped(
    edges.filter(({ kind, to }) => kind === 'direct' && to.column !== undefined),
    ({ to }) => to.node,
  );
  const copies = new Map<string, Copy[]>();
  for (const { name, quarantine } of graph.datasets.filter((dataset) => reached.has(dataset.name))) {
    const flows = flowsInto(graph, name).map((flow) => flow.name);
    for (const node of quarantine === undefined ? [name] : [name, quarantine])
      copies.set(
        node,
        name === root ? [{ path, flows, isSure: true }] : copiesAlong(into.get(node) ?? [], copies, flows.length),
      );
  }
  return { root, tables: graph.datasets.filter((dataset) => isTable(dataset) && reached.has(dataset.name)), copies };
}

function copiesAlong(edges: ColumnEdge[], upstream: Map<string, Copy[]>, flowCount: number): Copy[] {
  const found = edges.flatMap(({ from, to, flow, roles, fields = [''] }) =>
    (roles.includes('copy') ? (upstream.get(from.node) ?? []) : []).flatMap(({ path, isSure }) =>
      fields.flatMap((field) => {
        const read = field ? `${from.column}.${field}` : from.column;
        if (path !== read && !path.startsWith(`${read}.`)) return [];
        const isSole =
          roles.length + fields.length === 2 &&
          edges.filter((edge) => edge.flow === flow && edge.to.column === to.column).length === 1;
        return [{ path: to.column! + path.slice(read.length), flow, isSure: isSure && isSole }];
      }),
    ),
  );
  return [...grouped(found, ({ path }) => path)].map(([path, each]) => {
    const flows = [...new Set(each.map(({ flow }) => flow))];
    return { path, flows, isSure: flows.length === flowCount && each.every(({ isSure }) => isSure) };
  });
}

/** Tells whether deleting by a copy of the column leaves a table as a replay would. */
export function deletesByColumn(graph: Graph, trace: Trace, { name, kind, dropDuplicates }: Dataset): boolean {
  if (name === trace.root) return true;
  const sure = trace.copies.get(name)!.filter(({ isSure }) => isSure);
  const suits = (flow: Flow): boolean =>
    isRowByRow(graph, trace, flow) &&
    // Without its highest rows, a key of REPLACE USING goes back to earlier ones.
    sure.some(({ path }) => !flow.changes?.replaces || flow.changes.keys.includes(path));
  return kind === 'streaming_table' && !dropDuplicates && flowsInto(graph, name).every(suits);
}

/** Each row of such a flow is made from one row of one stream, and from no other table that the erasure reaches. */
function isRowByRow(graph: Graph, { copies }: Trace, flow: Flow): boolean {
  const isPlain = (each: Flow): boolean =>
    each.inputs.filter(({ stream }) => stream).length <= 1 &&
    analyzeStreams(each, graph).operators.length === 0 &&
    !descendants(queryOf(each.query)).some(({ kind }) => kind === 'setOperation');
  const reached = [...inputsByKey(graph, flow).values()].filter(
    (input) => input.kind === 'dataset' && copies.has(input.name),
  );
  return withViews(graph, flow).every(isPlain) && reached.length === 1 && reached[0]!.stream;
}

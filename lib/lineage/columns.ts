import { UserError } from '../common/errors.js';
import type { KnownColumns } from '../pipeline/check/check-types.js';
import { CHANGE_FEED_COLUMNS, FAILED_RULES, QUARANTINED_AT } from '../pipeline/columns/flow-columns.js';
import {
  datasetNamed,
  flowsInto,
  isTable,
  type Dataset,
  type Flow,
  type Graph,
  type Input,
} from '../pipeline/graph.js';
import { Problems } from '../pipeline/problems.js';
import { commonType } from '../sql/coercion.js';
import { BATCH_FIELD } from '../sql/storage.js';
import { typeName, type Field } from '../sql/types.js';
import { edgesInto, type ColumnEdge } from './edges.js';
import { traceFlowQuery, traceWrite, type FlowQuery } from './flow.js';
import { nodeRead } from './map.js';
import { copyOf } from './sql/origin.js';
import type { TracedColumn } from './sql/scope.js';

export type { ColumnEdge, ColumnRef } from './edges.js';

export interface LineageColumn {
  name: string;
  /** The type is spelled as Athena spells it, or is `unknown`. */
  type: string;
  /**
   * A hidden column, `_metadata` or one of a change feed, is not the node's own. It is listed since a flow reads it.
   */
  hidden?: true;
}

/** The lineage says, as plain JSON, where each column of a pipeline comes from. Nodes are those of `PipelineMap`. */
export interface ColumnLineage {
  /** The columns are listed by node. A node whose columns are not known has none. */
  columns: Record<string, LineageColumn[]>;
  edges: ColumnEdge[];
  /** These nodes lack some or all of their incoming edges. */
  untraced: { node: string; reason: string }[];
}

type Known = Pick<KnownColumns, 'ofSource' | 'ofStoredTable'>;
type Column = Field & { hidden?: boolean };

export async function columnLineage(graph: Graph, known: Known): Promise<ColumnLineage> {
  const tracer = new Tracer(graph, known);
  for (const dataset of graph.datasets) await tracer.add(dataset);
  return tracer.lineage;
}

class Tracer {
  /** Holds the columns that `*` gives, for each dataset and quarantine whose columns are known. */
  private readonly own = new Map<string, Field[]>();
  /** Holds every column that a flow could have read. */
  private readonly offered = new Map<string, Column[]>();
  private readonly edges: ColumnEdge[] = [];
  private readonly untraced: ColumnLineage['untraced'] = [];

  constructor(
    private readonly graph: Graph,
    private readonly known: Known,
  ) {}

  get lineage(): ColumnLineage {
    const read = new Set(this.edges.map(({ from }) => `${from.node}\0${from.column}`));
    const listed = [...this.offered].map(([node, columns]): [string, LineageColumn[]] => [
      node,
      columns
        .filter(({ name, hidden }) => !hidden || read.has(`${node}\0${name}`))
        .map(({ name, type, hidden }) => ({ name, type: typeName(type), ...(hidden && { hidden }) })),
    ]);
    return { columns: Object.fromEntries(listed), edges: this.edges, untraced: this.untraced };
  }

  async add(dataset: Dataset): Promise<void> {
    const { name, kind, quarantine } = dataset;
    const flows = flowsInto(this.graph, name);
    const queries: FlowQuery[] = [];
    for (const flow of flows) queries.push(...(await this.queryOf(flow, dataset)));
    const isWhole = queries.length === flows.length;

    const stored = isTable(dataset) ? this.known.ofStoredTable(name) : [];
    const given = queries.map(({ table }) => table);
    // A streaming table keeps the columns that it once had. Any stored table knows the types that only Athena can tell.
    const kept = kind === 'streaming_table' || !isWhole ? stored : [];
    const columns = (isTable(dataset) ? united([kept, ...given]) : given.flat()).map((column) =>
      column.type.kind === 'unknown' ? (stored.find((other) => other.name === column.name) ?? column) : column,
    );
    this.settle(name, columns, isWhole || stored.length > 0);
    const evaluated = flows[0]?.changes ? united(queries.map((query) => query.evaluated)) : columns;
    if (quarantine !== undefined)
      this.settle(quarantine, queries.length > 0 ? [...evaluated, FAILED_RULES, QUARANTINED_AT] : [], isWhole);

    for (const query of queries) {
      for (const written of this.attempt(query.flow, dataset, () => traceWrite(query, dataset, evaluated))) {
        this.edges.push(...edgesInto(name, query.flow.name, written.target));
        if (quarantine !== undefined) this.edges.push(...edgesInto(quarantine, query.flow.name, written.quarantine));
      }
    }
  }

  /** A reader's `*` over only some of the columns would be traced wrongly, so an incomplete list stays out of `own`. */
  private settle(node: string, columns: Field[], isComplete: boolean): void {
    if (isComplete) this.own.set(node, columns);
    this.offered.set(node, columns);
  }

  private async queryOf(flow: Flow, dataset: Dataset): Promise<FlowQuery[]> {
    const inputs = await Promise.all(flow.inputs.map((input, index) => this.read(flow, input, index)));
    return this.attempt(flow, dataset, () => {
      const unknown = flow.inputs.find((_, index) => !inputs[index]);
      if (unknown) throw new UserError(`the columns of ${nodeRead(this.graph, unknown)} are not known yet`);
      return traceFlowQuery(flow, dataset, inputs as TracedColumn[][]);
    });
  }

  /** Returns the result of `work`. If `work` fails, returns nothing and notes why. */
  private attempt<Result>(flow: Flow, dataset: Dataset, work: () => Result): Result[] {
    const problems = new Problems();
    const result = problems.attempt(flow.name === dataset.name ? '' : `flow ${flow.name}`, flow.location, work);
    for (const { message: reason } of problems.all)
      for (const node of [dataset.name, dataset.quarantine]) if (node) this.untraced.push({ node, reason });
    return result === undefined ? [] : [result];
  }

  private async read(flow: Flow, input: Input, index: number): Promise<TracedColumn[] | undefined> {
    const node = nodeRead(this.graph, input);
    const own = input.kind === 'dataset' ? this.own.get(node) : await this.known.ofSource(flow, index);
    const isFeed = input.kind === 'dataset' && input.part === 'changes';
    const isStored = input.kind === 'dataset' && isTable(datasetNamed(this.graph, input.name));
    const added = (isFeed ? CHANGE_FEED_COLUMNS : isStored ? [BATCH_FIELD] : []).map((column) => ({
      ...column,
      hidden: true,
    }));
    this.offered.set(node, united([this.offered.get(node) ?? [], own ? [...own, ...added] : []]));
    const columns = own && [...own, ...added.map((column) => ({ ...column, hidden: !isFeed }))];
    return columns?.map((column) => ({ ...column, origin: copyOf(node, column.name) }));
  }
}

/** Lists each name once, in the order met, with a type that holds all its values. */
function united(lists: Column[][]): Column[] {
  const byName = new Map<string, Column>();
  for (const { name, type, hidden } of lists.flat()) {
    const earlier = byName.get(name)?.type;
    byName.set(name, { name, type: earlier ? (commonType(earlier, type) ?? earlier) : type, hidden });
  }
  return [...byName.values()];
}

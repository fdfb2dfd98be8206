import type { ColumnLineage } from '../lineage/columns.js';
import { isSource, pipelineMap } from '../lineage/map.js';
import { isDirect, type Role } from '../lineage/sql/origin.js';
import type { Dataset as Declared, Graph } from '../pipeline/graph.js';
import { facets, type Dataset, type Name } from './format.js';
import { makingsOf, type Making } from './makings.js';
import { namerOf, type Site } from './naming.js';

const SUBTYPES: Record<Role, string> = {
  copy: 'IDENTITY',
  expression: 'TRANSFORMATION',
  aggregate: 'AGGREGATION',
  filter: 'FILTER',
  join: 'JOIN',
  group: 'GROUP_BY',
  sort: 'SORT',
  window: 'WINDOW',
  unnest: 'JOIN',
  expectation: 'FILTER',
  duplicates: 'GROUP_BY',
  key: 'GROUP_BY',
  sequence: 'SORT',
  delete: 'FILTER',
  history: 'GROUP_BY',
};

/** Describes a pipeline's tables and sources as OpenLineage datasets. */
export class Datasets {
  readonly namesOf: (node: string) => Name[];
  private readonly makings: Map<string, Making>;

  constructor(
    graph: Graph,
    private readonly lineage: ColumnLineage,
    site: Site,
  ) {
    this.namesOf = namerOf(graph, site);
    this.makings = makingsOf(pipelineMap(graph), lineage);
  }

  inputsOf(node: string): Dataset[] {
    // Only a source needs a schema here. A table's own job reports its schema, with the comments.
    return this.makings.get(node)!.inputs.flatMap((input) =>
      this.namesOf(input).map((name) => ({
        ...name,
        facets: facets({ schema: isSource(input) && this.schemaOf(input) }),
      })),
    );
  }

  /** `node` is the dataset or its quarantine. */
  output(node: string, { name, comment, columnComments }: Declared, rowCount: number | null): Dataset {
    return {
      ...this.namesOf(node)[0]!,
      facets: facets({
        schema: this.schemaOf(node, columnComments),
        documentation: node === name && comment && { description: comment },
        columnLineage: this.columnLineageOf(node),
      }),
      outputFacets: facets({ outputStatistics: rowCount !== null && { rowCount } }),
    };
  }

  private schemaOf(node: string, comments: Record<string, string> = {}): object | false {
    const fields = (this.lineage.columns[node] ?? []).flatMap(({ name, type, hidden }) =>
      hidden ? [] : [{ name, type, description: Object.hasOwn(comments, name) ? comments[name] : undefined }],
    );
    return fields.length > 0 && { fields };
  }

  private columnLineageOf(node: string): object | false {
    const { edges, isTraced } = this.makings.get(node)!;
    const inputFields = (column: string | undefined): object[] =>
      edges
        .filter(({ to }) => to.column === column)
        .flatMap(({ from, roles }) => {
          const transformations = roles.map((role) => ({
            type: isDirect(role) ? 'DIRECT' : 'INDIRECT',
            subtype: SUBTYPES[role],
            description: role,
          }));
          return this.namesOf(from.node).map((name) => ({ ...name, field: from.column, transformations }));
        });
    const columns = new Set(edges.flatMap(({ to }) => to.column ?? []));
    const fields = Object.fromEntries([...columns].map((column) => [column, { inputFields: inputFields(column) }]));
    return isTraced && { fields, dataset: inputFields(undefined) };
  }
}

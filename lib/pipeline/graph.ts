import type { ReadOfKind, SourceInput, SourceKind, SourceRead } from '../sources/source.js';
import type { Computed, Identity } from '../sql/databricks/declared.js';
import type { Layer, PartitionField } from '../sql/layout.js';
import type { Column } from '../sql/types.js';
import type { Changes, ChangesDeclaration } from './cdc/changes.js';
import type { UpdateSettings } from './settings/update.js';

export type { Layer } from '../sql/layout.js';

/** A location is a place in the pipeline's folder. */
export interface Location {
  file: string;
  line: number;
  /** The SQL for a DataFrame starts here, and each of its lines comes from one of these places. */
  lines?: Location[];
}

/** Pairs SQL with the place where its first character stands. */
export interface SqlText {
  sql: string;
  location: Location;
  /** `databricks` is set on Databricks SQL. With `ansi`, a bad value fails rather than giving NULL. */
  databricks?: { ansi: boolean };
  /** `translated` is set on the Athena SQL that Databricks SQL was translated to. */
  translated?: true;
}

export interface Expectation {
  name: string;
  action: 'warn' | 'drop' | 'fail';
  condition: SqlText;
}

export type DatasetKind = 'streaming_table' | 'materialized_view' | 'view' | 'temporary_view';

export const REFRESH_POLICIES = ['auto', 'incremental', 'incremental_strict', 'full'] as const;
/**
 * Says when a materialized view refreshes only what has changed. `auto` decides by cost, `incremental` does so whenever
 * possible, `incremental_strict` fails if the query does not allow it, and `full` never does so.
 */
export type RefreshPolicy = (typeof REFRESH_POLICIES)[number];

/** A row expires `days` after the time in `column`, which may go on into a struct, as in `payload.ts`. */
export interface Retention {
  column: string;
  days: number;
}

export interface Dataset {
  name: string;
  kind: DatasetKind;
  layer: Layer;
  comment?: string;
  properties: Record<string, string>;
  /** Without declared columns, a table takes its queries' columns. */
  columns?: Column[];
  /** These declared columns are generated or have a default. */
  computed?: (Computed & SqlText)[];
  identities?: Identity[];
  /** Names the columns that are declared without types, in order. */
  columnNames?: string[];
  columnComments: Record<string, string>;
  partitionBy: PartitionField[];
  clusterBy?: string[];
  expectations: Expectation[];
  /** This table takes the rows that drop rules reject. */
  quarantine?: string;
  /** Rows that agree in these columns are duplicates. */
  dropDuplicates?: string[];
  changeFeed: boolean;
  refreshPolicy?: RefreshPolicy;
  retention?: Retention;
  /** The table takes over the rows and checkpoints that are stored under this name. */
  renamedFrom?: string;
  location: Location;
}

export interface Watermark {
  column: string;
  delaySeconds: number;
}

/** Describes a read of a dataset, or of a table that belongs to the dataset. */
export interface DatasetRead {
  kind: 'dataset';
  name: string;
  part?: 'quarantine' | 'changes';
  /** `versions` bounds a read of changes. Without a start, the table's rows come first, as inserts. */
  versions?: { from?: number; to?: number };
  skipChangeCommits?: boolean;
}

export type Input = SourceInput<DatasetRead | SourceRead>;

/** A flow is a query that feeds a dataset. A streaming table can have several; any other has one, of its own name. */
export interface Flow {
  name: string;
  target: string;
  query: SqlText;
  /** There is one input for each read in the query, in the order of the text. */
  inputs: Input[];
  /** When true, the flow runs in one update only. */
  once: boolean;
  /** `changes` is set when the query's rows are change events or snapshots to apply, rather than rows to append. */
  changes?: Changes;
  /** Each update replaces the target's rows that meet this condition by the query's rows that meet it. */
  replaceWhere?: SqlText;
  /** The flow takes over the checkpoint that is stored under this name. */
  renamedFrom?: string;
  /** In each update these flows must succeed first, though the flow does not read them. */
  dependsOn?: string[];
  /** Holds what the user wrote, if `query` has generated SQL for a time window or for changes. Fingerprints hash it. */
  written?: { sql: string; changes?: ChangesDeclaration };
  location: Location;
}

export const CHARTS = ['table', 'bar', 'line'] as const;

/** A saved query is a question to ask of the pipeline's tables. No update runs it. */
export interface SavedQuery {
  name: string;
  title: string;
  /** The query is Athena SQL, whatever the pipeline's dialect. */
  query: SqlText;
  chart: (typeof CHARTS)[number];
  location: Location;
}

/** A graph is a whole pipeline as plain JSON. Every dataset comes after those that it reads. */
export interface Graph {
  name: string;
  settings: UpdateSettings;
  datasets: Dataset[];
  flows: Flow[];
  savedQueries: SavedQuery[];
  /** These tables and views are missing from the graph because of a mistake. */
  leftOut?: string[];
}

export function isTable({ kind }: Pick<Dataset, 'kind'>): boolean {
  return kind === 'streaming_table' || kind === 'materialized_view';
}

export function kindName(kind: DatasetKind): string {
  return kind.replace('_', ' ');
}

export function isStreaming(flow: Flow): boolean {
  return flow.inputs.some(({ stream }) => stream);
}

export function datasetNamed(graph: Graph, name: string): Dataset {
  const dataset = graph.datasets.find((candidate) => candidate.name === name);
  if (!dataset) throw new Error(`the graph has no dataset ${name}`);
  return dataset;
}

export function flowsInto(graph: Pick<Graph, 'flows'>, name: string): Flow[] {
  return graph.flows.filter(({ target }) => target === name);
}

export function datasetsRead(flows: Flow[]): string[] {
  return [
    ...new Set(
      flows.flatMap(({ inputs }) => inputs.flatMap((input) => (input.kind === 'dataset' ? [input.name] : []))),
    ),
  ];
}

/** Returns the datasets that have to be done before a dataset's flows run: those they read, and those they depend on. */
export function prerequisites(graph: Pick<Graph, 'flows'>, name: string): string[] {
  const own = flowsInto(graph, name);
  const awaited = own.flatMap(({ dependsOn = [] }) => dependsOn);
  const others = graph.flows.filter((flow) => awaited.includes(flow.name) && flow.target !== name);
  return [...new Set([...datasetsRead(own), ...others.map(({ target }) => target)])];
}

/** Returns these datasets, and all that they read directly or indirectly. */
export function upstreamNames(graph: Graph, names: Iterable<string>): Set<string> {
  const reached = new Set(names);
  for (const name of reached) for (const input of datasetsRead(flowsInto(graph, name))) reached.add(input);
  return reached;
}

/** Returns these datasets, and all that read them directly or indirectly. */
export function downstreamNames(graph: Graph, names: Iterable<string>): Set<string> {
  const reached = new Set(names);
  for (const { name } of graph.datasets)
    if (datasetsRead(flowsInto(graph, name)).some((input) => reached.has(input))) reached.add(name);
  return reached;
}

/** Pairs a read of a source with the place of the flow that holds it. */
export type PlacedRead<Read> = Read & { location: Location };

export function readsOf<Kind extends SourceKind>({ flows }: Graph, kind: Kind): PlacedRead<ReadOfKind<Kind>>[] {
  return flows.flatMap(({ inputs, location }) =>
    inputs.flatMap((input) =>
      input.kind === kind ? [{ ...(input as SourceRead as ReadOfKind<Kind>), location }] : [],
    ),
  );
}

/** Returns the streaming tables that stream from a dataset, directly or through other streams. */
export function streamingDependants(graph: Graph, name: string): string[] {
  const reached = new Set([name]);
  for (const { name: reader } of graph.datasets) {
    const inputs = flowsInto(graph, reader).flatMap((flow) => flow.inputs);
    if (inputs.some((input) => input.stream && input.kind === 'dataset' && reached.has(input.name)))
      reached.add(reader);
  }
  return [...reached].slice(1).filter((reader) => isTable(datasetNamed(graph, reader)));
}

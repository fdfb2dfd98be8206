import type { ReadOfKind, SourceInput, SourceKind, SourceRead } from '../sources/source.js';
import type { Computed } from '../sql/databricks/declared.js';
import type { Layer, PartitionField } from '../sql/layout.js';
import type { Column } from '../sql/types.js';
import type { Changes, ChangesDeclaration } from './cdc/changes.js';
import type { UpdateSettings } from './settings/update.js';

export type { Layer } from '../sql/layout.js';

/** A place in the pipeline's folder. */
export interface Location {
  file: string;
  line: number;
}

/** SQL, and the place where its first character stands. */
export interface SqlText {
  sql: string;
  location: Location;
  /** Set on Databricks SQL. With `ansi`, a bad value fails rather than giving NULL. */
  databricks?: { ansi: boolean };
  /** Set on the Athena SQL that Databricks SQL was translated to. */
  translated?: true;
}

export interface Expectation {
  name: string;
  action: 'warn' | 'drop' | 'fail';
  condition: SqlText;
}

export type DatasetKind = 'streaming_table' | 'materialized_view' | 'view' | 'temporary_view';

export const REFRESH_POLICIES = ['auto', 'incremental', 'incremental_strict', 'full'] as const;
/** Whether a materialized view refreshes only what has changed: by cost, whenever possible, or else fails, or never. */
export type RefreshPolicy = (typeof REFRESH_POLICIES)[number];

export interface Dataset {
  name: string;
  kind: DatasetKind;
  layer: Layer;
  comment?: string;
  properties: Record<string, string>;
  /** Declared columns. Without them a table takes its queries' columns. */
  columns?: Column[];
  /** The declared columns that are generated or have a default. */
  computed?: (Computed & SqlText)[];
  /** Columns declared without types, in order. */
  columnNames?: string[];
  columnComments: Record<string, string>;
  partitionBy: PartitionField[];
  clusterBy?: string[];
  expectations: Expectation[];
  /** The table that takes the rows which drop rules reject. */
  quarantine?: string;
  /** The columns that make a row a duplicate. */
  dropDuplicates?: string[];
  changeFeed: boolean;
  refreshPolicy?: RefreshPolicy;
  location: Location;
}

export interface Watermark {
  column: string;
  delaySeconds: number;
}

/** A read of a dataset, or of a table that belongs to it. */
export interface DatasetRead {
  kind: 'dataset';
  name: string;
  part?: 'quarantine' | 'changes';
  /** For changes. Without a start, the table's rows come first, as inserts. */
  versions?: { from?: number; to?: number };
  skipChangeCommits?: boolean;
}

export type Input = SourceInput<DatasetRead | SourceRead>;

/** A query that feeds a dataset. A streaming table can have several; any other dataset has one, of its own name. */
export interface Flow {
  name: string;
  target: string;
  query: SqlText;
  /** One for each read in the query, in the order of the text. */
  inputs: Input[];
  /** Runs in one update only. */
  once: boolean;
  /** Set when the query's rows are change events or snapshots to apply, rather than rows to append. */
  changes?: Changes;
  /** What the user wrote, if `query` has generated SQL in it: for a time window, or for changes. Fingerprints hash this. */
  written?: { sql: string; changes?: ChangesDeclaration };
  location: Location;
}

export const CHARTS = ['table', 'bar', 'line'] as const;

/** A question to ask of the pipeline's tables. No update runs it. */
export interface SavedQuery {
  name: string;
  title: string;
  /** Athena SQL, whatever the pipeline's dialect. */
  query: SqlText;
  chart: (typeof CHARTS)[number];
  location: Location;
}

/** A whole pipeline as plain JSON. Every dataset comes after those that it reads. */
export interface Graph {
  name: string;
  settings: UpdateSettings;
  datasets: Dataset[];
  flows: Flow[];
  savedQueries: SavedQuery[];
  /** The tables and views that are missing here because of a mistake. */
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

/** These datasets, and all that they read at any remove. */
export function upstreamNames(graph: Graph, names: Iterable<string>): Set<string> {
  const reached = new Set(names);
  for (const name of reached) for (const input of datasetsRead(flowsInto(graph, name))) reached.add(input);
  return reached;
}

/** A read of a source, with the place of the flow that holds it. */
export type PlacedRead<Read> = Read & { location: Location };

export function readsOf<Kind extends SourceKind>({ flows }: Graph, kind: Kind): PlacedRead<ReadOfKind<Kind>>[] {
  return flows.flatMap(({ inputs, location }) =>
    inputs.flatMap((input) =>
      input.kind === kind ? [{ ...(input as SourceRead as ReadOfKind<Kind>), location }] : [],
    ),
  );
}

/** The streaming tables that stream from a dataset, directly or through other streams. */
export function streamingDependants(graph: Graph, name: string): string[] {
  const reached = new Set([name]);
  for (const { name: reader } of graph.datasets) {
    const inputs = flowsInto(graph, reader).flatMap((flow) => flow.inputs);
    if (inputs.some((input) => input.stream && input.kind === 'dataset' && reached.has(input.name)))
      reached.add(reader);
  }
  return [...reached].slice(1).filter((reader) => isTable(datasetNamed(graph, reader)));
}

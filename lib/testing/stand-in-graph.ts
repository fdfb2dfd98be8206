import { blankDataset } from '../pipeline/declarations.js';
import {
  datasetNamed,
  flowsInto,
  isStreaming,
  isTable,
  upstreamNames,
  type Dataset,
  type Flow,
  type Graph,
  type Input,
  type Watermark,
} from '../pipeline/graph.js';
import { analyzeStreams, rowsChange } from '../pipeline/resolve/streams.js';
import { sourceTesting } from '../sources/registry/testing.js';
import { identifier, literal } from '../sql/quote.js';
import type { GivenRows } from './given/rows.js';
import { givenName } from './input-names.js';

/** Returns a graph in which whatever has been given rows reads those rows, in place of its own input. */
export function withStandIns(graph: Graph, given: ReadonlyMap<string, GivenRows>): Graph {
  const datasets: Dataset[] = [];
  const flows: Flow[] = [];
  const standIn = (real: Dataset, rows: GivenRows): void => {
    const dataset = standInFor(real, rows.name, graph);
    datasets.push(dataset);
    flows.push(flowOf(dataset, rows));
  };
  for (const real of graph.datasets) {
    const [rows, quarantined] = [real.name, real.quarantine].map((name) => given.get(name ?? ''));
    if (rows) standIn(real, rows);
    else {
      datasets.push(real);
      for (const flow of flowsInto(graph, real.name))
        flows.push({ ...flow, inputs: flow.inputs.map((input) => redirected(input, graph, given)) });
    }
    if (!quarantined) continue;
    datasets.push({ ...datasets.pop()!, quarantine: undefined });
    standIn(real, quarantined);
  }
  return { ...graph, datasets, flows };
}

/** A stand-in has no rules. It can lose rows if the real dataset can, unless a stream of only new rows reads it. */
function standInFor(real: Dataset, name: string, graph: Graph): Dataset {
  const streamed = graph.flows.some(({ inputs }) =>
    inputs.some(
      (input) =>
        input.kind === 'dataset' && input.stream && input.part !== 'changes' && givenName(input, graph) === name,
    ),
  );
  const changes = isTable(real) ? rowsChange(real.name, graph) : !flowsInto(graph, real.name).some(isStreaming);
  const table = blankDataset(name, changes && !streamed ? 'materialized_view' : 'streaming_table', real.location);
  const { layer, changeFeed, quarantine } = real;
  return name === real.name ? { ...table, layer, changeFeed, quarantine } : { ...table, layer };
}

function flowOf({ name, kind, location }: Dataset, { source }: GivenRows): Flow {
  const stream = kind === 'streaming_table';
  const sql = `SELECT * FROM ${stream ? 'STREAM ' : ''}read_files(${literal(source.path)})`;
  return {
    name,
    target: name,
    query: { sql, location },
    inputs: [{ kind: 'files', source, stream }],
    once: false,
    location,
  };
}

function redirected(input: Input, graph: Graph, given: ReadonlyMap<string, GivenRows>): Input {
  const rows = given.get(givenName(input, graph) ?? '');
  if (!rows) return input;
  if (input.kind !== 'dataset') return sourceTesting(input).withRows(input, rows.source);
  if (input.part === 'quarantine') return { ...input, name: rows.name, part: undefined };
  return { ...input, watermark: input.watermark ?? watermarkOf(datasetNamed(graph, input.name), graph) };
}

/** A view hands its watermark on to its readers, which the table that stands in for it cannot. */
function watermarkOf(dataset: Dataset, graph: Graph): Watermark | undefined {
  if (isTable(dataset)) return undefined;
  return analyzeStreams(flowsInto(graph, dataset.name)[0]!, graph).stream?.watermarks.find(Boolean);
}

/** Returns the graph with only the datasets that `isKept` accepts. */
export function partOf(graph: Graph, isKept: (name: string) => boolean): Graph {
  return {
    ...graph,
    datasets: graph.datasets.filter(({ name }) => isKept(name)),
    flows: graph.flows.filter(({ target }) => isKept(target)),
  };
}

/** Returns the graph with only these datasets and all that they read. */
export function withUpstream(graph: Graph, names: Iterable<string>): Graph {
  const needed = upstreamNames(graph, names);
  return partOf(graph, (name) => needed.has(name));
}

/** Returns a graph of a view and all that it reads, plus one table that holds the view's rows. */
export function withViewTable(graph: Graph, view: Dataset): { table: string; extended: Graph } {
  const { name, location, layer } = view;
  const table = `${name}__rows`;
  const stream = flowsInto(graph, name).some(isStreaming);
  const sql = `SELECT * FROM ${stream ? 'STREAM ' : ''}${identifier(name)}`;
  const inputs: Input[] = [{ kind: 'dataset', name, stream }];
  const dataset = { ...blankDataset(table, stream ? 'streaming_table' : 'materialized_view', location), layer };
  const flow = { name: table, target: table, query: { sql, location }, inputs, once: false, location };
  const { datasets, flows } = withUpstream(graph, [name]);
  return { table, extended: { ...graph, datasets: [...datasets, dataset], flows: [...flows, flow] } };
}

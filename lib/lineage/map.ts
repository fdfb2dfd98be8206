import type { DatasetKind, Graph, Input, Layer } from '../pipeline/graph.js';
import { sourceDefinition } from '../sources/registry/definition.js';
import type { SourceKind, SourceRead } from '../sources/source.js';
import { LAYERS } from '../sql/layout.js';

export interface MapNode {
  /** The id is a dataset's or quarantine's name. A source's id has a colon, which no such name has. */
  id: string;
  name: string;
  kind: DatasetKind | 'quarantine' | SourceKind;
  /** A source has no layer. */
  layer?: Layer;
}

export interface MapEdge {
  from: string;
  to: string;
  /** The edge from a dataset to its quarantine has no flow. */
  flow?: string;
  stream: boolean;
}

/** The map shows which nodes feed which. Every node comes after those that feed it. */
export interface PipelineMap {
  nodes: MapNode[];
  edges: MapEdge[];
}

export function pipelineMap(graph: Graph): PipelineMap {
  const sources = graph.flows.flatMap(({ inputs }) =>
    inputs.flatMap((input) => (input.kind === 'dataset' ? [] : [sourceNode(input)])),
  );
  const datasets = graph.datasets.flatMap(({ name, kind, layer, quarantine }): MapNode[] => [
    { id: name, name, kind, layer },
    ...(quarantine ? [{ id: quarantine, name: quarantine, kind: 'quarantine' as const, layer }] : []),
  ]);
  const reads = graph.flows.flatMap(({ name: flow, target, inputs }) =>
    inputs.map((input): MapEdge => ({ from: nodeRead(graph, input), to: target, flow, stream: input.stream })),
  );
  const rejects = graph.datasets.flatMap(({ name, kind, quarantine }): MapEdge[] =>
    quarantine ? [{ from: name, to: quarantine, stream: kind === 'streaming_table' }] : [],
  );
  // A temporary view has no bucket, and is drawn no later than its readers, so that no link from it runs backwards.
  for (const view of datasets.filter(({ kind }) => kind === 'temporary_view').reverse()) {
    const readers = new Set(reads.filter(({ from }) => from === view.id).map(({ to }) => to));
    const layers = [view, ...datasets.filter(({ id }) => readers.has(id))].map(({ layer }) => layer);
    view.layer = LAYERS.find((layer) => layers.includes(layer));
  }
  return { nodes: [...distinct(sources), ...datasets], edges: [...distinct(reads), ...rejects] };
}

export function isSource(id: string): boolean {
  return id.includes(':');
}

/** Returns the id of the node that an input reads. A change feed counts as its table. */
export function nodeRead(graph: Graph, input: Input): string {
  if (input.kind !== 'dataset') return sourceNode(input).id;
  return input.part === 'quarantine' ? graph.datasets.find(({ name }) => name === input.name)!.quarantine! : input.name;
}

function sourceNode(read: SourceRead): MapNode {
  const { kind, name, place } = sourceDefinition(read).node(read);
  return { id: `${kind}:${name}${place === undefined ? '' : `@${place}`}`, name, kind };
}

function distinct<Item>(items: Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

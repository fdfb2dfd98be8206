import {
  datasetNamed,
  datasetsRead,
  flowsInto,
  isTable,
  type DatasetRead,
  type Flow,
  type Graph,
  type Input,
} from '../../pipeline/graph.js';
import { sourceDefinition } from '../../sources/registry/definition.js';
import type { SourceInput } from '../../sources/source.js';
import { INPUT_SUBJECTS, inputKey } from '../../state/keys.js';

/** Returns the checkpoint key of each source that a flow reads, directly or through views. Repeats are numbered. */
export function sourceKeys(graph: Graph, flow: Flow): Map<Input, string> {
  const keys = new Map<Input, string>();
  const counts = new Map<string, number>();
  const visit = ({ inputs }: Flow): void => {
    for (const input of inputs) {
      if (input.kind === 'dataset') {
        const view = graph.datasets.find(({ name, kind }) => name === input.name && kind === 'temporary_view');
        if (view) visit(flowsInto(graph, view.name)[0]!);
      } else if (!keys.has(input)) {
        const subject = sourceDefinition(input).checkpointSubject(input);
        const first = inputKey(input.stream, subject);
        counts.set(first, (counts.get(first) ?? 0) + 1);
        keys.set(input, inputKey(input.stream, subject, counts.get(first)));
      }
    }
  };
  visit(flow);
  return keys;
}

export function tableKey({ stream, name, part }: SourceInput<DatasetRead>): string {
  return inputKey(stream, INPUT_SUBJECTS.table(name, part));
}

/** Returns a flow, and the flows of the views that it reads through. */
export function withViews(graph: Graph, flow: Flow): Flow[] {
  const flows = new Set([flow]);
  for (const each of flows)
    for (const name of datasetsRead([each]))
      if (!isTable(datasetNamed(graph, name))) flows.add(flowsInto(graph, name)[0]!);
  return [...flows];
}

/** Returns the tables and sources that a flow reads, directly or through views, by their keys in its checkpoint. */
export function inputsByKey(graph: Graph, flow: Flow): Map<string, Input> {
  const tables = withViews(graph, flow)
    .flatMap(({ inputs }) => inputs)
    .flatMap((input) => (input.kind === 'dataset' && isTable(datasetNamed(graph, input.name)) ? [input] : []));
  return new Map([
    ...tables.map((input): [string, Input] => [tableKey(input), input]),
    ...[...sourceKeys(graph, flow)].map(([input, key]): [string, Input] => [key, input]),
  ]);
}

/**
 * Returns the flow whose checkpoint holds a source's position, and its key there. For a view, that is the first table
 * to read it.
 */
export function storingFlow(graph: Graph, flow: Flow, input: SourceInput): { reader: Flow; key: string } {
  const tableFlows = isTable(datasetNamed(graph, flow.target))
    ? []
    : graph.datasets.filter(isTable).flatMap(({ name }) => flowsInto(graph, name));
  const reader = tableFlows.find((candidate) => sourceKeys(graph, candidate).has(input)) ?? flow;
  return { reader, key: sourceKeys(graph, reader).get(input)! };
}

import type { MapEdge, PipelineMap } from '../../lineage/map.js';
import { mermaidOf } from '../../lineage/mermaid.js';
import type { ConfOptions } from '../arguments.js';
import { exitCodeOfProblems } from '../exit-codes.js';
import { nodeText } from '../output/lineage-text.js';
import { print, printProblems, stdoutColors } from '../output/terminal.js';
import { textTable } from '../output/text-table.js';
import { describePipeline } from '../target/description.js';
import { targetOf, type StackOptions } from '../target/options.js';

export interface GraphOptions extends StackOptions, ConfOptions {
  format: 'text' | 'mermaid' | 'json';
}

export async function graph(folder: string | undefined, options: GraphOptions): Promise<number> {
  const { graph, problems, map, lineage } = await describePipeline(await targetOf(folder, options), options.conf);
  printProblems(problems);
  if (options.format === 'json') print(JSON.stringify({ name: graph.name, ...map, lineage }, undefined, 2));
  else if (map.nodes.length > 0) print(options.format === 'mermaid' ? mermaidOf(map) : mapText(map));
  return exitCodeOfProblems(problems);
}

function mapText({ nodes, edges }: PipelineMap): string {
  const names = new Map(nodes.map((node) => [node.id, nodeText(node)]));
  const read = ({ from, to, flow, stream }: MapEdge): string => {
    if (flow === undefined) return `rejects of ${from}`;
    return `${stream ? 'stream of ' : ''}${names.get(from)}${flow === to ? '' : stdoutColors.dim(` (flow ${flow})`)}`;
  };
  const rows = nodes.flatMap(({ id, kind, layer }) => {
    if (!layer) return [];
    const [first = '', ...more] = edges.filter(({ to }) => to === id).map(read);
    return [[id, kind.replace('_', ' '), layer, first], ...more.map((text) => ['', '', '', text])];
  });
  const headings = ['Dataset', 'Kind', 'Layer', 'Reads'].map((title) => ({ title }));
  return textTable(headings, rows, stdoutColors);
}

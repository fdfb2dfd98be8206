import { labelsByKind } from '../sources/registry/labels.js';
import { LAYERS } from '../sql/layout.js';
import type { MapEdge, MapNode, PipelineMap } from './map.js';

const SHAPES: Record<MapNode['kind'], [open: string, close: string]> = {
  streaming_table: ['[', ']'],
  materialized_view: ['[[', ']]'],
  view: ['(', ')'],
  temporary_view: ['([', '])'],
  quarantine: ['{{', '}}'],
  ...labelsByKind('brackets'),
};

/** Draws a flowchart with a box for each layer. A stream is a thick arrow, and rejected rows are a dotted one. */
export function mermaidOf({ nodes, edges }: PipelineMap): string {
  // A name such as `end` would be a keyword, so ids are made up.
  const ids = new Map(nodes.map(({ id }, index) => [id, `n${index + 1}`]));
  const box = ({ id, name, kind }: MapNode): string => `${ids.get(id)}${SHAPES[kind].join(quoted(name))}`;
  const layers = LAYERS.flatMap((layer) => {
    const own = nodes.filter((node) => node.layer === layer);
    return own.length > 0 ? [`subgraph ${layer}`, ...own.map((node) => `  ${box(node)}`), 'end'] : [];
  });
  const arrow = ({ from, to, flow, stream }: MapEdge): string => {
    const line = flow === undefined ? '-.->' : stream ? '==>' : '-->';
    return `${ids.get(from)} ${line}${flow === undefined || flow === to ? '' : `|${quoted(flow)}|`} ${ids.get(to)}`;
  };
  const lines = [...nodes.filter(({ layer }) => !layer).map(box), ...layers, ...edges.map(arrow)];
  return ['flowchart LR', ...lines.map((line) => `  ${line}`)].join('\n');
}

/** Mermaid reads HTML, Markdown and its own directives in a label, so all but plain characters are written as codes. */
function quoted(text: string): string {
  return `"${text.replace(/[^\p{L}\p{N} ./,=-]/gu, (sign, at: number) => (isInWord(text, at) ? sign : `#${sign.codePointAt(0)};`))}"`;
}

/** Markdown leaves an underscore between two letters or digits alone. */
function isInWord(text: string, at: number): boolean {
  return /^[a-z\d]_[a-z\d]$/i.test(text.slice(Math.max(at - 1, 0), at + 2));
}

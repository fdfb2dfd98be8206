import type { ColumnEdge, ColumnLineage, ColumnRef } from '../../lineage/columns.js';
import type { Description } from '../../lineage/description.js';
import type { MapNode } from '../../lineage/map.js';
import { ends, grouped, keyOf, traceColumn, type Direction } from '../../lineage/trace.js';
import { labelsByKind } from '../../sources/registry/labels.js';
import { printable, stdoutColors } from './terminal.js';
import { textTable } from './text-table.js';

const { bold, dim } = stdoutColors;

interface Branch {
  text: string;
  key: string;
  branches: () => Branch[];
}

const SOURCE_WORDS: Partial<Record<MapNode['kind'], string>> = labelsByKind('prefix');

/** Names a dataset by its name alone, and a source by its kind and name. */
export function nodeText({ name, kind }: MapNode): string {
  return printable([SOURCE_WORDS[kind], name].filter(Boolean).join(' '));
}

/** Describes a table: what feeds it, what it feeds, and the direct inputs of each column. */
export function tableText(description: Description, node: string): string {
  const { map, lineage } = description;
  const name = namer(description);
  const neighbours = (of: string, direction: Direction): Branch[] => {
    const [near, far] = ends(direction);
    const others = new Set(map.edges.filter((edge) => edge[near] === of).map((edge) => edge[far]));
    return [...others].map((id) => ({ text: name({ node: id }), key: id, branches: () => neighbours(id, direction) }));
  };
  const into = grouped(lineage.edges, ({ to }) => keyOf(to));
  const inputsOf = (column?: string): string[] =>
    (into.get(keyOf({ node, column })) ?? []).map((edge) => stepText(edge, name(edge.from, edge.fields)));
  const rows = (lineage.columns[node] ?? []).flatMap(({ name: column, type, hidden }) => {
    const [first = '', ...more] = inputsOf(column);
    return hidden ? [] : [[printable(column), shortType(type), first], ...more.map((text) => ['', '', text])];
  });
  const headings = ['Column', 'Type', 'From'].map((title) => ({ title }));
  return paragraphs([
    [bold(name({ node }))],
    section('Comes from', tree(neighbours(node, 'upstream'))),
    section('Feeds', tree(neighbours(node, 'downstream'))),
    rows.length > 0 ? [textTable(headings, rows, stdoutColors)] : [],
    section('Its rows are decided by', indented(inputsOf())),
    untracedSection(lineage.untraced.filter((each) => each.node === node)),
  ]);
}

/** Describes a column: the whole path of its values in both directions, and what decides the rows along that path. */
export function columnText(description: Description, start: ColumnRef): string {
  const { map, lineage } = description;
  const name = namer(description);
  const [up, down] = [traceColumn(map, lineage, start, 'upstream'), traceColumn(map, lineage, start, 'downstream')];
  const treeOf = (edges: ColumnEdge[], direction: Direction): string[] => {
    const [near, far] = ends(direction);
    const byEnd = grouped(
      edges.filter(({ to }) => to.column !== undefined),
      (edge) => keyOf(edge[near]),
    );
    const from = (end: ColumnEdge['to']): Branch[] =>
      (byEnd.get(keyOf(end)) ?? []).map((edge) => ({
        text: stepText(edge, name(edge[far], direction === 'upstream' ? edge.fields : undefined)),
        key: keyOf(edge[far]),
        branches: () => from(edge[far]),
      }));
    return tree(from(start));
  };
  const ofRows = (edges: ColumnEdge[]): string[] =>
    indented(
      edges
        .filter(({ to }) => to.column === undefined)
        .map((edge) => `${edge.to.node}, by ${stepText(edge, name(edge.from, edge.fields))}`),
    );
  const decided = new Set(down.edges.flatMap(({ to }) => (to.column === undefined ? [to.node] : [])));
  const beyond = down.rowsOf.filter((node) => !decided.has(node));
  const { type } = lineage.columns[start.node]!.find((column) => column.name === start.column)!;
  const isSource = !map.nodes.find(({ id }) => id === start.node)!.layer;
  const isTraced = !lineage.untraced.some(({ node }) => node === start.node);
  const [origins, uses] = [treeOf(up.edges, 'upstream'), treeOf(down.edges, 'downstream')];
  return paragraphs([
    [`${bold(name(start))}  ${dim(printable(type))}`],
    origins.length > 0 || isSource || !isTraced ? section('Comes from', origins) : ['Comes from no column.'],
    section('Depends on the rows of', ofRows(up.edges)),
    uses.length > 0 || down.untraced.length > 0 ? section('Feeds', uses) : ['Feeds no column.'],
    section('Decides the rows of', [
      ...ofRows(down.edges),
      ...indented(beyond.length > 0 ? [`and so of ${beyond.join(', ')}`] : []),
    ]),
    untracedSection([...new Set([...up.untraced, ...down.untraced])]),
  ]);
}

function namer({ map }: Description): (end: ColumnEdge['to'], fields?: string[]) => string {
  const nodes = new Map(map.nodes.map((node) => [node.id, node]));
  return ({ node: id, column }, fields = []) => {
    const node = nodes.get(id)!;
    if (column === undefined) return nodeText(node);
    const path = fields.length > 1 ? `${column}.{${fields.join(', ')}}` : [column, ...fields].join('.');
    return node.layer ? `${id}.${printable(path)}` : `${printable(path)} in ${nodeText(node)}`;
  };
}

function stepText({ roles, flow, to }: ColumnEdge, end: string): string {
  return `${end}  ${dim(`(${[...roles, ...(flow === to.node ? [] : [`flow ${flow}`])].join(', ')})`)}`;
}

/** A branch that has been drawn is not drawn again, since the paths through a pipeline can be countless. */
function tree(branches: Branch[], indent = '', drawn = new Set<string>()): string[] {
  return branches.flatMap(({ text, key, branches: next }, index) => {
    const [fork, stem] = index === branches.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    const further = next();
    if (drawn.has(key)) return [`${indent}${fork}${text}${further.length > 0 ? dim('  as above') : ''}`];
    drawn.add(key);
    return [indent + fork + text, ...tree(further, indent + stem, drawn)];
  });
}

function shortType(type: string): string {
  return printable(type.length > 30 ? `${type.slice(0, 29)}…` : type);
}

function untracedSection(untraced: ColumnLineage['untraced']): string[] {
  return section('Not traced', indented(untraced.map(({ node, reason }) => `${node}: ${printable(reason)}`)));
}

function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? [bold(title), ...lines] : [];
}

function paragraphs(all: string[][]): string {
  return all.flatMap((lines) => (lines.length > 0 ? [lines.join('\n')] : [])).join('\n\n');
}

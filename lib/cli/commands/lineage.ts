import { statSync } from 'node:fs';
import { UsageError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { ColumnEdge } from '../../lineage/columns.js';
import type { Description } from '../../lineage/description.js';
import { traceColumn, traceNode } from '../../lineage/trace.js';
import { storableName } from '../../sql/storage.js';
import type { ConfOptions } from '../arguments.js';
import { exitCodeOfProblems } from '../exit-codes.js';
import { columnText, tableText } from '../output/lineage-text.js';
import { print, printProblems } from '../output/terminal.js';
import { describePipeline } from '../target/description.js';
import { targetOf, type StackOptions } from '../target/options.js';

export interface LineageOptions extends StackOptions, ConfOptions {
  json?: boolean;
}

/** A single argument is the table. It is looked up in the stack, or else in the pipeline in the current folder. */
export async function lineage(first: string, second: string | undefined, options: LineageOptions): Promise<number> {
  if (second === undefined && options.stack === undefined && statSync(first, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`${first} is a folder; give the folder and the table: lakeline lineage DIR TABLE[.COLUMN]`);
  const [folder, asked] = second === undefined ? ['.', first] : [first, second];
  const description = await describePipeline(await targetOf(folder, options), options.conf);
  const { problems } = description;
  const exitCode = exitCodeOfProblems(problems);
  printProblems(problems);
  if (description.map.nodes.length === 0 && exitCode !== 0) return exitCode;
  const { node, column } = find(asked, description);
  if (options.json) print(JSON.stringify(traced(description, node, column), undefined, 2));
  else print(column === undefined ? tableText(description, node) : columnText(description, { node, column }));
  return exitCode;
}

/** A source's name may hold dots, so the whole text is tried as a name first. Datasets win over same-named sources. */
function find(asked: string, { graph, map, lineage }: Description): ColumnEdge['to'] {
  const named = (text: string): string | undefined =>
    (
      map.nodes.find(({ id }) => id === text || id === text.toLowerCase()) ??
      map.nodes.find(({ name }) => name === text || name === text.toLowerCase())
    )?.id;
  const whole = named(asked);
  if (whole !== undefined) return { node: whole };

  const dot = asked.lastIndexOf('.');
  const [table, column] = dot < 0 ? [asked, ''] : [asked.slice(0, dot), asked.slice(dot + 1).toLowerCase()];
  const node = named(table);
  if (node === undefined) {
    const [head = '', ...path] = table.toLowerCase().split('.');
    if (graph.leftOut?.includes(head))
      throw new UsageError(`${head} cannot be traced until the mistakes above are mended`);
    const owner = path.length > 0 ? named(head) : undefined;
    if (owner !== undefined && lineage.columns[owner]?.some(({ name }) => name === path[0]))
      throw new UsageError(`lineage follows whole columns; ask for ${head}.${path[0]}`);
    if (owner !== undefined) return columnOf(owner, head, [...path, column].join('.'), lineage);
    const names = map.nodes.map(({ name }) => name);
    throw new UsageError(`there is no dataset or source "${table}"${suggest(table, names)}`);
  }
  return columnOf(node, table, column, lineage);
}

/** A column may be asked for by its name in a file, rather than as it is stored. */
function columnOf(node: string, table: string, column: string, lineage: Description['lineage']): ColumnEdge['to'] {
  const columns = (lineage.columns[node] ?? []).map(({ name }) => name);
  const found = [column, storableName(column)].find((name) => columns.includes(name));
  if (found !== undefined) return { node, column: found };
  const untraced = lineage.untraced.find((each) => each.node === node);
  if (columns.length === 0)
    throw new UsageError(`the columns of ${table} are not known: ${untraced?.reason ?? 'no update has read it yet'}`);
  throw new UsageError(`${table} has no column "${column}"${suggest(column, columns)}`);
}

function traced({ map, lineage }: Description, node: string, column: string | undefined): object {
  if (column !== undefined) {
    const [upstream, downstream] = (['upstream', 'downstream'] as const).map((direction) =>
      traceColumn(map, lineage, { node, column }, direction),
    );
    return {
      node,
      column,
      type: lineage.columns[node]!.find(({ name }) => name === column)!.type,
      upstream,
      downstream,
    };
  }
  return {
    node,
    columns: lineage.columns[node] ?? [],
    upstream: traceNode(map, node, 'upstream'),
    downstream: traceNode(map, node, 'downstream'),
    edges: lineage.edges.filter(({ to }) => to.node === node),
    untraced: lineage.untraced.filter((each) => each.node === node),
  };
}

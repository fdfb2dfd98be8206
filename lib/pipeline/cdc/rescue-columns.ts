import { RESCUED_DATA } from '../../sources/files/definition/source.js';
import { traitsOf } from '../../sources/registry/definition.js';
import { descendants } from '../../sql/walk.js';
import { queryOf } from '../dialects.js';
import { datasetsRead, upstreamNames, type Flow, type Graph } from '../graph.js';

/** Returns the names under which rescued data may reach a flow: its sources' names, and aliases given on the way. */
export function rescueColumns(flow: Flow, upstream: Graph): string[] {
  const feeding = upstreamNames(upstream, datasetsRead([flow]));
  const flows = [flow, ...upstream.flows.filter(({ target }) => feeding.has(target))];
  const names = new Set([RESCUED_DATA]);
  for (const { rescueColumn } of flows.flatMap(({ inputs }) => inputs.map(traitsOf)))
    if (rescueColumn) names.add(rescueColumn);
  for (const name of names) for (const each of flows) for (const alias of aliasesOf(name, each)) names.add(alias);
  return [...names];
}

function aliasesOf(column: string, { query }: Flow): string[] {
  // Most queries do not name the column, and are spared another parse.
  if (!query.sql.toLowerCase().includes(column)) return [];
  return descendants(queryOf(query)).flatMap((node) => {
    if (node.kind !== 'item' || !node.alias) return [];
    const { expression, alias } = node;
    const isPlain = expression.kind === 'column' || expression.kind === 'field';
    return isPlain && expression.name.value === column ? [alias.value] : [];
  });
}

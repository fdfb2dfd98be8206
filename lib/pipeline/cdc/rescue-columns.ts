import { RESCUED_DATA } from '../../sources/files/definition/source.js';
import { traitsOf } from '../../sources/registry/definition.js';
import { descendants } from '../../sql/walk.js';
import { queryOf } from '../dialects.js';
import { datasetsRead, upstreamNames, type Flow, type Graph } from '../graph.js';

/** Returns the names under which rescued data may reach a flow: its sources' names, and aliases given on the way. */
export function rescueColumns(flow: Flow, upstream: Graph): string[] {
  return namesReaching(flow, upstream, ['rescueColumn']);
}

/** Returns the names under which any text that was not read into its columns may reach a flow. */
export function unreadTextColumns(flow: Flow, upstream: Graph): string[] {
  return namesReaching(flow, upstream, ['rescueColumn', 'corruptColumn']);
}

function namesReaching(flow: Flow, upstream: Graph, kinds: ('rescueColumn' | 'corruptColumn')[]): string[] {
  const feeding = upstreamNames(upstream, datasetsRead([flow]));
  const flows = [flow, ...upstream.flows.filter(({ target }) => feeding.has(target))];
  const names = new Set([RESCUED_DATA]);
  for (const traits of flows.flatMap(({ inputs }) => inputs.map(traitsOf)))
    for (const kind of kinds) if (traits[kind]) names.add(traits[kind]);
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

import { SqlError } from '../common/errors.js';
import type { Expression, Node, Query, Select } from './ast.js';
import { identifier } from './quote.js';
import { leaves, relationName, type Edit } from './rewrite.js';
import { childrenOf, descendants } from './walk.js';

/** Describes what an aggregating SELECT takes from its FROM clause. */
export interface AggregateInputs {
  /** Maps the name under which each column is to be stored to its SQL over the FROM clause. */
  columns: Map<string, string>;
  /** These edits point the SELECT at the stored columns. */
  edits: Edit[];
}

interface Reference {
  node: Expression;
  relation?: string;
  name: string;
}

export function aggregateInputs(root: Query, select: Select): AggregateInputs {
  const star = select.items.find(({ kind }) => kind === 'star');
  if (star) throw new SqlError('list the columns of an aggregate over a stream, in place of *', star.start);
  const relations = new Set(leaves(select.from).map(relationName));
  const aliases = select.items.flatMap((item) => (item.kind === 'item' && item.alias ? [item.alias.value] : []));
  const sorting = descendants(root).flatMap((node) =>
    node.kind === 'query' && node.body === select ? node.orderBy : [],
  );
  const references = [
    ...childrenOf(select)
      .filter((child) => child !== select.from && child !== select.where)
      .flatMap((child) => referencesIn(child, relations, [])),
    ...sorting.flatMap(({ expression }) => referencesIn(expression, relations, aliases)),
  ];

  const columns = new Map<string, string>();
  const edits = references.flatMap(({ node, relation, name }): Edit[] => {
    const shared = references.some(
      (other) => other.name === name && other.relation !== undefined && other.relation !== relation,
    );
    const stored = relation !== undefined && shared ? `${relation}__${name}` : name;
    if (relation !== undefined || !columns.has(stored))
      columns.set(stored, [relation, name].flatMap((part) => (part ? [identifier(part)] : [])).join('.'));
    const unnamed =
      stored !== name && select.items.some((item) => item.kind === 'item' && item.expression === node && !item.alias);
    return relation === undefined
      ? []
      : [
          {
            start: node.start,
            end: node.end,
            text: `${identifier(stored)}${unnamed ? ` AS ${identifier(name)}` : ''}`,
          },
        ];
  });
  return { columns, edits };
}

/** `bound` lists names that mean something else here, such as a lambda's parameters. */
function referencesIn(node: Node, relations: Set<string | undefined>, bound: string[]): Reference[] {
  if (node.kind === 'query') return [];
  if (node.kind === 'column') return bound.includes(node.name.value) ? [] : [{ node, name: node.name.value }];
  if (
    node.kind === 'field' &&
    node.base.kind === 'column' &&
    relations.has(node.base.name.value) &&
    !bound.includes(node.base.name.value)
  ) {
    return [{ node, relation: node.base.name.value, name: node.name.value }];
  }
  const inner = node.kind === 'lambda' ? [...bound, ...node.parameters.map(({ value }) => value)] : bound;
  return childrenOf(node).flatMap((child) => referencesIn(child, relations, inner));
}

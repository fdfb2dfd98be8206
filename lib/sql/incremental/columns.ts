import { isAggregate } from '../analysis.js';
import type { Alias, Expression, Node } from '../ast.js';
import { identifier } from '../quote.js';
import { descendants } from '../walk.js';
import type { Column } from './model.js';

/** Returns the columns that a name, or a qualified name, may stand for, or undefined if the node is neither. */
export function referenced(node: Node, inputs: Column[]): Column[] | undefined {
  if (node.kind === 'column') return inputs.filter(({ name }) => name === node.name.value);
  if (node.kind !== 'field' || node.base.kind !== 'column') return undefined;
  const relation = node.base.name.value;
  const own = inputs.filter(({ qualifier, name }) => qualifier === relation && name === node.name.value);
  return own.length > 0 ? own : undefined;
}

export function referenceSql({ qualifier, name }: Column): string {
  return qualifier === undefined ? identifier(name) : `${identifier(qualifier)}.${identifier(name)}`;
}

export function isAggregation(node: Node): boolean {
  if (node.kind !== 'call' || node.over) return false;
  return Boolean(node.distinct || node.filter) || node.name === 'grouping' || isAggregate(node);
}

export function isConstant(expression: Expression, inputs: Column[]): boolean {
  return descendants(expression).every((node) => referenced(node, inputs)?.every(({ constant }) => constant) ?? true);
}

/** Returns text that is the same for two spellings of one expression. */
export function canonical(expression: Node, inputs: Column[]): string {
  return JSON.stringify(expression, (key, value: unknown) => {
    if (key === 'start' || key === 'end' || key === 'written') return undefined;
    const [column] =
      (typeof value === 'object' && value && 'start' in value && referenced(value as Node, inputs)) || [];
    return column ? canonicalColumn(column, inputs) : value;
  });
}

export function canonicalColumn(column: Column, inputs: Column[]): number {
  return inputs.indexOf(column);
}

export function aliased(columns: Column[], alias: Alias | undefined): Column[] {
  return columns.map((column, index) => ({
    ...column,
    name: alias?.columns?.[index]?.value ?? column.name,
    qualifier: alias?.name.value,
  }));
}

export function conjuncts(condition: Expression | undefined): Expression[] {
  if (!condition) return [];
  return condition.kind === 'logical' && condition.operator === 'AND'
    ? condition.operands.flatMap(conjuncts)
    : [condition];
}

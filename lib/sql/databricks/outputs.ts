import type { Call, Expression, Select, SelectItem } from '../ast.js';
import { JSON_PATH } from '../parse/databricks/operators.js';
import { GENERATORS } from '../parse/databricks/relations.js';
import { storableName } from '../storage.js';
import { generate, type Generated } from './generators.js';
import { translateItem } from './lateral-aliases.js';
import type { Column, Scope } from './scope.js';
import { starColumns } from './stars.js';

export interface Output extends Column {
  item: SelectItem;
  /** The result is this column of the FROM clause, passed on as it is. */
  source?: Column;
}

/** Returns a SELECT's result columns, and the generators among them, which have to join its FROM. */
export function selectOutputs(select: Select, rows: Scope): { outputs: Output[]; generators: Generated[] } {
  const outputs: Output[] = [];
  const generators: Generated[] = [];
  const columnsOf = (item: SelectItem, scope: Scope): Column[] => {
    if (item.kind === 'star') return starColumns(item, scope);
    const { expression, alias, aliases } = item;
    if (!isGenerator(expression))
      return [
        {
          ...translateItem(expression, select, scope),
          name: alias?.value ?? defaultName(expression, scope.statement.source),
          written: alias?.written ?? writtenName(expression),
        },
      ];
    const site = scope.site(expression);
    generators.push(generate(expression.name, expression.args, aliases ?? (alias && [alias]), scope, site));
    return generators.at(-1)!.columns;
  };
  for (const item of select.items) {
    const columns = columnsOf(item, rows.with({ aliases: [...outputs] }));
    const sourceOf = (column: Column): Column | undefined => {
      if (item.kind === 'star') return rows.columns.includes(column) ? column : undefined;
      return item.alias ? undefined : rows.columns.find(({ name, sql }) => name === column.name && sql === column.sql);
    };
    for (const column of columns) {
      const { name, written, sql, type } = column;
      outputs.push({ name, written, sql, type, item, source: sourceOf(column) });
    }
  }
  return { outputs, generators };
}

export function isGenerator(node: Expression): node is Call {
  return node.kind === 'call' && GENERATORS.includes(node.name);
}

function writtenName(node: Expression): string | undefined {
  if (node.kind === 'cast') return writtenName(node.operand);
  if (node.kind === 'field') return writtenName(node.base) && node.name.written;
  return node.kind === 'column' ? node.name.written : undefined;
}

function ownName(node: Expression): string | undefined {
  if (node.kind === 'column' || node.kind === 'field') return node.name.value;
  if (node.kind === 'cast') return ownName(node.operand);
  if (node.kind !== 'call') return undefined;
  if (node.name === 'window' || node.name === 'session_window') return node.name;
  const step =
    node.name === JSON_PATH ? node.args.findLast(({ kind }) => kind !== 'number' && kind !== 'null') : undefined;
  if (step) return step.kind === 'string' ? storableName(step.value) : ownName(step);
  // These functions are casts by another name.
  return /^(string|int|bigint|double|float|decimal|boolean|date|timestamp)$/.test(node.name) && node.args[0]
    ? ownName(node.args[0])
    : undefined;
}

/** Databricks names a column after its expression, as in `count(1)`; that is stored as `count_1`. */
export function defaultName(node: Expression, source: string): string {
  return (
    ownName(node) ??
    (storableName(source.slice(node.start, node.end).replace(/\(\s*\*\s*\)/g, '(1)')).slice(0, 100) || 'col')
  );
}

import { SqlError } from '../../common/errors.js';
import type { Select, SelectItem, SortKey } from '../../sql/ast.js';
import type { Scope } from '../../sql/duckdb/scope.js';
import { ordinalOf, ownName } from '../../sql/duckdb/select.js';
import type { Field } from '../../sql/types.js';
import { traceExpression } from './expression.js';
import { deciding, distinctUses, fieldOf, type Origin } from './origin.js';
import { sortedBy } from './query.js';
import { traceRelation } from './relation.js';
import { typeOf, type Traced, type TracedColumn, type VisibleColumn } from './scope.js';

export function traceSelect(select: Select, orderBy: SortKey[], outer: Scope): Traced {
  const from = select.from && traceRelation(select.from, outer);
  const scope = Object.assign(outer.child(from?.columns), { windows: select.windows });
  const columns = select.items.flatMap((item) => outputsOf(item, scope));
  const conditions = [select.where, select.having].flatMap((test) => (test ? [traceExpression(test, scope)] : []));
  const keys = (select.groupBy ?? [])
    .flatMap(({ sets }) => sets.flat())
    .map((key) => ordinalOf(key, columns)?.origin ?? traceExpression(key, scope));
  const rows = [
    ...(from?.rows ?? []),
    ...deciding(conditions, 'filter'),
    ...deciding([...keys, ...(select.distinct ? columns.map(({ origin }) => origin) : [])], 'group'),
    ...sortedBy(orderBy, columns, scope),
  ];
  return { columns, rows: distinctUses(rows) };
}

function outputsOf(item: SelectItem, scope: Scope): TracedColumn[] {
  if (item.kind === 'item') {
    const { expression, alias } = item;
    const name = (alias ?? ownName(expression))?.value ?? '';
    return [{ name, type: typeOf(expression, scope), origin: traceExpression(expression, scope) }];
  }
  const relation = item.of?.kind === 'column' ? item.of.name.value : undefined;
  if (item.of && !relation) {
    const type = typeOf(item.of, scope);
    if (type.kind !== 'row') throw new SqlError('the fields that .* stands for are not known', item.start);
    return fieldColumns(traceExpression(item.of, scope), type.fields);
  }
  const columns = (scope.columns as VisibleColumn[]).filter(
    (column) => !column.hidden && (!relation || column.relation === relation),
  );
  if (columns.length === 0) throw new SqlError('the columns that * stands for are not known', item.start);
  return columns.map(({ name, type, origin }) => ({ name, type, origin }));
}

/** Returns a column for each field of a row. */
export function fieldColumns(row: Origin, fields: Field[]): TracedColumn[] {
  return fields.map(({ name, type }, index) => ({
    name,
    type,
    origin: fieldOf(row, row.fields || !name ? index : name),
  }));
}

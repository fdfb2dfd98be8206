import { SqlError } from '../../common/errors.js';
import type { Expression, Grouping, Name, Select, SelectItem, SortKey } from '../ast.js';
import { typeName } from '../types.js';
import { needsKey, sortKeyOf } from './comparison.js';
import { columnsIn } from './correlation.js';
import { translateCondition, translateExpression } from './expression.js';
import { groupBySql, type GroupingKeys } from './grouping-sets.js';
import { fingerprint, Groups } from './groups.js';
import { distinctSql, positional, selectList } from './query.js';
import { translateRelation } from './relation.js';
import type { Scope, ScopeColumn, TranslatedQuery } from './scope.js';
import { fieldOf, type Typed } from './values.js';
import { WindowCalls } from './window-calls.js';

/** With `ranks`, keeps that many rows and those that tie with the last of them. */
export function translateSelect(select: Select, orderBy: SortKey[], outer: Scope, ranks?: bigint): TranslatedQuery {
  const from = select.from && translateRelation(select.from, outer);
  const rows = outer.child(from?.columns);
  const where = select.where && translateCondition(select.where, rows);

  const groups = new Groups(outer.translation.newAlias());
  const elements = select.groupBy?.map((grouping) => keysOf(grouping, select, rows, groups));
  const groupBy = elements && groupBySql(elements, select.distinctSets);
  const windowCalls = new WindowCalls(outer.translation.newAlias());
  const scope = Object.assign(outer.child(from?.columns), { groups, windowCalls, windows: select.windows });
  const selected = select.items.flatMap((item) => outputsOf(item, scope));
  const having = select.having && translateCondition(select.having, scope);
  if (having && windowCalls.occurIn(having)) {
    throw new SqlError('HAVING cannot use a window function; compute it in a subquery', select.having!.start);
  }
  const sorting = orderBy.map((key) => sortedBy(key, selected, scope, select.distinct));
  const isOwn = (column: string): boolean =>
    column.startsWith(`${groups.alias}.`) || rows.columns.some(({ sql }) => columnsIn(sql).includes(column));
  const overWindows = <Each extends Typed>(value: Each): Each => ({
    ...value,
    sql: windowCalls.outside(value.sql, isOwn),
  });
  const [outputs, sortValues] = [selected.map(overWindows), sorting.map(overWindows)];
  const columns = outputs.map(({ name, type }) => ({ name, type }));

  const input = [from && `FROM ${from.sql}`, where && `WHERE ${where}`, groupBy && `GROUP BY ${groupBy}`]
    .filter(Boolean)
    .join(' ');
  const grouped = groupBy || having || groups.aggregated ? `FROM ${groups.over(input)}` : input;
  const clauses = [
    'SELECT',
    select.distinct && distinctSql(outputs),
    selectList([...outputs, ...(ranks === undefined ? [] : sortValues)].map(({ sql }) => sql)),
    windowCalls.over(having ? `${grouped} WHERE ${having}` : grouped),
  ];
  const rowsSql = clauses.filter(Boolean).join(' ');
  if (ranks !== undefined) {
    const keys = orderBy.map((key, index) =>
      sortKeySql(key, { ...sortValues[index]!, sql: positional(outputs.length + index) }),
    );
    const shown = outputs.map((_, index) => positional(index)).join(', ');
    return { sql: `SELECT ${shown} FROM (${rowsSql})${orderedSql(keys, ranks)}`, columns };
  }
  const keys = sortValues.map((value, index) => {
    const place = outputs.findIndex(({ sql }) => sql === value.sql);
    return sortKeySql(
      orderBy[index]!,
      place < 0 || needsKey(value.type) ? value : { ...value, sql: String(place + 1) },
    );
  });
  return { sql: rowsSql + orderedSql(keys), columns };
}

export function orderedSql(keys: string[], ranks?: bigint): string {
  if (keys.length === 0) return '';
  const order = `ORDER BY ${keys.join(', ')}`;
  return ranks === undefined ? ` ${order}` : ` QUALIFY rank() OVER (${order}) <= ${ranks} ${order}`;
}

function outputsOf(item: SelectItem, scope: Scope): ScopeColumn[] {
  if (item.kind === 'item') {
    const { expression, alias } = item;
    const name = alias ?? ownName(expression);
    const { sql, type } = translateExpression(expression, scope);
    return [{ name: name?.written ?? '', sql, type }];
  }
  const relation = item.of?.kind === 'column' ? item.of.name.value : undefined;
  if (item.of && !relation) return rowFields(item.of, scope);
  if (relation && !scope.columns.some((column) => column.relation === relation)) {
    throw new SqlError(
      `there is no table "${relation}" here; for the fields of a row column, write table.${relation}.*`,
      item.start,
    );
  }
  const columns = scope.columns.filter((column) => !column.hidden && (!relation || column.relation === relation));
  if (columns.length === 0) throw new SqlError('SELECT * needs a FROM clause', item.start);
  return columns.map((column) => ({
    ...column,
    ...scope.groups?.column(column, { ...item, value: column.name, written: column.name }),
  }));
}

/** Only a chain of names gives its last name to the column: `a.b` does, and `a[1].b` does not. */
export function ownName(expression: Expression): Name | undefined {
  if (expression.kind === 'column') return expression.name;
  return expression.kind === 'field' && ownName(expression.base) ? expression.name : undefined;
}

function rowFields(row: Expression, scope: Scope): ScopeColumn[] {
  const base = translateExpression(row, scope);
  if (base.type.kind !== 'row') throw new SqlError(`.* needs a table or a row, not ${typeName(base.type)}`, row.start);
  return base.type.fields.map(({ name }, index) => ({ name, ...fieldOf(base, index) }));
}

/** Returns the item that a bare number in GROUP BY or ORDER BY points at. */
export function ordinalOf<Item>(expression: Expression, items: Item[]): Item | undefined {
  if (expression.kind !== 'number' || !/^-?\d+$/.test(expression.value)) return undefined;
  const item = items[Number(expression.value) - 1];
  if (!item)
    throw new SqlError(
      `there is no column number ${expression.value}: the query has ${items.length}`,
      expression.start,
    );
  return item;
}

function keysOf({ form, sets }: Grouping, select: Select, rows: Scope, groups: Groups): GroupingKeys {
  const candidates = (): (Expression | ScopeColumn)[] =>
    select.items.flatMap((item): (Expression | ScopeColumn)[] =>
      item.kind === 'item' ? [item.expression] : outputsOf(item, rows),
    );
  const keySql = (written: Expression): string => {
    refuseAlias(written, select, rows);
    const key =
      (form === 'plain' && written.kind === 'number' ? ordinalOf(written, candidates()) : undefined) ?? written;
    return 'kind' in key
      ? groups.addKey(fingerprint(key, rows), translateExpression(key, rows))
      : groups.addKey(key.sql, key);
  };
  return { form, sets: sets.map((set) => set.map(keySql)) };
}

function refuseAlias(key: Expression, select: Select, rows: Scope): void {
  if (key.kind !== 'column' || rows.find(key.name)) return;
  const index = select.items.findIndex((item) => item.kind === 'item' && item.alias?.value === key.name.value);
  if (index < 0) return;
  throw new SqlError(
    `Athena cannot group by the alias "${key.name.written}"; repeat its expression or write GROUP BY ${index + 1}`,
    key.start,
  );
}

/** ORDER BY sees the query's own output names first, and the input's after them. */
function sortedBy(key: SortKey, outputs: ScopeColumn[], select: Scope, distinct: boolean): Typed {
  const { expression } = key;
  const named = outputs
    .map(({ name, sql, type }) => ({ name: name.toLowerCase(), sql, type }))
    .filter(
      (output, index, all) => all.findIndex(({ name, sql }) => name === output.name && sql === output.sql) === index,
    );
  const scope = Object.assign(select.child(named), { role: 'outputs' });
  const value = ordinalOf(expression, outputs) ?? translateExpression(expression, scope);
  if (distinct && !outputs.some((output) => output.sql === value.sql)) {
    throw new SqlError('with SELECT DISTINCT, ORDER BY can use only what is selected', expression.start);
  }
  return value;
}

export function sortKeySql({ expression, descending, nullsFirst }: SortKey, value: Typed): string {
  return `${sortKeyOf(value, expression.start)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

// PIVOT and UNPIVOT arrive as the subqueries that they stand for.
import { SqlError } from '../../../common/errors.js';
import { isAggregate } from '../../analysis.js';
import type { Expression, Name, Relation, Select, SelectItem, Span } from '../../ast.js';
import { storableName } from '../../storage.js';
import { descendants } from '../../walk.js';
import type { Cursor } from '../cursor.js';
import { parseExpression, parseValue } from '../expression.js';
import { alias } from '../relation.js';

/** This call tests whether a column holds one of PIVOT's values. */
export const PIVOT_MATCH = 'PIVOT MATCH';
/** This call gives one cell. Its arguments are the count of the cell's rows, its value, and all the aggregates. */
export const PIVOT_CELL = 'PIVOT CELL';

interface Labelled<Item> {
  item: Item;
  label?: string;
}

function labelled<Item>(cursor: Cursor, parse: () => Item): Labelled<Item> {
  const item = parse();
  const hasLabel = cursor.take('AS') || (cursor.seesName() && !cursor.sees('FOR'));
  return { item, label: hasLabel ? cursor.next().text : undefined };
}

function names(cursor: Cursor): Name[] {
  return cursor.sees('(') ? cursor.bracketedList(() => cursor.name()) : [cursor.name()];
}

function columnOf(name: Name): Expression {
  return { kind: 'column', name, start: name.start, end: name.end };
}

function allBut(dropped: Name[], span: Span): SelectItem {
  return { kind: 'star', except: [...new Map(dropped.map((name) => [name.value, [name]])).values()], ...span };
}

function subquery(cursor: Cursor, parts: Pick<Select, 'items'> & Partial<Select>, span: Span): Relation {
  const body: Select = { kind: 'select', distinct: false, windows: [], ...parts, ...span };
  return {
    kind: 'derived',
    query: { kind: 'query', recursive: false, with: [], body, orderBy: [], ...span },
    lateral: false,
    ...span,
    alias: alias(cursor),
  };
}

/** Returns the columns that an aggregate uses, which therefore are not keys. */
function columnsIn(aggregate: Expression, from: Relation): Name[] {
  const relation = from.kind === 'join' ? undefined : from.alias?.name.value;
  const isQualified = (node: Expression): boolean =>
    node.kind === 'field' && node.base.kind === 'column' && node.base.name.value === relation;
  return descendants(aggregate, (node) => !isQualified(node as Expression)).flatMap((node) =>
    node.kind === 'column' || (node.kind === 'field' && isQualified(node)) ? [node.name] : [],
  );
}

function filtered(aggregate: Expression, filter: Expression): Expression {
  const copy = structuredClone(aggregate);
  const calls = descendants(copy).filter(isAggregate);
  if (calls.length === 0 || calls.some((call) => call.filter))
    throw new SqlError('PIVOT needs an aggregate without FILTER here', aggregate.start);
  for (const call of calls) call.filter = filter;
  return copy;
}

function cellsOf(
  cursor: Cursor,
  aggregates: Labelled<Expression>[],
  columns: Expression[],
  values: Labelled<Expression>[],
): SelectItem[] {
  const labelOf = ({ item, label }: Labelled<Expression>): string =>
    label ?? ('value' in item ? String(item.value) : cursor.sql.slice(item.start, item.end).replace('(*)', '(1)'));
  return values.flatMap((value) => {
    const span = { start: value.item.start, end: value.item.end };
    const call = (name: string, ...args: Expression[]): Expression => ({ kind: 'call', name, args, ...span });
    const parts = columns.length > 1 && value.item.kind === 'row' ? value.item.items : [value.item];
    if (parts.length !== columns.length) throw new SqlError(`PIVOT needs ${columns.length} values here`, span.start);
    const operands = columns.map((column, index) => call(PIVOT_MATCH, column, parts[index]!));
    const matches: Expression = { kind: 'logical', operator: 'AND', operands, ...span };
    return aggregates.map((aggregate): SelectItem => {
      const written = aggregates.length > 1 ? `${labelOf(value)}_${labelOf(aggregate)}` : labelOf(value);
      const all = aggregates.map(({ item }) => item);
      return {
        kind: 'item',
        expression: call(PIVOT_CELL, call('count_if', matches), filtered(aggregate.item, matches), ...all),
        alias: { value: storableName(written), written, ...span },
        ...span,
      };
    });
  });
}

/** Parses the `column IN (values)` with which a DataFrame spreads its aggregates over columns. */
export function parsePivotCells(cursor: Cursor, aggregates: SelectItem[]): SelectItem[] {
  const column = parseValue(cursor);
  cursor.expect('IN');
  const values = cursor.bracketedList(() => labelled(cursor, () => parseExpression(cursor)));
  const named = aggregates.flatMap((each) =>
    each.kind === 'item' ? [{ item: each.expression, label: each.alias?.written }] : [],
  );
  return cellsOf(cursor, named, [column], values);
}

export function parsePivot(cursor: Cursor, from: Relation): Relation {
  const expression = (): Labelled<Expression> => labelled(cursor, () => parseExpression(cursor));
  cursor.expect('(');
  const aggregates = cursor.list(expression);
  cursor.expect('FOR');
  const columns = names(cursor);
  cursor.expect('IN');
  const values = cursor.bracketedList(expression);
  cursor.expect(')');

  const cells = cellsOf(cursor, aggregates, columns.map(columnOf), values);
  const span = cursor.spanFrom(from.start);
  const keys = allBut([...columns, ...aggregates.flatMap(({ item }) => columnsIn(item, from))], span);
  return subquery(cursor, { items: [keys, ...cells], from, groupBy: [], groupByAll: true }, span);
}

export function parseUnpivot(cursor: Cursor, left: Relation): Relation {
  const keepsNulls = cursor.takeOneOf('INCLUDE NULLS', 'EXCLUDE NULLS') === 'INCLUDE NULLS';
  cursor.expect('(');
  const values = names(cursor);
  cursor.expect('FOR');
  const name = cursor.name();
  cursor.expect('IN');
  const sets = cursor.bracketedList(() => labelled(cursor, () => names(cursor)));
  cursor.expect(')');

  const span = cursor.spanFrom(left.start);
  const rows = sets.flatMap(({ item, label }): Expression[] => {
    if (item.length !== values.length)
      throw new SqlError(`UNPIVOT needs ${values.length} column(s) here`, item[0]!.start);
    return [
      { kind: 'string', value: label ?? item.map(({ written }) => written).join('_'), ...span },
      ...item.map(columnOf),
    ];
  });
  // The new columns are qualified, since one may take the name of a column that is dropped.
  const relation = { ...name, value: '_unpivoted' };
  const made = (column: Name): Expression => ({ kind: 'field', base: columnOf(relation), name: column, ...span });
  const right: Relation = {
    kind: 'unnest',
    generator: 'stack',
    args: [{ kind: 'number', value: String(sets.length), ...span }, ...rows],
    ordinality: false,
    alias: { name: relation, columns: [name, ...values], ...span },
    ...span,
  };
  const operands = values.map((value): Expression => ({ kind: 'isNull', operand: made(value), ...span }));
  const items: SelectItem[] = [
    allBut([...sets.flatMap(({ item }) => item), name, ...values], span),
    { kind: 'star', of: columnOf(relation), ...span },
  ];
  const where: Expression = { kind: 'not', operand: { kind: 'logical', operator: 'AND', operands, ...span }, ...span };
  const from: Relation = { kind: 'join', type: 'CROSS', left, right, ...span };
  return subquery(cursor, { items, from, where: keepsNulls ? undefined : where }, span);
}

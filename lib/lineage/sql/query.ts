import { SqlError } from '../../common/errors.js';
import type { Expression, Query, QueryBody, SetOperation, SortKey, Values } from '../../sql/ast.js';
import { commonType } from '../../sql/coercion.js';
import { renamed, translateQuery } from '../../sql/duckdb/query.js';
import { DEEPEST_RECURSION } from '../../sql/duckdb/recursion.js';
import { Scope, Translation } from '../../sql/duckdb/scope.js';
import { ordinalOf } from '../../sql/duckdb/select.js';
import { UNKNOWN } from '../../sql/types.js';
import { resolveReads } from '../../sql/walk.js';
import { traceExpression } from './expression.js';
import { deciding, distinctUses, oneOf, type Origin, type Use } from './origin.js';
import { typeOf, visible, type Traced, type TracedColumn } from './scope.js';
import { fieldColumns, traceSelect } from './select.js';

/** Traces what each column of a query in Athena SQL comes from, given the columns of each of its reads. */
export function traceOver(query: Query, inputs: TracedColumn[][]): Traced {
  const { reads } = resolveReads(query);
  const translation = new Translation(
    (read) => ({ sql: 'input', columns: inputs[reads.indexOf(read)]! }),
    translateQuery,
  );
  return traceQuery(query, new Scope(translation));
}

/** Traces what a condition on one row of a table comes from. */
export function traceCondition(condition: Expression, table: string, columns: TracedColumn[]): Origin {
  const root = new Scope(
    new Translation(({ start }) => {
      throw new SqlError('a rule cannot read a table', start);
    }, translateQuery),
  );
  return traceExpression(condition, root.child(visible(columns, root, table)));
}

export function traceQuery(query: Query, outer: Scope): Traced {
  const scope = outer.child();
  for (const { name, columns, query: definition } of query.with) {
    const define = (traced: Traced): unknown =>
      scope.namedQueries.set(name.value, { ...traced, columns: renamed(traced.columns, columns), sql: 'named' });
    const recurs = query.recursive && definition.body.kind === 'setOperation';
    if (recurs) define(traceBody(firstPart(definition.body), scope));
    for (let depth = 0; depth < (recurs ? DEEPEST_RECURSION : 1); depth++) define(traceQuery(definition, scope));
  }
  // The order matters only where it decides which rows are kept.
  const orderBy = (query.limit ?? query.offset) ? query.orderBy : [];
  if (query.body.kind === 'select') return traceSelect(query.body, orderBy, scope);
  const { columns, rows } = traceBody(query.body, scope);
  return { columns, rows: [...rows, ...sortedBy(orderBy, columns, scope)] };
}

/** ORDER BY sees the query's own output names first. */
export function sortedBy(orderBy: SortKey[], outputs: TracedColumn[], select: Scope): Use[] {
  const named = outputs.filter(
    ({ name }, index) => outputs.findIndex((other) => other.name.toLowerCase() === name.toLowerCase()) === index,
  );
  const scope = Object.assign(select.child(visible(named, select)), { role: 'outputs' });
  return deciding(
    orderBy.map(({ expression }) => ordinalOf(expression, outputs)?.origin ?? traceExpression(expression, scope)),
    'sort',
  );
}

function firstPart(body: QueryBody): QueryBody {
  return body.kind === 'setOperation' ? body.left : body;
}

function traceBody(body: QueryBody, scope: Scope): Traced {
  switch (body.kind) {
    case 'select':
      return traceSelect(body, [], scope);
    case 'query':
      return traceQuery(body, scope);
    case 'values':
      return values(body, scope.child());
    case 'setOperation':
      return setOperation(body, scope);
  }
}

function values({ rows, start }: Values, scope: Scope): Traced {
  const cell = (node: Expression): TracedColumn => ({
    name: '',
    type: typeOf(node, scope),
    origin: traceExpression(node, scope),
  });
  const cells = rows.map((row) => {
    if (row.kind === 'row') return row.items.map(cell);
    const value = cell(row);
    return value.type.kind === 'row' ? fieldColumns(value.origin, value.type.fields) : [value];
  });
  return { columns: stacked(cells, start), rows: [] };
}

function setOperation({ operator, all, left, right }: SetOperation, scope: Scope): Traced {
  const [first, second] = [traceBody(left, scope), traceBody(right, scope)];
  const both = stacked([first.columns, second.columns], right.start);
  const compared = operator === 'UNION' && all ? [] : both.map(({ origin }) => origin);
  return {
    // No value of the rows that EXCEPT takes away reaches the result.
    columns:
      operator === 'EXCEPT' ? both.map((column, index) => ({ ...column, origin: first.columns[index]!.origin })) : both,
    rows: distinctUses([
      ...first.rows,
      ...second.rows,
      ...deciding(compared, operator === 'UNION' ? 'group' : 'filter'),
    ]),
  };
}

function stacked(parts: TracedColumn[][], offset: number): TracedColumn[] {
  if (parts.some((part) => part.length !== parts[0]!.length))
    throw new SqlError('the parts of the query have different numbers of columns', offset);
  return parts[0]!.map(({ name }, index) => ({
    name,
    type: parts.map((part) => part[index]!.type).reduce((a, b) => commonType(a, b) ?? UNKNOWN),
    origin: oneOf(parts.map((part) => part[index]!.origin)),
  }));
}

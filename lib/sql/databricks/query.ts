import { SqlError } from '../../common/errors.js';
import type { Query, QueryBody, SetOperation, SortKey, Values } from '../ast.js';
import { identifier, identifierList } from '../quote.js';
import { sameType } from '../types.js';
import { cast } from './casts.js';
import { unified, widestType } from './coercion.js';
import { translate } from './expression.js';
import { placeMark } from './marks.js';
import { orderKey } from './nested-order.js';
import { alignedByName } from './pipes/by-name.js';
import type { Column, Rows, Scope } from './scope.js';
import { sortValues, translateSelect } from './select.js';
import { sortSql, unsupported, type Value } from './values.js';

export function translateQuery(query: Query, outer: Scope): Rows {
  if (query.recursive) unsupported('WITH RECURSIVE', outer.site(query));
  if (query.withTies) unsupported('WITH TIES', outer.site(query));
  const scope = outer.child();
  const named = query.with.map(({ name, columns: names, query: definition }) => {
    const { sql, columns } = translateQuery(definition, scope);
    if (names && names.length !== columns.length)
      throw new SqlError(`${name.written} has ${columns.length} column(s), and ${names.length} are named`, name.start);
    scope.namedQueries.set(
      name.value,
      columns.map((column, index) =>
        names ? { ...column, name: names[index]!.value, written: names[index]!.written } : column,
      ),
    );
    return `${placeMark(name)}${identifier(name.value)}${names ? `(${identifierList(names.map(({ value }) => value))})` : ''} AS (${sql})`;
  });
  const { sql, columns } =
    query.body.kind === 'select'
      ? translateSelect(query.body, query.orderBy, scope)
      : sorted(translateBody(query.body, scope), query.orderBy, scope);
  const parts = [
    named.length > 0 && `WITH ${named.join(', ')}`,
    sql,
    query.offset && `OFFSET ${query.offset}`,
    query.limit && `LIMIT ${query.limit}`,
  ];
  return { sql: parts.filter(Boolean).join(' '), columns };
}

function translateBody(body: QueryBody, scope: Scope): Rows {
  switch (body.kind) {
    case 'select':
      return translateSelect(body, [], scope);
    case 'values':
      return values(body, scope);
    case 'setOperation':
      return setOperation(body, scope);
    case 'query': {
      const { sql, columns } = translateQuery(body, scope);
      // Athena takes no WITH straight after a bracket.
      return { sql: body.with.length > 0 ? `SELECT * FROM (${sql})` : `(${sql})`, columns };
    }
  }
}

/** Wraps a query as a relation for FROM, whatever its columns are called. */
export function asRelation({ sql, columns }: Rows, scope: Scope): { from: string; columns: Column[] } {
  const alias = identifier(scope.statement.newAlias());
  return {
    from: `(${sql}) AS ${alias}(${columns.map((_, index) => `_c${index}`).join(', ')})`,
    columns: columns.map((column, index) => ({ ...column, sql: `${alias}._c${index}` })),
  };
}

export function selectFrom(columns: Column[], from: string): string {
  return `SELECT ${columns.map(({ sql, name }) => `${sql} AS ${identifier(name)}`).join(', ')} FROM ${from}`;
}

export function converted(rows: Rows, convert: (value: Value, index: number) => Value, scope: Scope): string {
  const { from, columns } = asRelation(rows, scope);
  return selectFrom(
    columns.map((column, index) => ({ ...column, ...convert(column, index) })),
    from,
  );
}

/** Sorts by the result's own columns. */
export function sorted(rows: Rows, orderBy: SortKey[], scope: Scope): Rows {
  if (orderBy.length === 0) return rows;
  const { from, columns } = asRelation(rows, scope);
  const keys = orderBy.flatMap((key) =>
    sortValues(key, columns, scope.child(columns)).map((value) => sortSql(orderKey(value), key)),
  );
  return { ...rows, sql: `${selectFrom(columns, from)} ORDER BY ${keys.join(', ')}` };
}

function values({ rows, start }: Values, scope: Scope): Rows {
  const cells = rows.map((row) => (row.kind === 'row' ? row.items : [row]).map((item) => translate(item, scope)));
  if (cells.some((row) => row.length !== cells[0]!.length))
    throw new SqlError('the rows of VALUES differ in length', start);
  const byColumn = cells[0]!.map((_, index) =>
    unified(
      cells.map((row) => row[index]!),
      scope.site({ start }),
    ),
  );
  const columns = byColumn.map(([first], index) => ({
    name: `col${index + 1}`,
    written: `col${index + 1}`,
    type: first!.type,
  }));
  const tuples = rows.map((_, row) => `ROW(${byColumn.map((column) => column[row]!.sql).join(', ')})`);
  return {
    sql: `SELECT * FROM (VALUES ${tuples.join(', ')}) AS _v(${identifierList(columns.map(({ name }) => name))})`,
    columns,
  };
}

function setOperation(node: SetOperation, scope: Scope): Rows {
  const site = scope.site(node.right);
  const given = [translateBody(node.left, scope), translateBody(node.right, scope)] as const;
  const [left, right] = node.byName ? alignedByName(...given, node.byName === 'padded', scope, site) : given;
  if (left.columns.length !== right.columns.length)
    throw new SqlError(
      `the sides of ${node.operator} have ${left.columns.length} and ${right.columns.length} columns`,
      site.offset,
    );
  const columns = left.columns.map(({ name, written, type, origin }, index) => ({
    name,
    written,
    origin,
    type: widestType([type, right.columns[index]!.type], site),
  }));
  const types = columns.map(({ type }) => type);
  const fits = (side: Rows): boolean =>
    side.columns.every(({ type }, index) => type.kind === 'unknown' || sameType(type, types[index]!));
  const sides = [left, right].map((side) =>
    fits(side) ? side.sql : converted(side, (value, index) => cast(value, types[index]!, site), scope),
  );
  return { sql: sides.join(` ${node.operator}${node.all ? ' ALL' : ''} `), columns };
}

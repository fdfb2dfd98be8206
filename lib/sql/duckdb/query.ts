import { NotLocalError, SqlError } from '../../common/errors.js';
import type { Name, Query, QueryBody, SetOperation, SortKey, Values } from '../ast.js';
import { typeName, type Field, type SqlType } from '../types.js';
import { coerce, unify } from './casts.js';
import { keyOf, needsKey } from './comparison.js';
import { translateExpression } from './expression.js';
import { translateRecursion } from './recursion.js';
import type { Scope, TranslatedQuery } from './scope.js';
import { orderedSql, ordinalOf, sortKeySql, translateSelect } from './select.js';
import { fieldOf, type Typed } from './values.js';

export function positional(index: number): string {
  return `c${index + 1}`;
}

export function selectList(items: string[]): string {
  return items.map((sql, index) => `${sql} AS ${positional(index)}`).join(', ');
}

/** Writes the DISTINCT of a SELECT with these outputs. */
export function distinctSql(outputs: Typed[]): string {
  return outputs.some(({ type }) => needsKey(type)) ? `DISTINCT ON (${outputs.map(keyOf).join(', ')})` : 'DISTINCT';
}

/** Applies a column list such as the one in `t(a, b)`. */
export function renamed<Column extends Field>(columns: Column[], names: Name[] | undefined): Column[] {
  if (!names) return columns;
  if (names.length !== columns.length) {
    throw new SqlError(`${names.length} column names are given for ${columns.length} columns`, names[0]?.start ?? 0);
  }
  return columns.map((column, index) => ({ ...column, name: names[index]!.value }));
}

export function translateQuery(query: Query, outer: Scope): TranslatedQuery {
  if (query.withTies && query.orderBy.length === 0) throw new SqlError('WITH TIES needs an ORDER BY', query.start);
  const ranks = query.withTies ? BigInt(query.limit!) + BigInt(query.offset ?? 0) : undefined;
  const scope = outer.child();
  const definitions = query.with.map((definition) => {
    const { name, columns } = definition;
    const recursion = query.recursive ? translateRecursion(definition, scope) : undefined;
    const translated = recursion ?? translateQuery(definition.query, scope);
    const alias = scope.translation.newAlias();
    scope.namedQueries.set(name.value, { sql: alias, columns: renamed(translated.columns, columns) });
    return `${alias} AS (${translated.sql})`;
  });
  const body =
    query.body.kind === 'select'
      ? translateSelect(query.body, query.orderBy, scope, ranks)
      : sorted(translateBody(query.body, scope), query.orderBy, scope, ranks);
  const clauses = [
    definitions.length > 0 && `WITH ${definitions.join(', ')}`,
    body.sql,
    query.limit && !query.withTies && `LIMIT ${query.limit}`,
    query.offset && `OFFSET ${query.offset}`,
  ];
  return { sql: clauses.filter(Boolean).join(' '), columns: body.columns };
}

export function translateBody(body: QueryBody, scope: Scope): TranslatedQuery {
  switch (body.kind) {
    case 'select':
      return translateSelect(body, [], scope);
    case 'query':
      return translateQuery(body, scope);
    case 'values':
      return values(body, scope);
    case 'setOperation':
      return setOperation(body, scope);
  }
}

function sorted(body: TranslatedQuery, orderBy: SortKey[], outer: Scope, ranks?: bigint): TranslatedQuery {
  const alias = outer.translation.newAlias();
  const scope = outer.child(
    body.columns.map(({ name, type }, index) => ({
      name: name.toLowerCase(),
      type,
      sql: `${alias}.${positional(index)}`,
    })),
  );
  const keys = orderBy.map((key) =>
    sortKeySql(key, ordinalOf(key.expression, scope.columns) ?? translateExpression(key.expression, scope)),
  );
  return {
    ...body,
    sql: `SELECT * FROM (${body.sql}) ${alias}${orderedSql(keys, ranks)}`,
  };
}

/** Returns the common type of each column of several rows or queries. */
function columnTypes(branches: { type: SqlType }[][], where: string, offset: number): SqlType[] {
  const width = branches[0]!.length;
  const odd = branches.find((branch) => branch.length !== width);
  if (odd) throw new SqlError(`the parts of ${where} have ${width} and ${odd.length} columns; they must match`, offset);
  return branches[0]!.map((_, index) =>
    unify(
      branches.map((branch) => branch[index]!.type),
      `column ${index + 1} of ${where}`,
      offset,
    ),
  );
}

function values({ rows, start }: Values, scope: Scope): TranslatedQuery {
  const cells = rows.map((row) => {
    if (row.kind === 'row') return row.items.map((item) => translateExpression(item, scope.child()));
    const value = translateExpression(row, scope.child());
    return value.type.kind === 'row' ? value.type.fields.map((_, index) => fieldOf(value, index)) : [value];
  });
  const types = columnTypes(cells, 'VALUES', start);
  const tuples = cells.map((row) => `(${row.map((cell, index) => coerce(cell, types[index]!).sql).join(', ')})`);
  return {
    sql: `SELECT * FROM (VALUES ${tuples.join(', ')}) v(${types.map((_, index) => positional(index)).join(', ')})`,
    columns: types.map((type) => ({ name: '', type })),
  };
}

function setOperation({ operator, all, left, right }: SetOperation, scope: Scope): TranslatedQuery {
  const sides = [translateBody(left, scope), translateBody(right, scope)];
  const types = columnTypes(
    sides.map((side) => side.columns),
    operator,
    right.start,
  );
  const selects = sides.map(({ sql, columns }) => {
    const items = columns.map(({ type }, index) => coerce({ sql: positional(index), type }, types[index]!).sql);
    return `SELECT ${selectList(items)} FROM (${sql})`;
  });
  const columns = sides[0]!.columns.map(({ name }, index) => ({ name, type: types[index]! }));
  const keyed = types.find(needsKey);
  if (!keyed || (operator === 'UNION' && all))
    return { sql: selects.join(` ${operator}${all ? ' ALL' : ''} `), columns };
  if (operator !== 'UNION') throw new NotLocalError(`${operator} over ${typeName(keyed)}`, right.start);
  const outputs = types.map((type, index) => ({ sql: positional(index), type }));
  return { sql: `SELECT ${distinctSql(outputs)} * FROM (${selects.join(' UNION ALL ')})`, columns };
}

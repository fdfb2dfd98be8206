import { NotLocalError, SqlError } from '../../common/errors.js';
import type { ExpressionOf, Query } from '../ast.js';
import { BOOLEAN, isNested, type SqlType } from '../types.js';
import { strict } from './binding.js';
import { coerce, unify } from './casts.js';
import { keyOf } from './comparison.js';
import { translateExpression } from './expression.js';
import { positional } from './query.js';
import type { Scope } from './scope.js';
import { rowOf, type Typed } from './values.js';

type Subquery = ExpressionOf<'inQuery' | 'quantified' | 'exists' | 'subquery'>;

export function translateSubquery(node: Subquery, scope: Scope): Typed {
  if (scope.role === 'lambda')
    throw new SqlError('a lambda cannot hold a subquery; join it to the table instead', node.start);
  return scope.hoist(translate(node, scope.hoisted ? scope.select : scope));
}

function translate(node: Subquery, scope: Scope): Typed {
  if (node.kind === 'exists') {
    return { sql: `(EXISTS (${scope.translation.translateQuery(node.query, scope).sql}))`, type: BOOLEAN };
  }
  const { from, value } = rowsOf(node.query, scope);
  if (node.kind !== 'inQuery' && node.kind !== 'quantified')
    return { sql: `(SELECT ${value.sql} ${from})`, type: value.type };

  const operand = translateExpression(node.operand, scope);
  const type = unify([operand.type, value.type], 'the comparison with a subquery', node.query.start);
  const [left, right] = [coerce(operand, type), coerce(value, type)];
  const { operator, all } = node.kind === 'inQuery' ? ({ operator: '=', all: false } as const) : node;
  const quantifier = all ? 'ALL' : 'ANY';
  if (isNested(type) && (operator !== '=' || all))
    throw new NotLocalError(`${operator} ${quantifier} over ${type.kind}s`, node.start);
  return { sql: `(${matchKey(left)} ${operator} ${quantifier} (SELECT ${matchKey(right)} ${from}))`, type: BOOLEAN };
}

/** Here, unlike with `=`, Athena matches a NULL field with a NULL field. So does DuckDB for a row inside a list. */
function matchKey({ sql, type }: Typed): string {
  return isNested(type) ? strict([sql], (name) => `[${keyOf({ sql: name, type })}]`) : keyOf({ sql, type });
}

/** Translates a subquery as one value for each of its rows. Several columns make a row. */
function rowsOf(query: Query, scope: Scope): { from: string; value: Typed } {
  const { sql, columns } = scope.translation.translateQuery(query, scope);
  const alias = scope.translation.newAlias();
  const names = columns.map((_, index) => `${alias}.${positional(index)}`);
  const type: SqlType = { kind: 'row', fields: columns.map((column) => ({ name: '', type: column.type })) };
  const value = columns.length === 1 ? { sql: names[0]!, type: columns[0]!.type } : { sql: rowOf(names, type), type };
  return { from: `FROM (${sql}) ${alias}`, value };
}

import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { Expression, ExpressionOf } from '../ast.js';
import { isFloating } from '../coercion.js';
import { MOST_ARRAY_ITEMS } from '../quote.js';
import { arrayOf, BOOLEAN, isNested, typeName, UNKNOWN, type SqlType } from '../types.js';
import { arithmetic, negate } from './arithmetic.js';
import { isSimple } from './binding.js';
import { translateCall } from './call.js';
import { cast, coerceAll, coerceTo } from './casts.js';
import { equals } from './comparison.js';
import { columnsIn, withResolvableLambdas } from './correlation.js';
import { mayFail } from './failures.js';
import { caseExpression, logical } from './lazy.js';
import { translateLiteral } from './literals.js';
import { translatePredicate, type Predicate } from './predicates.js';
import type { Scope } from './scope.js';
import { translateSubquery } from './subqueries.js';
import { subscript } from './subscript.js';
import { fieldOf, rowOf, typed, type Typed } from './values.js';

export function translateExpression(expression: Expression, scope: Scope): Typed {
  const key = scope.select.groups?.keyFor(expression, scope);
  if (key) return key;
  const result = translate(expression, scope);
  if (mayFail(result.sql) && columnsIn(result.sql).length === 0) scope.translation.fallibleConstants++;
  return { ...result, sql: withResolvableLambdas(result.sql, scope) };
}

/** Translates a condition that picks rows. Its outer ANDs stay as they are, so that DuckDB can see a join's keys. */
export function translateCondition(expression: Expression, scope: Scope): string {
  if (expression.kind === 'logical' && expression.operator === 'AND' && !scope.groups) {
    return `(${expression.operands.map((operand) => translateCondition(operand, scope)).join(' AND ')})`;
  }
  const sql = translateBoolean(expression, scope);
  if (expression.kind !== 'inQuery') return sql;
  // Athena turns this IN into a join, in which NaN and a row with a NULL field match nothing.
  const operand = translateExpression(expression.operand, scope);
  return isNested(operand.type) || isFloating(operand.type) ? `(${sql} AND ${equals(operand, operand)})` : sql;
}

export function translateBoolean(expression: Expression, scope: Scope): string {
  return coerceTo(translateExpression(expression, scope), BOOLEAN, 'a condition', expression.start).sql;
}

function translate(node: Expression, scope: Scope): Typed {
  const of = (child: Expression): Typed => translateExpression(child, scope);
  switch (node.kind) {
    case 'null':
    case 'boolean':
    case 'number':
    case 'string':
    case 'binary':
    case 'typedLiteral':
    case 'interval':
      return translateLiteral(node);
    case 'column': {
      const column = scope.resolve(node.name);
      if (!column) throw scope.missing(node.name);
      return isSimple(column.sql) ? column : scope.hoist(column);
    }
    case 'field':
      return field(node, scope);
    case 'subscript':
      return subscript(of(node.base), of(node.index), node.start);
    case 'negate':
      return negate(of(node.operand), node.start);
    case 'arithmetic':
      return arithmetic(node.operator, of(node.left), of(node.right), node.start);
    case 'logical':
      return logical(node, scope);
    case 'not':
    case 'isNull':
    case 'comparison':
    case 'between':
    case 'inList':
    case 'like':
      return { sql: translatePredicate(node as Predicate, scope), type: BOOLEAN };
    case 'inQuery':
    case 'quantified':
    case 'exists':
    case 'subquery':
      return translateSubquery(node, scope);
    case 'case':
      return caseExpression(node, scope);
    case 'cast':
      return cast(of(node.operand), node.type, node.orNull, node.start);
    case 'array': {
      if (node.items.length > MOST_ARRAY_ITEMS) {
        throw new SqlError(
          `Athena allows ${MOST_ARRAY_ITEMS} items in ARRAY[…]; join several arrays with ||`,
          node.start,
        );
      }
      const items = coerceAll(node.items.map(of), 'ARRAY', node.start);
      return typed(`[${items.map(({ sql }) => sql).join(', ')}]`, arrayOf(items[0]?.type ?? UNKNOWN));
    }
    case 'row': {
      const items = node.items.map(of);
      const type: SqlType = { kind: 'row', fields: items.map(({ type }) => ({ name: '', type })) };
      return {
        sql: rowOf(
          items.map(({ sql }) => sql),
          type,
        ),
        type,
      };
    }
    case 'lambda':
      throw new SqlError('a lambda can only be the argument of a function that takes one', node.start);
    case 'call':
      return translateCall(node, scope);
  }
}

function field({ base, name }: ExpressionOf<'field'>, scope: Scope): Typed {
  if (base.kind === 'column' && scope.hasRelation(base.name.value)) {
    const column = scope.resolve(name, base.name.value);
    if (column) return column;
    if (!scope.find(base.name)) throw scope.missing(name, base.name.value);
  }
  const row = translateExpression(base, scope);
  if (row.type.kind !== 'row')
    throw new SqlError(`${typeName(row.type)} has no fields, so there is no .${name.written}`, name.start);
  const names = row.type.fields.map((candidate) => candidate.name);
  if (!names.includes(name.value))
    throw new SqlError(`there is no field "${name.written}"${suggest(name.value, names)}`, name.start);
  return fieldOf(row, names.indexOf(name.value));
}

import { SqlError, UserError } from '../../common/errors.js';
import type { Expression } from '../ast.js';
import { commonType } from '../coercion.js';
import { translateExpression } from '../duckdb/expression.js';
import { translateQuery } from '../duckdb/query.js';
import { Scope, Translation } from '../duckdb/scope.js';
import type { SqlType } from '../types.js';
import { descendants } from '../walk.js';
import type { Column } from './model.js';

/** Asks the local engine for an expression's type. There is none if it lacks a function, or a column's type is not known. */
export function typeOf(expression: Expression, inputs: Column[]): SqlType | undefined {
  if (expression.kind === 'cast') return expression.type;
  const names = new Set(
    descendants(expression).map((node) => (node.kind === 'column' || node.kind === 'field') && node.name.value),
  );
  const translation = new Translation(({ start }) => {
    throw new SqlError('a subquery is not followed', start);
  }, translateQuery);
  const columns = inputs.flatMap(({ name, qualifier, type }) =>
    type && names.has(name) ? [{ name, relation: qualifier, type, sql: `${translation.newAlias()}.c1` }] : [],
  );
  try {
    return translateExpression(expression, new Scope(translation).child(columns)).type;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

export function sharedType(left: SqlType | undefined, right: SqlType | undefined): SqlType | undefined {
  return left && right && commonType(left, right);
}

/** Returns the types of the values that UNNEST gives, or none if any of them is not known. */
export function unnestedTypes(lists: (SqlType | undefined)[]): SqlType[] {
  const types = lists.map((list) => {
    if (list?.kind === 'map') return [list.key, list.value];
    if (list?.kind !== 'array') return undefined;
    return list.element.kind === 'row' ? list.element.fields.map(({ type }) => type) : [list.element];
  });
  return types.every((each) => each !== undefined) ? types.flat() : [];
}

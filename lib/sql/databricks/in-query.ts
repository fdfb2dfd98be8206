// Spark moves each NOT inwards, and then answers IN (SELECT …) and NOT IN (SELECT …) by a join, which never gives NULL.
import { SqlError } from '../../common/errors.js';
import type { Expression, Query } from '../ast.js';
import { isFloating } from '../coercion.js';
import { sameType, VARCHAR } from '../types.js';
import { cast } from './casts.js';
import { widestType } from './coercion.js';
import { condition, translate } from './expression.js';
import { converted } from './query.js';
import type { Scope } from './scope.js';
import type { Value } from './values.js';

/** Returns the `x` of `NOT x`, `x = false` or `x <> false`, and whether the form negates it. */
function unwrapped(node: Expression): { inner: Expression; negates: boolean } | undefined {
  if (node.kind === 'not') return { inner: node.operand, negates: true };
  if (node.kind !== 'comparison' || !['=', '<>'].includes(node.operator)) return undefined;
  const [truth, inner] = node.left.kind === 'boolean' ? [node.left, node.right] : [node.right, node.left];
  return truth.kind === 'boolean' ? { inner, negates: truth.value !== (node.operator === '=') } : undefined;
}

/** Tells whether a condition reaches an IN (SELECT …) only through AND, OR and the forms that `unwrapped` knows. */
export function hasInQuery(node: Expression): boolean {
  const wrapped = unwrapped(node);
  if (wrapped) return hasInQuery(wrapped.inner);
  return node.kind === 'logical' ? node.operands.some(hasInQuery) : node.kind === 'inQuery';
}

export function withInQueries(node: Expression, scope: Scope): string {
  return pushed(node, scope, false, (sql) => `coalesce(${sql}, false)`);
}

/** Translates a condition that picks rows. There NULL is as good as false, and a bare IN lets Athena filter early. */
export function filterCondition(node: Expression, scope: Scope): string {
  return pushed(node, scope, false, (sql) => `(${sql})`);
}

function pushed(node: Expression, scope: Scope, negated: boolean, found: (sql: string) => string): string {
  if (node.kind === 'inQuery') return found(`${negated ? 'NOT ' : ''}${inQuery(node.operand, node.query, scope)}`);
  const wrapped = unwrapped(node);
  if (wrapped && hasInQuery(node)) return pushed(wrapped.inner, scope, negated !== wrapped.negates, found);
  if (node.kind === 'logical' && hasInQuery(node)) {
    const operator = (node.operator === 'AND') === negated ? ' OR ' : ' AND ';
    return `(${node.operands.map((each) => pushed(each, scope, negated, found)).join(operator)})`;
  }
  return negated ? `(NOT ${condition(node, scope)})` : condition(node, scope);
}

function inQuery(operand: Expression, query: Query, scope: Scope): string {
  const site = scope.site(operand);
  const rows = scope.statement.query(query, scope);
  const values = (operand.kind === 'row' ? operand.items : [operand]).map((each) => translate(each, scope));
  if (values.length !== rows.columns.length)
    throw new SqlError(`IN needs a subquery with ${values.length} column(s)`, query.start);
  const types = values.map(({ type }, index) => widestType([type, rows.columns[index]!.type], site));
  // As text, NaN equals itself. Adding zero takes the sign off a negative zero.
  const key = (value: Value, index: number): Value => {
    const { sql, type } = cast(value, types[index]!, site);
    return isFloating(type) ? cast({ sql: `(${sql} + 0)`, type }, VARCHAR, site) : { sql, type };
  };
  const fits = types.every((type, index) => sameType(type, rows.columns[index]!.type) && !isFloating(type));
  return `(${values.map((value, index) => key(value, index).sql).join(', ')}) IN (${fits ? rows.sql : converted(rows, key, scope)})`;
}

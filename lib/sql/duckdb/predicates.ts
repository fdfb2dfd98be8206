import { NotLocalError, SqlError } from '../../common/errors.js';
import type { Expression, ExpressionOf } from '../ast.js';
import { isFloating } from '../coercion.js';
import { isNested, VARCHAR } from '../types.js';
import { bind, bindBefore, isVolatile } from './binding.js';
import { coerceAll, coerceTo } from './casts.js';
import { compare, isIn, sortKeyOf } from './comparison.js';
import { translateBoolean, translateExpression } from './expression.js';
import type { Scope } from './scope.js';
import type { Typed } from './values.js';

export type Predicate = ExpressionOf<'not' | 'isNull' | 'comparison' | 'between' | 'inList' | 'like'>;

export function translatePredicate(node: Predicate, scope: Scope): string {
  const alike = (children: Expression[], where: string): [Typed, ...Typed[]] =>
    coerceAll(
      children.map((child) => translateExpression(child, scope)),
      where,
      node.start,
    ) as [Typed];
  switch (node.kind) {
    case 'not':
      return `(NOT ${translateBoolean(node.operand, scope)})`;
    case 'isNull':
      return `(${translateExpression(node.operand, scope).sql} IS NULL)`;
    case 'comparison': {
      const [left, right] = alike([node.left, node.right], `the comparison ${node.operator}`);
      return compare(node.operator, left, right!, node.start);
    }
    case 'between':
      return between(alike([node.operand, node.low, node.high], 'BETWEEN'), node.start);
    case 'inList': {
      const [value, ...items] = alike([node.operand, ...node.items], 'IN');
      return isIn(value, items);
    }
    case 'like':
      return like(node, scope);
  }
}

function between(operands: Typed[], offset: number): string {
  const { type } = operands[0]!;
  if (!isFloating(type) && !isNested(type)) {
    const [value, low, high] = operands.map((operand) => sortKeyOf(operand, offset));
    const test = (name: string): string => `${name} BETWEEN ${low} AND ${high}`;
    return isVolatile(value!) ? bindBefore(value!, `${low} ${high}`, test) : `(${test(value!)})`;
  }
  return bind(
    operands.map(({ sql }) => sql),
    (...names) => {
      const [value, low, high] = operands.map((operand, index) => ({ ...operand, sql: names[index]! }));
      return `${compare('>=', value!, low!, offset)} AND ${compare('<=', value!, high!, offset)}`;
    },
  );
}

function like({ operand, pattern, escape, start }: ExpressionOf<'like'>, scope: Scope): string {
  const text = (child: Expression): Typed => coerceTo(translateExpression(child, scope), VARCHAR, 'LIKE', child.start);
  const [subject, wanted] = [text(operand), text(pattern)];
  if (!escape) return `(${subject.sql} LIKE ${wanted.sql})`;
  const { sql, constant: mark } = text(escape);
  if (mark === undefined || mark > '\x7f')
    throw new NotLocalError('an ESCAPE that is not an ASCII literal', escape.start);
  const code = `\\u{${(mark.codePointAt(0) ?? 0).toString(16)}}`;
  const wellEscaped = new RegExp(`^(?:[^${code}]|${code}[%_${code}])*$`, 'u');
  if (mark.length !== 1 || !wellEscaped.test(wanted.constant ?? '')) {
    throw new SqlError('ESCAPE needs one character, which the pattern must follow with %, _ or itself', start);
  }
  return `(${subject.sql} LIKE ${wanted.sql} ESCAPE ${sql})`;
}

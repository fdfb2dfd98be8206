import { SqlError } from '../../common/errors.js';
import type { Expression, ExpressionOf } from '../ast.js';
import { isFloating } from '../coercion.js';
import { literal } from '../quote.js';
import { BOOLEAN, isNested, typeName, UNKNOWN, VARBINARY } from '../types.js';
import { member, subscript } from './access.js';
import { arithmetic, negated } from './arithmetic.js';
import { translateCall } from './call.js';
import { matchingCase, searchedCase } from './case.js';
import { cast } from './casts.js';
import { comparable, comparison, unified } from './coercion.js';
import { hasInQuery, withInQueries } from './in-query.js';
import { intervalLiteral } from './intervals.js';
import { numberLiteral, typedLiteral } from './literals.js';
import { mayBeNaN } from './nan.js';
import { translatedOnce } from './operands.js';
import { isFrame, type Scope } from './scope.js';
import { isVolatile, sharing, structOf, text, unsupported, type Value } from './values.js';

/** Translates an expression whose result may be an interval. */
export function translateOperand(node: Expression, scope: Scope): Value {
  return translatedOnce(node, scope, () => translateNode(node, scope));
}

function translateNode(node: Expression, scope: Scope): Value {
  const site = scope.site(node);
  const operand = (child: Expression): Value => translateOperand(child, scope);
  const test = (sql: string): Value => ({ sql: `(${sql})`, type: BOOLEAN });
  const compared = (operator: string, ...pair: Expression[]): string => comparison(operator, pair.map(operand), site);
  switch (node.kind) {
    case 'null':
      return { sql: 'NULL', type: UNKNOWN };
    case 'boolean':
      return { sql: String(node.value), type: BOOLEAN, constant: String(node.value) };
    case 'number':
      return numberLiteral(node.value, site);
    case 'string':
      return text(node.value);
    case 'binary':
      return { sql: `X${literal(node.value)}`, type: VARBINARY };
    case 'typedLiteral':
      return typedLiteral(node, site);
    case 'interval':
      return intervalLiteral(node.value, site);
    case 'column': {
      // Spark takes such a name for the function, even in backticks, if no column has it.
      if (/^current_(date|timestamp)$/.test(node.name.value) && !scope.find(node.name))
        return translateCall({ ...node, kind: 'call', name: node.name.value, args: [] }, scope);
      const { sql, type } = scope.resolve(node.name);
      return { sql, type };
    }
    case 'field':
      if (node.base.kind === 'column' && isFrame(node.base.name.value) && !scope.hasRelation(node.base.name.value))
        throw new SqlError(
          `"${node.name.written}" is of another DataFrame, or has been replaced since; name the column with col()`,
          node.start,
        );
      return qualified(node, scope) ?? member(translate(node.base, scope), node.name, site);
    case 'subscript':
      return subscript(translate(node.base, scope), translate(node.index, scope), site);
    case 'negate':
      return negated(operand(node.operand), site);
    case 'arithmetic':
      return arithmetic(node.operator, operand(node.left), operand(node.right), site);
    case 'not':
      if (hasInQuery(node)) return test(withInQueries(node, scope));
      return test(`NOT ${condition(node.operand, scope)}`);
    case 'isNull':
      return test(`${operand(node.operand).sql} IS NULL`);
    case 'logical':
      return test(node.operands.map((each) => condition(each, scope)).join(` ${node.operator} `));
    case 'comparison':
      return test(hasInQuery(node) ? withInQueries(node, scope) : compared(node.operator, node.left, node.right));
    case 'between':
      return sharing([node.operand, node.low, node.high].map(operand), (value, low, high) => {
        if ([value, low, high].some(({ type }) => isFloating(type)) && [low, high].some(mayBeNaN))
          return test(`${comparison('>=', [value, low], site)} AND ${comparison('<=', [value, high], site)}`);
        const [above, below] = [low, high].map((bound) => comparable([value, bound], site).map(({ sql }) => sql));
        return test(
          above![0] === below![0]
            ? `${above![0]} BETWEEN ${above![1]} AND ${below![1]}`
            : `${above!.join(' >= ')} AND ${below!.join(' <= ')}`,
        );
      });
    case 'inList': {
      const given = [node.operand, ...node.items].map((each) => translate(each, scope));
      const [value, ...items] = unified(given, site);
      const mayMatchNaN = isFloating(value!.type) && mayBeNaN(given[0]!) && given.slice(1).some(mayBeNaN);
      if (isNested(value!.type) || mayMatchNaN)
        return test(items.map((item) => `(${comparison('=', [value!, item], site)})`).join(' OR '));
      return test(`${value!.sql} IN (${items.map(({ sql }) => sql).join(', ')})`);
    }
    case 'inQuery':
      return test(withInQueries(node, scope));
    case 'exists':
      return test(`EXISTS (${scope.statement.query(node.query, scope).sql})`);
    case 'subquery': {
      const { sql, columns } = scope.statement.query(node.query, scope);
      if (columns.length !== 1) throw new SqlError('a scalar subquery must return exactly one column', node.start);
      return { sql: `(${sql})`, type: columns[0]!.type };
    }
    case 'case':
      return caseExpression(node, scope);
    case 'cast':
      return { ...cast(operand(node.operand), node.type, site, node.orNull), constant: undefined };
    case 'row':
      return structOf(node.items.map((item, index) => ({ ...translate(item, scope), ...fieldName(item, index) })));
    case 'call':
      return translateCall(node, scope);
    case 'lambda':
      throw new SqlError('a lambda can only be the argument of a function that takes one', node.start);
    default:
      return unsupported(`"${scope.statement.source.slice(node.start, node.end)}"`, site);
  }
}

function caseExpression({ operand, branches, otherwise, start }: ExpressionOf<'case'>, scope: Scope): Value {
  const site = scope.site({ start });
  const outcomes = (): Value[] =>
    unified(
      [...branches.map(({ then }) => then), ...(otherwise ? [otherwise] : [])].map((each) => translate(each, scope)),
      site,
    );
  if (!operand) {
    const tests = branches.map(({ when }) => condition(when, scope));
    return searchedCase(tests, outcomes());
  }
  const pairs = branches.map(({ when }): [Value, Value] => [
    translateOperand(operand, scope),
    translateOperand(when, scope),
  ]);
  const equal = (pair: Value[]): string => comparison('=', pair, site);
  if (pairs.length > 1 && isVolatile(equal(pairs[0]!))) unsupported('CASE over a random value', site);
  return matchingCase(pairs, equal, outcomes(), site);
}

export function translate(node: Expression, scope: Scope): Value {
  const value = translateOperand(node, scope);
  return value.unit
    ? unsupported('an interval that is not added, compared or cast to a number', scope.site(node))
    : value;
}

export function condition(node: Expression, scope: Scope): string {
  const value = translate(node, scope);
  if (!['boolean', 'unknown', 'varchar'].includes(value.type.kind))
    throw new SqlError(`a condition must be true or false, not ${typeName(value.type)}`, node.start);
  return cast(value, BOOLEAN, scope.site(node)).sql;
}

/** Returns the name that a struct gives a member. */
export function fieldName(node: Expression, index: number): { name: string; written: string } {
  return node.kind === 'column' || node.kind === 'field'
    ? { name: node.name.value, written: node.name.written }
    : { name: `col${index + 1}`, written: `col${index + 1}` };
}

/** Returns the relation that `t`, `live.t` or `catalog.schema.t` names. */
export function relationNamed(node: Expression, scope: Scope): string | undefined {
  if (node.kind !== 'column' && node.kind !== 'field') return undefined;
  let root: Expression = node;
  while (root.kind === 'field') root = root.base;
  const isPrefix =
    root === node || (root.kind === 'column' && !scope.hasRelation(root.name.value) && !scope.find(root.name));
  return isPrefix && scope.hasRelation(node.name.value) ? node.name.value : undefined;
}

function qualified({ base, name }: ExpressionOf<'field'>, scope: Scope): Value | undefined {
  const relation = relationNamed(base, scope);
  // A lambda's parameter hides a table of the same name.
  const isParameter =
    base.kind === 'column' &&
    scope.chain.some(({ columns }) => columns.some((column) => column.name === relation && column.sql.startsWith('_')));
  if (relation === undefined || isParameter) return undefined;
  const column = scope.find(name, relation);
  if (column) return { sql: column.sql, type: column.type };
  if (base.kind === 'column' && scope.find(base.name)) return undefined;
  throw scope.missing(name, relation);
}

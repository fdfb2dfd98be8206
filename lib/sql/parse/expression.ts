import type { ArithmeticOperator, ComparisonOperator, Dialect, Expression } from '../ast.js';
import { Cursor } from './cursor.js';
import { parseDatabricksPredicate, parseDatabricksValue } from './databricks/operators.js';
import { parsePrimary } from './primary.js';
import { parseQuery, seesQuery } from './query.js';

// Each level of Trino's operator precedence has one function, loosest first.

export function parseExpression(cursor: Cursor): Expression {
  return logical(cursor, 'OR', () => logical(cursor, 'AND', () => negation(cursor)));
}

export function expressionFromText(text: string, dialect?: Dialect): Expression {
  const cursor = new Cursor(text, dialect);
  const expression = parseExpression(cursor);
  cursor.expectEnd();
  return expression;
}

function logical(cursor: Cursor, operator: 'AND' | 'OR', operand: () => Expression): Expression {
  const { start } = cursor.peek();
  const operands = cursor.list(operand, operator);
  return operands.length === 1 ? operands[0]! : { kind: 'logical', operator, operands, ...cursor.spanFrom(start) };
}

function negation(cursor: Cursor): Expression {
  const { start } = cursor.peek();
  if (!cursor.take('NOT')) return cursor.databricks ? parseDatabricksPredicate(cursor) : predicate(cursor);
  return { kind: 'not', operand: negation(cursor), ...cursor.spanFrom(start) };
}

function predicate(cursor: Cursor): Expression {
  const { start } = cursor.peek();
  const operand = parseValue(cursor);
  const symbol = cursor.takeOneOf('=', '<>', '!=', '<', '<=', '>', '>=', 'IS DISTINCT FROM', 'IS NOT DISTINCT FROM');
  if (symbol) return comparison(cursor, symbol === '!=' ? '<>' : symbol, operand, start);

  const test = cursor.takeOneOf('IS NOT', 'IS', 'NOT BETWEEN', 'BETWEEN', 'NOT IN', 'IN', 'NOT LIKE', 'LIKE');
  if (!test) return operand;
  const positive = positiveTest(cursor, test.replace(/ ?NOT ?/, ''), operand, start);
  return test.includes('NOT') ? { kind: 'not', operand: positive, ...cursor.spanFrom(start) } : positive;
}

function comparison(cursor: Cursor, operator: ComparisonOperator, left: Expression, start: number): Expression {
  const quantifier = cursor.sees('(', 1) && seesQuery(cursor, 2) ? cursor.takeOneOf('ALL', 'ANY', 'SOME') : undefined;
  if (!quantifier) return { kind: 'comparison', operator, left, right: parseValue(cursor), ...cursor.spanFrom(start) };
  const query = cursor.inBrackets(() => parseQuery(cursor));
  return { kind: 'quantified', operator, all: quantifier === 'ALL', operand: left, query, ...cursor.spanFrom(start) };
}

export function positiveTest(cursor: Cursor, test: string, operand: Expression, start: number): Expression {
  if (test === 'IS') {
    cursor.expect('NULL');
    return { kind: 'isNull', operand, ...cursor.spanFrom(start) };
  }
  if (test === 'BETWEEN') {
    const low = parseValue(cursor);
    cursor.expect('AND');
    return { kind: 'between', operand, low, high: parseValue(cursor), ...cursor.spanFrom(start) };
  }
  if (test === 'LIKE') {
    const pattern = parseValue(cursor);
    const escape = cursor.take('ESCAPE') ? parseValue(cursor) : undefined;
    return { kind: 'like', operand, pattern, escape, ...cursor.spanFrom(start) };
  }
  if (seesQuery(cursor, 1)) {
    return { kind: 'inQuery', operand, query: cursor.inBrackets(() => parseQuery(cursor)), ...cursor.spanFrom(start) };
  }
  const items = cursor.inBrackets(() => cursor.list(() => parseExpression(cursor)));
  return { kind: 'inList', operand, items, ...cursor.spanFrom(start) };
}

/** Parses an expression that stops before any comparison or logical operator. */
export function parseValue(cursor: Cursor): Expression {
  if (cursor.databricks) return parseDatabricksValue(cursor);
  const { start } = cursor.peek();
  const sum = (): Expression =>
    arithmetic(cursor, ['+', '-'], () => arithmetic(cursor, ['*', '/', '%'], () => signed(cursor)));
  let left = sum();
  while (cursor.take('||')) left = { kind: 'call', name: 'concat', args: [left, sum()], ...cursor.spanFrom(start) };
  return left;
}

function arithmetic(cursor: Cursor, operators: ArithmeticOperator[], operand: () => Expression): Expression {
  const { start } = cursor.peek();
  let left = operand();
  for (let operator; (operator = cursor.takeOneOf(...operators));) {
    left = { kind: 'arithmetic', operator, left, right: operand(), ...cursor.spanFrom(start) };
  }
  return left;
}

function signed(cursor: Cursor): Expression {
  const { start } = cursor.peek();
  if (cursor.take('+')) return signed(cursor);
  if (!cursor.take('-')) return postfixed(cursor);
  // The sign is part of the literal: the least bigint has no positive twin.
  if (cursor.peek().kind === 'number')
    return { kind: 'number', value: `-${cursor.next().text}`, ...cursor.spanFrom(start) };
  return { kind: 'negate', operand: signed(cursor), ...cursor.spanFrom(start) };
}

function postfixed(cursor: Cursor): Expression {
  const { start } = cursor.peek();
  let base = parsePrimary(cursor);
  for (;;) {
    if (cursor.take('[')) {
      const index = parseValue(cursor);
      cursor.expect(']');
      base = { kind: 'subscript', base, index, ...cursor.spanFrom(start) };
    } else if (!cursor.sees('. *') && cursor.take('.')) {
      // A time window's `.end` is let through, to be quoted for Athena.
      base = {
        kind: 'field',
        base,
        name: cursor.sees('END') ? cursor.looseName() : cursor.name(),
        ...cursor.spanFrom(start),
      };
    } else if (cursor.take('AT TIME ZONE')) {
      base = { kind: 'call', name: 'at_timezone', args: [base, parsePrimary(cursor)], ...cursor.spanFrom(start) };
    } else {
      return base;
    }
  }
}

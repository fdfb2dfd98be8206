import type { ArithmeticOperator, ComparisonOperator, Expression } from '../../ast.js';
import type { Cursor } from '../cursor.js';
import { parseExpression, positiveTest } from '../expression.js';
import { parsePrimary } from '../primary.js';
import { expectBinaryCollation } from './collation.js';
import { seesPipe } from './pipes.js';
import { parseCastType } from './primary.js';

// This file parses Databricks' operators, loosest first. An operator that Athena lacks arrives as a call of the
// function that it stands for.

/** `text:path` becomes this call. Further arguments are the steps: a name, a 'key', an index, or NULL for `[*]`. */
export const JSON_PATH = ':';

const COMPARISONS: Record<string, ComparisonOperator> = {
  '=': '=',
  '==': '=',
  '<>': '<>',
  '!=': '<>',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
  '<=>': 'IS NOT DISTINCT FROM',
  'IS DISTINCT FROM': 'IS DISTINCT FROM',
  'IS NOT DISTINCT FROM': 'IS NOT DISTINCT FROM',
};
const SHIFTS: Record<string, string> = { '< <': 'shiftleft', '> > >': 'shiftrightunsigned', '> >': 'shiftright' };
const LEVELS = [['|'], ['^'], ['&'], Object.keys(SHIFTS), ['+', '-', '||'], ['*', '/', '%', 'DIV']];
const ARITHMETIC = ['+', '-', '*', '/', '%'];

function callOf(cursor: Cursor, start: number, name: string, ...args: Expression[]): Expression {
  return { kind: 'call', name, args, ...cursor.spanFrom(start) };
}

export function parseDatabricksPredicate(cursor: Cursor): Expression {
  const { start } = cursor.peek();
  if (cursor.take('!')) return { kind: 'not', operand: parseDatabricksPredicate(cursor), ...cursor.spanFrom(start) };
  let operand = parseDatabricksValue(cursor);
  for (let symbol; (symbol = cursor.takeOneOf(...Object.keys(COMPARISONS)));) {
    const right = parseDatabricksValue(cursor);
    operand = { kind: 'comparison', operator: COMPARISONS[symbol]!, left: operand, right, ...cursor.spanFrom(start) };
  }
  const tests = ['BETWEEN', 'IN', 'LIKE', 'ILIKE', 'RLIKE', 'REGEXP'].flatMap((word) => [word, `NOT ${word}`]);
  const test = cursor.takeOneOf('IS NOT', 'IS', ...tests);
  if (!test) return operand;
  const positive = passes(cursor, test.replace(/ ?NOT ?/, ''), operand, start, test.includes('NOT'));
  return test.includes('NOT') ? { kind: 'not', operand: positive, ...cursor.spanFrom(start) } : positive;
}

function passes(cursor: Cursor, test: string, operand: Expression, start: number, negated: boolean): Expression {
  if (test === 'IS' && (cursor.sees('TRUE') || cursor.sees('FALSE')))
    return callOf(cursor, start, 'equal_null', operand, parsePrimary(cursor));
  if (test === 'IS' && cursor.take('UNKNOWN')) return { kind: 'isNull', operand, ...cursor.spanFrom(start) };
  if (['IS', 'BETWEEN', 'IN'].includes(test)) return positiveTest(cursor, test, operand, start);
  const matches = (...args: Expression[]): Expression => callOf(cursor, start, test.toLowerCase(), operand, ...args);
  const quantifier = cursor.takeOneOf('ANY (', 'SOME (', 'ALL (');
  if (!quantifier)
    return matches(parseDatabricksValue(cursor), ...(cursor.take('ESCAPE') ? [parsePrimary(cursor)] : []));
  const operands = cursor.list(() => matches(parseExpression(cursor)));
  cursor.expect(')');
  // NOT LIKE ANY means that some pattern does not match, which is to say that not all patterns do.
  return {
    kind: 'logical',
    operator: (quantifier === 'ALL (') !== negated ? 'AND' : 'OR',
    operands,
    ...cursor.spanFrom(start),
  };
}

export function parseDatabricksValue(cursor: Cursor, level = 0): Expression {
  const operators = LEVELS[level];
  if (!operators) return signed(cursor);
  const { start } = cursor.peek();
  let left = parseDatabricksValue(cursor, level + 1);
  for (let operator; !seesPipe(cursor) && (operator = cursor.takeOneOf(...operators));) {
    const right = parseDatabricksValue(cursor, level + 1);
    left = ARITHMETIC.includes(operator)
      ? { kind: 'arithmetic', operator: operator as ArithmeticOperator, left, right, ...cursor.spanFrom(start) }
      : callOf(cursor, start, operator === '||' ? 'concat' : (SHIFTS[operator] ?? operator.toLowerCase()), left, right);
  }
  return left;
}

function signed(cursor: Cursor): Expression {
  const { start } = cursor.peek();
  if (cursor.take('+')) return callOf(cursor, start, 'positive', signed(cursor));
  if (cursor.take('~')) return callOf(cursor, start, '~', signed(cursor));
  if (!cursor.take('-')) return postfixed(cursor, parsePrimary(cursor), start);
  if (cursor.peek().kind !== 'number') return { kind: 'negate', operand: signed(cursor), ...cursor.spanFrom(start) };
  return postfixed(cursor, { kind: 'number', value: `-${cursor.next().text}`, ...cursor.spanFrom(start) }, start);
}

function postfixed(cursor: Cursor, base: Expression, start: number): Expression {
  for (let cast; ;) {
    if (cursor.take('[')) {
      const index = parseDatabricksValue(cursor);
      cursor.expect(']');
      base = { kind: 'subscript', base, index, ...cursor.spanFrom(start) };
    } else if (!cursor.sees('. *') && cursor.take('.')) {
      base = { kind: 'field', base, name: cursor.looseName(), ...cursor.spanFrom(start) };
    } else if ((cast = cursor.takeOneOf('::', '? ::'))) {
      base = parseCastType(cursor, base, cast !== '::', start);
    } else if (cursor.take(':')) {
      base = callOf(cursor, start, JSON_PATH, base, ...pathSteps(cursor));
    } else if (cursor.sees('COLLATE') && cursor.seesName(1)) {
      cursor.next();
      expectBinaryCollation(cursor);
    } else {
      return base;
    }
  }
}

function pathSteps(cursor: Cursor): Expression[] {
  const steps: Expression[] = [];
  do {
    const { start } = cursor.peek();
    if (!cursor.take('[')) {
      steps.push({ kind: 'column', name: cursor.looseName(), ...cursor.spanFrom(start) });
      continue;
    }
    if (cursor.take('* ]')) {
      steps.push({ kind: 'null', ...cursor.spanFrom(start) });
      continue;
    }
    const isKey = cursor.peek().kind === 'string';
    const value = isKey ? cursor.string() : cursor.wholeNumber();
    cursor.expect(']');
    steps.push({ kind: isKey ? 'string' : 'number', value, ...cursor.spanFrom(start) });
  } while (cursor.sees('[') || cursor.takeOneOf('.', ':'));
  return steps;
}

// These forms skip some of their operands. A skipped operand must not fail.
import type { Expression, ExpressionOf } from '../ast.js';
import { BOOLEAN } from '../types.js';
import { bindBefore, deferred, hasSubquery, letSql, withVariable } from './binding.js';
import { coerceAll } from './casts.js';
import { equals } from './comparison.js';
import { translateBoolean, translateExpression } from './expression.js';
import { mayFail, tried } from './failures.js';
import type { Scope } from './scope.js';
import type { Typed } from './values.js';

/** DuckDB evaluates a constant such as 1 / 0 while it plans, even in a branch never taken, but not inside a lambda. */
export function deferringConstants(scope: Scope, translate: () => Typed): Typed {
  const before = scope.translation.fallibleConstants;
  const { sql, type } = translate();
  // One lambda is enough, and each further one around it doubles the time that DuckDB takes to plan.
  const atRisk = scope.translation.fallibleConstants > before && !scope.inLambda && !hasSubquery(sql);
  return { sql: atRisk ? deferred(sql) : sql, type };
}

export function caseExpression(
  { operand, branches, otherwise, start, end }: ExpressionOf<'case'>,
  scope: Scope,
): Typed {
  const of = (child: Expression): Typed => translateExpression(child, scope);
  return deferringConstants(scope, () => {
    const results = coerceAll(
      [...branches.map(({ then }) => of(then)), of(otherwise ?? { kind: 'null', start, end })],
      'the results of CASE',
      start,
    );
    const { type } = results[0]!;
    const choose = (conditions: string[]): string =>
      `CASE ${conditions.map((test, index) => `WHEN ${test} THEN ${results[index]!.sql}`).join(' ')} ELSE ${results.at(-1)!.sql} END`;
    if (!operand) return { sql: `(${choose(branches.map(({ when }) => translateBoolean(when, scope)))})`, type };

    const [subject, ...options] = coerceAll([operand, ...branches.map(({ when }) => when)].map(of), 'CASE', start);
    const lazy = [...options, ...results].map(({ sql }) => sql).join(' ');
    const matching = (sql: string): string =>
      choose(options.map((option) => equals({ sql, type: subject!.type }, option)));
    return { sql: bindBefore(subject!.sql, lazy, matching), type };
  });
}

/** Outside a filter DuckDB evaluates every operand, so `b <> 0 AND a / b > 1` would fail. */
export function logical({ operator, operands }: ExpressionOf<'logical'>, scope: Scope): Typed {
  const decisive = operator === 'OR' ? 'TRUE' : 'FALSE';
  return deferringConstants(scope, () => {
    const tests = operands.map((operand) => translateBoolean(operand, scope));
    const joined = (before: string, next: string): string =>
      mayFail(next)
        ? bindBefore(
            `(${before})`,
            next,
            (known) => `CASE WHEN ${known} IS ${decisive} THEN ${decisive} ELSE ${known} ${operator} ${next} END`,
          )
        : `${before} ${operator} ${next}`;
    // What comes before a subquery is repeated, so from the left each such test would double the text.
    const fromRight = tests.filter((test) => mayFail(test) && hasSubquery(test)).length > 1;
    const sql = fromRight ? tests.reduceRight((rest, test) => joined(test, `(${rest})`)) : tests.reduce(joined);
    return { sql: `(${sql})`, type: BOOLEAN };
  });
}

/** Translates TRY. The lambda stops DuckDB from hoisting a common subexpression out of it. */
export function attempt(expression: Expression, outer: Scope): Typed {
  const isOfColumn = expression.kind === 'cast' && expression.operand.kind === 'column';
  if (isOfColumn) return translateExpression({ ...expression, orNull: true }, outer);
  if (outer.hoisted) {
    // The lambda of the TRY around this one serves both.
    const { sql, type } = translateExpression(expression, outer);
    return { sql: tried(sql), type };
  }
  return withVariable((variable) => {
    const scope = Object.assign(outer.child(), { role: 'try', hoisted: { variable, values: [] } });
    const { sql, type } = translateExpression(expression, scope);
    return { sql: letSql(variable, scope.hoisted.values, tried(sql)), type };
  });
}

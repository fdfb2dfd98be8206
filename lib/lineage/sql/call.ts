import { isAggregate, mentions } from '../../sql/analysis.js';
import type { Call, Expression, ExpressionOf, SortKey } from '../../sql/ast.js';
import type { Scope } from '../../sql/duckdb/scope.js';
import { withBase } from '../../sql/duckdb/windows.js';
import { UNKNOWN } from '../../sql/types.js';
import { chosen, traceExpression } from './expression.js';
import { changed, computedFrom, deciding, elementOf, withUses, type Origin } from './origin.js';
import { visible } from './scope.js';

/** These functions give their first argument, or some of its elements, with the parts of each as they were. */
const PICKS = new Set(
  `try nullif any_value arbitrary max_by min_by first_value last_value nth_value
   filter slice reverse shuffle array_sort array_distinct`.split(/\s+/),
);

export function traceCall(call: Call, scope: Scope): Origin {
  const of = (node: Expression): Origin => traceExpression(node, scope);
  const sorted = (keys: SortKey[] = []): Origin[] => keys.map(({ expression }) => of(expression));
  const window = call.over && withBase(call.over, scope);
  const bounds = [window?.frame?.from.offset, window?.frame?.to.offset].filter((offset) => offset !== undefined);
  const value = valueOf(call, scope);
  return withUses(isAggregate({ ...call, over: undefined }) ? changed(value, 'aggregate') : value, [
    ...deciding(call.filter ? [of(call.filter)] : [], 'filter'),
    ...deciding(sorted(call.orderBy), 'sort'),
    ...deciding([...[...(window?.partitionBy ?? []), ...bounds].map(of), ...sorted(window?.orderBy)], 'window'),
  ]);
}

function valueOf({ name, args }: Call, scope: Scope): Origin {
  const lambdas = args.filter((arg): arg is ExpressionOf<'lambda'> => arg.kind === 'lambda');
  const values = args.filter(({ kind }) => kind !== 'lambda').map((arg) => traceExpression(arg, scope));
  const [first, ...others] = values;
  if (!first) return computedFrom([]);
  const applied = ({ parameters, body }: ExpressionOf<'lambda'>, origin: Origin): Origin => {
    const columns = parameters.map(({ value }) => ({ name: value, type: UNKNOWN, origin }));
    return traceExpression(body, Object.assign(scope.child(visible(columns, scope)), { role: 'lambda' }));
  };

  const [lambda] = lambdas;
  if (name === 'transform' && lambda) {
    // Even a lambda that ignores the elements gives as many elements as the array had.
    const usesElement = lambda.parameters.some(({ value }) => mentions(lambda.body, value));
    return { uses: usesElement ? [] : computedFrom([first]).uses, element: applied(lambda, elementOf(first)) };
  }
  const results = lambdas.map((each) => applied(each, PICKS.has(name) ? elementOf(first) : computedFrom(values)));
  if (PICKS.has(name)) return chosen([first], [...others, ...results]);
  if (name === 'if') return chosen(others, [first]);
  if (name === 'coalesce') return chosen(values, []);
  if (name === 'lag' || name === 'lead') return chosen([first, ...others.slice(1)], others.slice(0, 1));
  if (name === 'element_at') return chosen([elementOf(first)], others);
  if (name === 'array_agg') return { uses: [], element: first };
  return computedFrom([...values, ...results]);
}

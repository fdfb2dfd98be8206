import { SqlError } from '../../common/errors.js';
import type { Expression, FrameBound, SortKey, Window } from '../ast.js';
import { keyOf } from './comparison.js';
import { translateExpression } from './expression.js';
import type { Scope } from './scope.js';
import { sortKeySql } from './select.js';

export function orderBySql(keys: SortKey[], scope: Scope): string {
  if (keys.length === 0) return '';
  return `ORDER BY ${keys.map((key) => sortKeySql(key, translateExpression(key.expression, scope))).join(', ')}`;
}

/** Writes what stands inside OVER (…). */
export function windowSql(written: Window, scope: Scope): string {
  const window = withBase(written, scope);
  const sqlOf = (node: Expression): string => keyOf(translateExpression(node, scope));
  const bound = ({ offset, words }: FrameBound): string => (offset ? `${sqlOf(offset)} ${words}` : words);
  checkDateRange(window, scope);
  const clauses = [
    window.partitionBy.length > 0 && `PARTITION BY ${window.partitionBy.map(sqlOf).join(', ')}`,
    orderBySql(window.orderBy, scope),
    window.frame && `${window.frame.unit} BETWEEN ${bound(window.frame.from)} AND ${bound(window.frame.to)}`,
  ];
  return clauses.filter(Boolean).join(' ');
}

/** A RANGE over dates needs an interval, but DuckDB would take a number for days. */
function checkDateRange({ frame, orderBy: [key] }: Window, scope: Scope): void {
  if (frame?.unit !== 'RANGE' || !key) return;
  const kindOf = (node: Expression): string => translateExpression(node, scope).type.kind;
  for (const { offset } of [frame.from, frame.to]) {
    if (offset && kindOf(key.expression) === 'date' && kindOf(offset) !== 'interval')
      throw new SqlError("a RANGE over dates needs an interval, such as INTERVAL '6' DAY", offset.start);
  }
}

export function withBase(window: Window, scope: Scope, defined = scope.select.windows): Window {
  if (!window.base) return window;
  const index = defined.findIndex(({ name }) => name.value === window.base?.value);
  if (index < 0)
    throw new SqlError(`there is no window "${window.base.written}"; define it in a WINDOW clause`, window.base.start);
  const base = withBase(defined[index]!.window, scope, defined.slice(0, index));
  return {
    partitionBy: base.partitionBy,
    orderBy: [...base.orderBy, ...window.orderBy],
    frame: window.frame ?? base.frame,
  };
}

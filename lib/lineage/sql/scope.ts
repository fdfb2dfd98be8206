// The resolver of `lib/sql/duckdb/` looks up names and works out types. Here its columns also carry their origin.
import { UserError } from '../../common/errors.js';
import { ownNodes } from '../../sql/analysis.js';
import type { Expression } from '../../sql/ast.js';
import { translateExpression } from '../../sql/duckdb/expression.js';
import { fingerprint, Groups } from '../../sql/duckdb/groups.js';
import type { Scope, ScopeColumn } from '../../sql/duckdb/scope.js';
import { WindowCalls } from '../../sql/duckdb/window-calls.js';
import { UNKNOWN, type Field, type SqlType } from '../../sql/types.js';
import type { Origin, Use } from './origin.js';

export interface TracedColumn extends Field {
  origin: Origin;
  /** `*` leaves out a hidden column. */
  hidden?: boolean;
}

export interface Traced<Column = TracedColumn> {
  columns: Column[];
  /** These columns decide which rows there are. */
  rows: Use[];
}

export type VisibleColumn = TracedColumn & ScopeColumn;

export function visible(columns: TracedColumn[], scope: Scope, relation?: string): VisibleColumn[] {
  return columns.map((column) => ({
    ...column,
    name: column.name.toLowerCase(),
    relation,
    sql: `${scope.translation.newAlias()}.c1`,
  }));
}

/** Returns `unknown` where the local engine lacks a function, so that tracing can go on. */
export function typeOf(expression: Expression, scope: Scope): SqlType {
  const { columns, windows, parent } = scope;
  const [groups, windowCalls] = [new Groups('g'), new WindowCalls('w')];
  try {
    // grouping() takes only keys.
    for (const key of ownNodes(expression).flatMap((node) =>
      node.kind === 'call' && node.name === 'grouping' ? node.args : [],
    ))
      groups.addKey(fingerprint(key, scope), translateExpression(key, scope));
    return translateExpression(expression, Object.assign(parent!.child(columns), { windows, groups, windowCalls }))
      .type;
  } catch (error) {
    if (error instanceof UserError) return UNKNOWN;
    throw error;
  }
}

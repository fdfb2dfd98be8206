import { DOUBLE, INTEGER, type SqlType } from '../../types.js';
import { cast } from '../casts.js';
import { castTo, type Value } from '../values.js';
import { constantOf, sqlList, type CallSite, type Rule, type Rules } from './rule.js';

/** These clauses have no translation, and leaving them out would give another value. */
export function refuseClausesOverWindow({ written, filter, over, refuse }: CallSite, order = ''): void {
  if (over !== undefined && (written.distinct || filter || order))
    refuse('with DISTINCT, FILTER or WITHIN GROUP over a window');
}

function windowCall(call: CallSite, name: string, args: Value[]): string {
  if (call.over === undefined) call.refuse('without OVER');
  refuseClausesOverWindow(call);
  return `(${name}(${sqlList(args)})${call.written.ignoreNulls ? ' IGNORE NULLS' : ''} OVER (${call.over}))`;
}

function ranking(name: string, type: SqlType, count = 0): Rule {
  // Databricks ignores the arguments of rank() and its kin.
  return (call) => castTo(windowCall(call, name, count > 0 ? call.args(count) : []), type);
}

function neighbour(name: string, opposite: string): Rule {
  return (call) => {
    const [value, offset, fallback] = call.args(1, 3);
    const rows = offset ? Number(constantOf(call, offset, 'distance')) : 1;
    const args = [
      value,
      { sql: String(Math.abs(rows)), type: INTEGER },
      ...(fallback ? [cast(fallback, value.type, call)] : []),
    ];
    return { sql: windowCall(call, rows < 0 ? opposite : name, args), type: value.type };
  };
}

export const windows: Rules = {
  ...Object.fromEntries(['row_number', 'rank', 'dense_rank'].map((name) => [name, ranking(name, INTEGER)])),
  ntile: ranking('ntile', INTEGER, 1),
  percent_rank: ranking('percent_rank', DOUBLE),
  cume_dist: ranking('cume_dist', DOUBLE),
  lag: neighbour('lag', 'lead'),
  lead: neighbour('lead', 'lag'),
  nth_value: (call) => ({ sql: windowCall(call, 'nth_value', call.args(2)), type: call.args(2)[0].type }),
};

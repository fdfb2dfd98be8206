import { SqlError } from '../../common/errors.js';
import { groupingKeys, isAggregate, mentions, ownNodes } from '../analysis.js';
import type { Call, Expression, Node, Select } from '../ast.js';
import { comparable } from '../comparing.js';
import { DURATION_HINT, secondsIn } from '../durations.js';
import { ALL_COLUMNS } from '../parse/databricks/primary.js';
import { identifier } from '../quote.js';
import { isSessionWindow, SESSION, withSessions } from '../sessions.js';
import { TIMESTAMP } from '../types.js';
import { childrenOf, descendants } from '../walk.js';
import { arithmetic } from './arithmetic.js';
import { searchedCase } from './case.js';
import { cast } from './casts.js';
import { condition, translate, translateOperand } from './expression.js';
import { filterCondition } from './in-query.js';
import { intervalOf } from './intervals.js';
import { sealed, storedName, subquery } from './pipes/frame.js';
import type { From } from './relation.js';
import type { Column, Scope } from './scope.js';
import { starColumns } from './stars.js';
import { integer, structOf, type Value } from './values.js';

/** Each call of session_window() in the SELECT stands for the hidden column of this name. */
export const SESSION_COLUMN = '__session';

export function sessionCallIn(select: Select): Call | undefined {
  const call = ownNodes(select).find(isSessionWindow);
  if (!call || groupingKeys(select).some(isSessionWindow)) return call;
  throw new SqlError('session_window() can be used only as a key of GROUP BY', call.start);
}

/** Returns the SELECT's rows after its WHERE, each with its session. */
export function inSessions(from: From, select: Select, call: Call, outer: Scope): From {
  if (call.args.length !== 2) throw new SqlError("write session_window(time, '5 minutes')", call.start);
  const [scope, site] = [outer.child(from.columns), outer.site(call)];
  const time = cast(translate(call.args[0]!, scope), TIMESTAMP, site);
  const until = arithmetic('+', time, gapOf(call.args[1]!, scope), site);
  const keys = keysOf(select, scope).map(({ sql, type }, index) => ({ name: `${SESSION.key}${index}`, sql, type }));
  if (keys.length === 0 && outer.statement.streams(select))
    throw new SqlError('sessions of a stream need another key in GROUP BY, such as the user', call.start);
  // A stream remembers these rows, so they have no column that nothing reads.
  const later = childrenOf(select).filter((child) => child !== select.from && child !== select.where);
  const isStar = (node: Node): boolean =>
    node.kind === 'star' ||
    (node.kind === 'call' &&
      node.name !== 'count' &&
      node.args.some((arg) => arg.kind === 'call' && arg.name === ALL_COLUMNS));
  const read = from.columns.filter(({ name }) =>
    later.some((child) => mentions(child, name) || descendants(child).some(isStar)),
  );
  const own = [{ ...time, name: SESSION.time }, { ...until, name: SESSION.until }, ...keys];
  const filters = [
    ...from.filters,
    ...(select.where ? [filterCondition(select.where, scope)] : []),
    `${until.sql} > ${time.sql}`,
  ];
  const ranged = sealed({ sql: from.sql, columns: [...own, ...read], filters }, 0, outer);
  const columns = ranged.columns.slice(own.length);
  const rows = subquery(withSessions(ranged.sql, comparable(keys)), columns, columns.map(storedName), outer);
  const bounds = (['start', 'end'] as const).map((name) => ({
    name,
    written: name,
    type: TIMESTAMP,
    sql: `${rows.alias}.${identifier(SESSION[name])}`,
  }));
  const session = (name: string): Column => ({ ...structOf(bounds), name, hidden: true });
  return { ...rows, columns: [...rows.columns, session(SESSION_COLUMN), session(call.name)] };
}

function keysOf(select: Select, scope: Scope): Value[] {
  return groupingKeys(select).flatMap((key): Value[] => {
    if (key.kind === 'star') return starColumns(key, scope);
    // An alias comes with the expression that it stands for.
    const isAlias = key.kind === 'column' && !scope.find(key.name);
    const isOfGroup = ownNodes(key).some((node) => isSessionWindow(node) || isAggregate(node));
    return isAlias || isOfGroup ? [] : [translate(key, scope)];
  });
}

/** A gap is an interval, text such as '5 minutes', or a CASE of such texts. */
function gapOf(node: Expression, scope: Scope): Value {
  const seconds = (each: Expression): Value => {
    if (each.kind === 'case' && !each.operand) {
      const results = [...each.branches.map(({ then }) => then), ...(each.otherwise ? [each.otherwise] : [])];
      return searchedCase(
        each.branches.map(({ when }) => condition(when, scope)),
        results.map(seconds),
      );
    }
    const text = each.kind === 'string' || each.kind === 'interval' ? each.value : '';
    const length = secondsIn(text.replace(/^\s*-/, ''));
    if (length !== undefined) return integer(/^\s*-/.test(text) ? 0 : length);
    throw new SqlError(`a session's gap is ${DURATION_HINT}, or a CASE of those`, each.start);
  };
  if (node.kind === 'string' || node.kind === 'case') return intervalOf(seconds(node).sql, 'second');
  const interval = translateOperand(node, scope);
  return interval.unit ? interval : seconds(node);
}

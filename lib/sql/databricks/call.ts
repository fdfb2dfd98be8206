import { SqlError } from '../../common/errors.js';
import { closestMatch } from '../../common/suggest.js';
import type { Call, Expression, FrameBound, Name, Window } from '../ast.js';
import { JSON_PATH } from '../parse/databricks/operators.js';
import { ALL_COLUMNS, NAMED, NAMED_ARGUMENT } from '../parse/databricks/primary.js';
import { GENERATORS } from '../parse/databricks/relations.js';
import { storableName } from '../storage.js';
import { typeName, type SqlType } from '../types.js';
import { condition, fieldName, translate, translateOperand } from './expression.js';
import { AGGREGATES, FUNCTIONS, SCALARS } from './functions/index.js';
import { atPath } from './functions/json.js';
import type { CallSite, Member } from './functions/rule.js';
import { orderKey } from './nested-order.js';
import { APPLY, applyFunction } from './own-functions.js';
import { asReleased } from './released-form.js';
import type { Scope } from './scope.js';
import { SESSION_COLUMN } from './session-windows.js';
import { starColumns } from './stars.js';
import { sortSql, unsupported, type Value } from './values.js';

const WAYS_OUT: [names: RegExp, advice: string][] = [
  [/variant|^(try_)?parse_json$/, 'keep the JSON as a string, and read it with : or from_json()'],
  [/^is_\w*member$/, 'a table is the same for all its readers, so govern access in AWS'],
  [/^(current_|session_)?user$/, 'for an audit column write a name as text, and govern access in AWS'],
  [/\./, 'if it is your own, put its CREATE FUNCTION statement in a file of the pipeline'],
  [/^window_time$/, 'write window.end - INTERVAL 1 MICROSECOND'],
  [/^current_(catalog|schema|database)$/, 'put the name in the configuration, and write ${name}'],
];

/** Says what is wrong with a call if no types could make it right. */
export function unknownFunction({ name, start }: Pick<Call, 'name' | 'start'>): SqlError | undefined {
  if (
    FUNCTIONS.has(name) ||
    [JSON_PATH, ALL_COLUMNS, NAMED, NAMED_ARGUMENT, APPLY, 'session_window', ...GENERATORS].includes(
      name.replace('json_tuple_outer', 'json_tuple'),
    )
  )
    return undefined;
  const match = closestMatch(name, FUNCTIONS.keys());
  const fix = WAYS_OUT.find(([names]) => names.test(name))?.[1] ?? (match && `did you mean ${match}()?`);
  return new SqlError(`the function ${name}() has no translation to Athena SQL${fix ? `; ${fix}` : ''}`, start);
}

export function translateCall(call: Call, outer: Scope): Value {
  const { name } = call;
  const site = outer.site(call);
  if (name === JSON_PATH) return atPath(translate(call.args[0]!, outer), call.args.slice(1), site);
  const session = name === 'session_window' && outer.columns.find((column) => column.name === SESSION_COLUMN);
  if (session) return { sql: session.sql, type: session.type };
  if (name === APPLY) return applyFunction(call, outer);
  const named = call.args.find((arg) => arg.kind === 'call' && arg.name === NAMED_ARGUMENT);
  if (named) throw new SqlError(`${name}() with a named argument is not supported`, named.start);
  const rule = FUNCTIONS.get(name);
  if (!rule) throw unknownFunction(call) ?? unsupported(`${name} inside another expression`, site);
  if (SCALARS.has(name) && (call.over || call.distinct || call.filter))
    throw new SqlError(`${name} is not an aggregate or a window function`, call.start);
  // An aggregate reads single rows, in which a column wins over an alias.
  const scope = AGGREGATES.has(name) && !call.over ? outer.with({ prefersAlias: () => false }) : outer;
  let members: Member[] | undefined;
  const args = (): Member[] =>
    (members ??= call.args
      .filter(({ kind }) => kind !== 'lambda')
      .flatMap((node, index) => membersOf(node, index, scope)));
  const mismatch = (): never => {
    throw new SqlError(
      `${name}() does not take (${args()
        .map(({ type }) => typeName(type))
        .join(', ')}); check the arguments, or add a CAST`,
      call.start,
    );
  };
  const bodies = new Map<string, Value>();
  const callSite: CallSite = {
    ...site,
    written: call,
    args: (fewest, most = fewest) =>
      args().length < fewest || args().length > most ? mismatch() : (args() as [Member, Member, Member]),
    operand: (index) => translateOperand(call.args[index] ?? mismatch(), scope),
    sortKeys: () => (call.orderBy ?? []).map((key) => ({ ...key, value: translate(key.expression, scope) })),
    groupKeys: () =>
      scope.groupBy.flatMap(({ sets, listed }) => listed ?? sets.flat()).map((key) => translate(key, scope)),
    lambda: (index, types) => lambda(call.args[index], types, scope, bodies) ?? mismatch(),
    options: (index) => optionsOf(call.args[index], callSite),
    filter: call.filter && condition(call.filter, scope),
    over: call.over && windowSql(call.over, scope),
    mismatch,
    refuse: (what) => unsupported(`${name}() ${what}`, site),
  };
  const value = rule(callSite);
  const sql = name === 'window' ? asReleased(outer.statement, call, [value.sql])[0]! : value.sql;
  return { ...value, sql, constant: undefined };
}

function membersOf(node: Expression, index: number, scope: Scope): Member[] {
  if (node.kind === 'call' && node.name === ALL_COLUMNS) {
    const [of, ...except] = node.args as [Expression, ...(Expression & { name: Name })[]];
    return starColumns(
      { ...node, kind: 'star', of: of.kind === 'null' ? undefined : of, except: except.map(({ name }) => [name]) },
      scope,
    );
  }
  if (node.kind !== 'call' || node.name !== NAMED) return [{ ...translate(node, scope), ...fieldName(node, index) }];
  const written = translate(node.args[1]!, scope).constant!;
  return [{ ...translate(node.args[0]!, scope), name: storableName(written), written }];
}

function optionsOf(node: Expression | undefined, call: CallSite): Map<string, string> {
  if (!node) return new Map();
  const refuse = (): never => call.refuse('with options that are not a map() of literals');
  const items = node.kind === 'call' && node.name === 'map' ? node.args : refuse();
  const texts = items.map((item) =>
    item.kind === 'string' || item.kind === 'boolean' ? String(item.value) : refuse(),
  );
  return new Map(
    texts.flatMap((key, index) => (index % 2 === 0 ? [[key.toLowerCase(), texts[index + 1] ?? refuse()]] : [])),
  );
}

function lambda(
  node: Expression | undefined,
  types: SqlType[],
  outer: Scope,
  bodies: Map<string, Value>,
): ReturnType<CallSite['lambda']> | undefined {
  if (node?.kind !== 'lambda' || node.parameters.length > types.length) return undefined;
  // Parameters are named by depth, so that the same expression gives the same SQL, which GROUP BY relies on.
  const depth = outer.chain.filter(({ columns }) => columns[0]?.sql.startsWith('_')).length;
  const names = types.map((_, index) => `_p${depth}_${index}`);
  const scope = outer.child(
    node.parameters.map(({ value }, index) => ({ name: value, sql: names[index]!, type: types[index]! })),
  );
  const used = node.parameters.length;
  // A rule may ask for a lambda twice, which would double the work at each level of nesting.
  const key = JSON.stringify([node.start, types.slice(0, used)]);
  if (!bodies.has(key)) bodies.set(key, translate(node.body, scope));
  return { names, used, body: bodies.get(key)! };
}

function withBase(window: Window, scope: Scope): Window {
  if (!window.base) return window;
  const named = scope.windows.find(({ name }) => name.value === window.base!.value);
  if (!named) throw new SqlError(`there is no window "${window.base.written}"`, window.base.start);
  const base = withBase(named.window, scope);
  return {
    partitionBy: base.partitionBy,
    orderBy: [...base.orderBy, ...window.orderBy],
    frame: window.frame ?? base.frame,
  };
}

function windowSql(written: Window, scope: Scope): string {
  const { partitionBy, orderBy, frame } = withBase(written, scope);
  const keys = orderBy.map((key) => translate(key.expression, scope));
  const bound = ({ offset, words }: FrameBound): string => {
    if (!offset) return words;
    const { sql, unit: given } = translateOperand(offset, scope);
    // A number beside a date counts days, for which Athena wants an interval.
    const unit = given ?? (frame!.unit === 'RANGE' && keys[0]?.type.kind === 'date' ? 'day' : undefined);
    if (unit && (!/^\d+$/.test(sql) || /^m.+second/.test(unit)))
      unsupported('this interval in a frame', scope.site(offset));
    return `${unit ? `INTERVAL '${sql}' ${unit.toUpperCase()}` : sql} ${words}`;
  };
  return [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map((key) => translate(key, scope).sql).join(', ')}`,
    orderBy.length > 0 && `ORDER BY ${orderBy.map((key, index) => sortSql(orderKey(keys[index]!), key)).join(', ')}`,
    frame && `${frame.unit} BETWEEN ${bound(frame.from)} AND ${bound(frame.to)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

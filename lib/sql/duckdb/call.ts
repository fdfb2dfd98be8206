import { NotLocalError, SqlError } from '../../common/errors.js';
import { closestMatch } from '../../common/suggest.js';
import type { Call, Expression, Node, SortKey } from '../ast.js';
import { CAST_TO } from '../parse/primary.js';
import { BIGINT, INTEGER, typeName } from '../types.js';
import { descendants } from '../walk.js';
import { translateCondition, translateExpression } from './expression.js';
import { isOnlyOnAthena, NOT_ON_ATHENA } from './functions/absent.js';
import { AGGREGATES, SCALARS, WINDOW_FUNCTIONS } from './functions/index.js';
import { TYPE_OF_FIRST_NULL } from './functions/null-arguments.js';
import type { CallSite } from './functions/rule.js';
import { fingerprint } from './groups.js';
import { attempt, deferringConstants } from './lazy.js';
import type { Scope } from './scope.js';
import { typed, type Typed } from './values.js';
import { orderBySql, windowSql, withBase } from './windows.js';

/** The limit is documented at https://docs.aws.amazon.com/athena/latest/ug/engine-versions-reference-0003.html */
const MOST_ARGUMENTS = 127;
const TAKES_BYTES = /^(md5|sha\d+|xxhash64|crc32|hmac_\w+|to_hex|to_base64\w*)$/;
const MOST_INTEGER_FLAGS = 31;

export function translateCall(call: Call, scope: Scope): Typed {
  const scalar = SCALARS.get(call.name);
  const rule = scalar ?? AGGREGATES.get(call.name) ?? WINDOW_FUNCTIONS.get(call.name);
  if (!rule) throw unknownFunction(call);
  if (call.args.length > MOST_ARGUMENTS && call.name !== 'coalesce') {
    throw new SqlError(`Athena allows ${MOST_ARGUMENTS} arguments in a call; nest several calls`, call.start);
  }
  if (scalar) {
    if (call.over || call.distinct || call.filter || call.orderBy?.length)
      throw new SqlError(`${call.name} is not an aggregate or a window function`, call.start);
    return scalar(callSite(call, scope));
  }

  checkClauses(call, scope);
  const { select } = scope;
  if (!select.groups || scope.inLambda) {
    const place = scope.inLambda ? 'in a lambda' : 'here';
    throw new SqlError(
      `${call.name}() looks at many rows, which is not allowed ${place}; compute it in a subquery`,
      call.start,
    );
  }
  if (call.over) {
    const outsideTry = scope.chain.find(({ role }) => role !== 'try')!;
    return scope.hoist(rule(callSite(call, outsideTry)));
  }
  if (WINDOW_FUNCTIONS.has(call.name)) throw new SqlError(`${call.name}() needs an OVER (…) clause`, call.start);
  rejectOutputNames(call, scope);
  // An aggregate's arguments see single rows, in which every column is allowed and no aggregate is.
  const site = callSite(call, select.parent!.child(select.columns));
  return rule({ ...site, apply: (...parts) => select.groups!.aggregate(site.apply(...parts)) });
}

function checkClauses(
  { name, args, distinct, filter, ignoreNulls, orderBy = [], over, start }: Call,
  scope: Scope,
): void {
  if (ignoreNulls && !WINDOW_FUNCTIONS.has(name)) throw new SqlError(`${name}() does not take IGNORE NULLS`, start);
  if (over && filter) throw new SqlError(`Athena has no FILTER in a window; write ${name}(if(condition, x))`, start);
  if (over && orderBy.length > 0) throw new NotLocalError('ORDER BY inside a window aggregate', start);
  if (distinct && WINDOW_FUNCTIONS.has(name)) throw new SqlError(`${name}() does not take DISTINCT`, start);
  const isArgument = ({ expression }: SortKey): boolean =>
    args.some((arg) => fingerprint(arg, scope) === fingerprint(expression, scope));
  if (distinct && !orderBy.every(isArgument))
    throw new SqlError(`with DISTINCT, ${name}() can be ordered only by its arguments`, start);
}

/** In ORDER BY a name means the output column first, which an aggregate cannot read. */
function rejectOutputNames(call: Call, scope: Scope): void {
  const outputs = scope.chain.slice(0, scope.chain.indexOf(scope.select)).find(({ role }) => role === 'outputs');
  for (const node of descendants(call)) {
    if (node.kind === 'column' && outputs?.columns.some(({ name }) => name === node.name.value)) {
      throw new SqlError(
        `here "${node.name.written}" is a column of the result; qualify it with its table, or sort by number`,
        node.start,
      );
    }
  }
}

/** Returns an error for each call of a function that the local engine lacks, so that all can be reported at once. */
export function missingFunctions(root: Node): SqlError[] {
  return descendants(root, ({ kind }) => kind !== 'tableFunction').flatMap((node) =>
    node.kind === 'call' && ![SCALARS, AGGREGATES, WINDOW_FUNCTIONS].some((table) => table.has(node.name))
      ? [unknownFunction(node)]
      : [],
  );
}

function unknownFunction({ name, start }: Call): SqlError {
  if (name.startsWith(CAST_TO)) return new NotLocalError(name, start);
  if (isOnlyOnAthena(name)) return new NotLocalError(`the function ${name}()`, start);
  const instead = NOT_ON_ATHENA.get(name);
  if (instead) return new SqlError(`Athena has no function ${name}(); use ${instead}`, start);
  const match = closestMatch(name, [...SCALARS.keys(), ...AGGREGATES.keys(), ...WINDOW_FUNCTIONS.keys()]);
  return new SqlError(
    `the function ${name}() is not supported on the local engine, nor known on Athena${match ? `; did you mean ${match}()?` : ''}`,
    start,
  );
}

function callSite(call: Call, scope: Scope): CallSite {
  const translated = new Map<Expression, Typed>();
  const nullType = call.args[0]?.kind === 'null' && TYPE_OF_FIRST_NULL.get(call.name);
  if (nullType) translated.set(call.args[0]!, typed('NULL', nullType));
  const argument = (node: Expression): Typed => {
    if (!translated.has(node)) translated.set(node, translateExpression(node, scope));
    return translated.get(node)!;
  };
  const mismatch = (): never => {
    if (call.args.some(({ kind }) => kind === 'null')) {
      throw new NotLocalError(`${call.name}() of a bare NULL (write CAST(NULL AS type))`, call.start);
    }
    const given = call.args.map((node) => (node.kind === 'lambda' ? 'a lambda' : typeName(argument(node).type)));
    const fix =
      given[0] === 'varchar' && TAKES_BYTES.test(call.name)
        ? 'pass to_utf8(text)'
        : 'check the arguments, or add a CAST';
    throw new SqlError(`${call.name}() does not take (${given.join(', ')}); ${fix}`, call.start);
  };
  return {
    name: call.name,
    offset: call.start,
    count: call.args.length,
    written: { ...call, over: call.over && withBase(call.over, scope) },
    args: (fewest = 0, most = fewest || Infinity) =>
      call.args.length < fewest || call.args.length > most
        ? mismatch()
        : (call.args.map(argument) as [Typed, Typed, Typed]),
    arg: (index) => argument(call.args[index] ?? mismatch()),
    lambda: (index, parameters) => lambda(call.args[index], parameters, scope) ?? mismatch(),
    attempt: () => (call.args.length === 1 ? attempt(call.args[0]!, scope) : mismatch()),
    lazily: (build) => deferringConstants(scope, build),
    volatile: (value) => scope.hoist(value),
    grouping: () => grouping(call, scope),
    apply: (name, args, only) => applied(call, name, args, only, scope),
    mismatch,
    refuse(what) {
      throw new NotLocalError(`${call.name}() ${what}`, call.start);
    },
  };
}

function lambda(node: Expression | undefined, parameters: Typed[], outer: Scope): Typed | undefined {
  if (node?.kind !== 'lambda' || node.parameters.length !== parameters.length) return undefined;
  const scope = outer.child(node.parameters.map(({ value }, index) => ({ ...parameters[index]!, name: value })));
  scope.role = 'lambda';
  return translateExpression(node.body, scope);
}

function grouping({ args, start }: Call, scope: Scope): Typed {
  const { groups } = scope.select;
  const keys = args.map((arg) => groups?.keyName(arg, scope.select));
  if (!groups || keys.length === 0 || keys.includes(undefined)) {
    throw new SqlError('the arguments of grouping() must be columns of the GROUP BY', start);
  }
  return typed(groups.aggregate(`grouping(${keys.join(', ')})`), keys.length > MOST_INTEGER_FLAGS ? BIGINT : INTEGER);
}

function applied(call: Call, name: string, args: string[], only: string | undefined, scope: Scope): string {
  const inside = [
    call.distinct && 'DISTINCT',
    args.join(', '),
    orderBySql(call.orderBy ?? [], scope),
    call.ignoreNulls && 'IGNORE NULLS',
  ];
  const conditions = [call.filter && translateCondition(call.filter, scope), only].filter(Boolean);
  const filter = conditions.length > 0 ? ` FILTER (WHERE ${conditions.join(' AND ')})` : '';
  const head = `${name}(${inside.filter(Boolean).join(' ')})${filter}`;
  if (!call.over) return head;
  const window = windowSql(call.over, scope);
  const calls = scope.select.windowCalls!;
  if (calls.occurIn(head + window))
    throw new SqlError('window functions cannot be nested; compute the inner one in a subquery', call.start);
  return calls.add(`${head} OVER (${window})`);
}

import type { Call, Expression, FrameBound, SortKey, Window } from '../ast.js';
import type { Cursor } from './cursor.js';
import { parseExpression, parseValue } from './expression.js';
import { isSqlJson, parseSqlJson } from './sql-json.js';

const WITHOUT_BRACKETS = [
  'CURRENT_DATE',
  'CURRENT_TIMESTAMP',
  'CURRENT_TIME',
  'LOCALTIMESTAMP',
  'LOCALTIME',
  'CURRENT_USER',
];
const RESERVED_FUNCTIONS = ['EXTRACT', 'TRIM', 'GROUPING', 'LISTAGG', 'NORMALIZE'];

export function parseCall(cursor: Cursor): Call | undefined {
  const { start } = cursor.peek();
  const bare = cursor.takeOneOf(...WITHOUT_BRACKETS);
  if (bare) {
    const args = cursor.sees('(') ? cursor.inBrackets(() => [parseValue(cursor)]) : [];
    return { kind: 'call', name: bare.toLowerCase(), args, ...cursor.spanFrom(start) };
  }
  if (!cursor.sees('(', 1) || !(cursor.seesName() || RESERVED_FUNCTIONS.some((name) => cursor.sees(name))))
    return undefined;

  const call: Call = { kind: 'call', name: cursor.looseName().value, args: [], start, end: start };
  if (isSqlJson(call.name)) Object.assign(call, parseSqlJson(cursor, call.name));
  else
    cursor.inBrackets(() =>
      Object.assign(call, keywordArguments(cursor, call.name) ?? plainArguments(cursor, call.name)),
    );

  return withClauses(cursor, call);
}

/** Completes a call with what follows its closing bracket. */
export function withClauses(cursor: Cursor, call: Call): Call {
  if (cursor.take('WITHIN GROUP')) call.orderBy = cursor.inBrackets(() => parseOrderBy(cursor));
  if (cursor.take('FILTER ( WHERE')) {
    call.filter = parseExpression(cursor);
    cursor.expect(')');
  }
  call.ignoreNulls = cursor.takeOneOf('IGNORE NULLS', 'RESPECT NULLS') === 'IGNORE NULLS' || call.ignoreNulls === true;
  if ((cursor.sees('(', 1) || cursor.seesName(1)) && cursor.take('OVER')) {
    call.over = cursor.sees('(') ? parseWindow(cursor) : { base: cursor.name(), partitionBy: [], orderBy: [] };
  }
  return { ...call, ...cursor.spanFrom(call.start) };
}

function plainArguments(cursor: Cursor, name: string): Partial<Call> {
  if (cursor.sees(')') || cursor.take('*')) return {};
  const distinct = cursor.takeOneOf('DISTINCT', 'ALL') === 'DISTINCT';
  const args = cursor.list(() => parseExpression(cursor));
  if (name === 'substring' && cursor.take('FROM')) args.push(...cursor.list(() => parseValue(cursor), 'FOR'));
  if (name === 'listagg' && cursor.take('ON OVERFLOW')) while (!cursor.sees(')') && !cursor.done) cursor.next();
  return { distinct, args, orderBy: parseOrderBy(cursor) };
}

function keywordArguments(cursor: Cursor, name: string): Partial<Call> | undefined {
  if (name === 'extract') {
    const part = cursor.looseName().value;
    cursor.expect('FROM');
    return { name: part, args: [parseValue(cursor)] };
  }
  if (name === 'position') {
    const needle = parseValue(cursor);
    cursor.expect('IN');
    return { name: 'strpos', args: [parseValue(cursor), needle] };
  }
  if (name === 'normalize') {
    const args = [parseValue(cursor)];
    if (!cursor.take(',')) return { args };
    const { start } = cursor.peek();
    const value = cursor.expectOneOf('NFC', 'NFD', 'NFKC', 'NFKD');
    return { args: [...args, { kind: 'string', value, ...cursor.spanFrom(start) }] };
  }
  if (name !== 'trim') return undefined;
  const side = cursor.takeOneOf('LEADING', 'TRAILING', 'BOTH') ?? 'BOTH';
  const args: Expression[] = cursor.sees('FROM') ? [] : cursor.list(() => parseValue(cursor));
  if (cursor.take('FROM')) args.unshift(parseValue(cursor));
  return { name: { LEADING: 'ltrim', TRAILING: 'rtrim', BOTH: 'trim' }[side], args };
}

export function parseOrderBy(cursor: Cursor): SortKey[] {
  if (!cursor.take('ORDER BY')) return [];
  return cursor.list(() => {
    const expression = parseExpression(cursor);
    const descending = cursor.takeOneOf('ASC', 'DESC') === 'DESC';
    const nulls = cursor.takeOneOf('NULLS FIRST', 'NULLS LAST');
    // By default, Databricks takes NULL for the least value, and Athena puts it last.
    return { expression, descending, nullsFirst: nulls ? nulls === 'NULLS FIRST' : cursor.databricks && !descending };
  });
}

export function parseWindow(cursor: Cursor): Window {
  return cursor.inBrackets(() => {
    const startsClause = ['PARTITION BY', 'ROWS', 'RANGE', 'GROUPS'].some((words) => cursor.sees(words));
    const base = cursor.seesName() && !startsClause ? cursor.name() : undefined;
    const partitionBy = cursor.take('PARTITION BY') ? cursor.list(() => parseExpression(cursor)) : [];
    const window = { base, partitionBy, orderBy: parseOrderBy(cursor) };
    const unit = cursor.takeOneOf('ROWS', 'RANGE', 'GROUPS');
    if (!unit) return window;
    if (!cursor.take('BETWEEN'))
      return { ...window, frame: { unit, from: frameBound(cursor), to: { words: 'CURRENT ROW' } } };
    const from = frameBound(cursor);
    cursor.expect('AND');
    return { ...window, frame: { unit, from, to: frameBound(cursor) } };
  });
}

function frameBound(cursor: Cursor): FrameBound {
  const words = cursor.takeOneOf('UNBOUNDED PRECEDING', 'UNBOUNDED FOLLOWING', 'CURRENT ROW');
  return words ? { words } : { offset: parseValue(cursor), words: cursor.expectOneOf('PRECEDING', 'FOLLOWING') };
}

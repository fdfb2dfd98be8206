import { SqlError } from '../../../common/errors.js';
import type { Call, Expression, Name, Span } from '../../ast.js';
import { withClauses } from '../call.js';
import type { Cursor } from '../cursor.js';
import { parseExpression, parseValue } from '../expression.js';
import { seesQuery } from '../query.js';
import { parseType } from '../type.js';
import { exceptedColumns } from './clauses.js';
import { NEVER_A_NAME } from './tokens.js';

/**
 * `*` or `t.*` among a function's arguments is parsed as this call. Its arguments after the first are the columns to
 * leave out.
 */
export const ALL_COLUMNS = '*';
/** `value AS name` inside struct(…) is parsed as this call. */
export const NAMED = 'AS';
/** `name => value` is parsed as this call. Only a user's own function takes it. */
export const NAMED_ARGUMENT = '=>';

const UNIT = /^(year|month|week|day|hour|minute|second|millisecond|microsecond)s?$/i;
const FIELDS = ['year', 'month', 'day', 'hour', 'minute', 'second'];
const TAKES_UNIT = ['timestampadd', 'timestampdiff', 'dateadd', 'date_add', 'datediff', 'date_diff', 'timediff'];

/** Parses the primary expressions that Databricks writes differently from Athena. */
export function parseDatabricksPrimary(cursor: Cursor): Expression | undefined {
  const { kind, text, start } = cursor.peek();
  if (kind === 'string') {
    let value = '';
    while (cursor.peek().kind === 'string') value += cursor.string();
    return { kind, value, ...cursor.spanFrom(start) };
  }
  if (cursor.sees(':')) throw new SqlError('a :parameter is not supported here; write ${name}', start);
  if (kind !== 'word' || NEVER_A_NAME.has(text.toUpperCase()) || cursor.sees('CASE')) return undefined;
  const cast = cursor.takeOneOf('CAST (', 'TRY_CAST (');
  if (cast) {
    const operand = parseExpression(cursor);
    cursor.expect('AS');
    const node = parseCastType(cursor, operand, cast !== 'CAST (', start);
    cursor.expect(')');
    return { ...node, ...cursor.spanFrom(start) };
  }
  const amount = cursor.peek(cursor.sees('-', 1) || cursor.sees('+', 1) ? 2 : 1);
  if (['string', 'number'].includes(amount.kind) && cursor.take('INTERVAL')) return interval(cursor, start);
  if (cursor.take('INPUT_FILE_NAME ( )')) {
    const span = cursor.spanFrom(start);
    const named = (value: string): Name => ({ value, written: value, ...span });
    return {
      kind: 'field',
      base: { kind: 'column', name: named('_metadata'), ...span },
      name: named('file_path'),
      ...span,
    };
  }
  if (cursor.take('MONOTONICALLY_INCREASING_ID ( )')) {
    // The function becomes a window, so that it is refused on a stream, as it is on Databricks.
    const span = cursor.spanFrom(start);
    const left = rowNumber(span);
    return { kind: 'arithmetic', operator: '-', left, right: { kind: 'number', value: '1L', ...span }, ...span };
  }
  const dots = [0, 1, 2].findIndex((count) => !cursor.sees('.', 2 * count + 1));
  if (dots > 0 && cursor.sees('(', 2 * dots + 1)) {
    // A dotted name is a function of the user's catalog. Unless the pipeline declares it, it is reported later.
    const name = cursor.list(() => cursor.looseName().value, '.').join('.');
    return { kind: 'call', name, args: cursor.bracketedList(() => argument(cursor, name)), ...cursor.spanFrom(start) };
  }
  if (!cursor.sees('(', 1) || (cursor.sees('EXISTS') && seesQuery(cursor, 2))) return undefined;
  const call: Call = { kind: 'call', name: cursor.looseName().value, args: [], start, end: start };
  cursor.inBrackets(
    () =>
      cursor.sees(')') || Object.assign(call, keywordArguments(cursor, call.name) ?? plainArguments(cursor, call.name)),
  );
  const whole = withClauses(cursor, call);
  // Any order is that of monotonically_increasing_id(), which as a window could not stand inside another.
  const last = whole.over?.orderBy.at(-1);
  if (
    whole.name === 'row_number' &&
    last &&
    !last.descending &&
    /^monotonically_increasing_id\W*$/i.test(cursor.sql.slice(last.expression.start, last.expression.end))
  )
    whole.over!.orderBy.pop();
  return whole;
}

/** Numbers the rows from 1, in the order in which they come. */
function rowNumber(span: Span): Call {
  return { kind: 'call', name: 'row_number', args: [], over: { partitionBy: [], orderBy: [] }, ...span };
}

export function parseCastType(cursor: Cursor, operand: Expression, orNull: boolean, start: number): Expression {
  return { kind: 'cast', operand, type: parseType(cursor, 'declaration'), orNull, ...cursor.spanFrom(start) };
}

/** Returns the amounts and units in the text of `INTERVAL '1 02:30' DAY TO MINUTE`. */
function spanOfUnits(cursor: Cursor, [text = '', first = '']: string[], start: number): string[] {
  const [from, to] = [first, cursor.next().text].map((unit) => FIELDS.indexOf(unit.toLowerCase()));
  const [, sign, digits = ''] = /^([+-]?)(\d+(?:[ :-]\d\d?)+)$/.exec(text) ?? [];
  const amounts = digits.split(/[ :-]/);
  if (!digits || amounts.length !== to! - from! + 1)
    throw new SqlError('this INTERVAL … TO … is not supported; write each unit, as in INTERVAL 1 DAY 2 HOURS', start);
  return amounts.map((amount, index) => `${sign}${amount} ${FIELDS[from! + index]}`);
}

/** Parses an interval. Its value is amounts and units, as in `1 day -2 hours`, however it was written. */
function interval(cursor: Cursor, start: number): Expression {
  const parts: string[] = [];
  const seesMore = (at: number): boolean =>
    ['string', 'number'].includes(cursor.peek(at).kind) && UNIT.test(cursor.peek(at + 1).text);
  do {
    const sign = cursor.takeOneOf('-', '+') === '-' ? '-' : '';
    parts.push((sign + cursor.next().text).replace('--', ''));
    if (cursor.peek().kind === 'word' && UNIT.test(cursor.peek().text)) parts.push(cursor.next().text);
  } while (seesMore(cursor.sees('-') || cursor.sees('+') ? 1 : 0));
  const value = (cursor.take('TO') ? spanOfUnits(cursor, parts, start) : parts).join(' ');
  return { kind: 'interval', value, negative: false, unit: '', ...cursor.spanFrom(start) };
}

function word(cursor: Cursor): Expression {
  const { text, start, end } = cursor.next();
  return { kind: 'string', value: text, start, end };
}

function keywordArguments(cursor: Cursor, name: string): Partial<Call> | undefined {
  if (name === 'extract') {
    const part = word(cursor);
    cursor.expect('FROM');
    return { args: [part, parseValue(cursor)] };
  }
  if (name === 'position' || name === 'overlay') {
    const args = [parseValue(cursor)];
    while (cursor.takeOneOf('IN', ',', 'PLACING', 'FROM', 'FOR')) args.push(parseValue(cursor));
    return { args };
  }
  if (name !== 'trim') return undefined;
  const side = cursor.takeOneOf('LEADING', 'TRAILING', 'BOTH') ?? 'BOTH';
  const args = cursor.sees('FROM') ? [] : cursor.list(() => parseExpression(cursor));
  if (cursor.take('FROM')) args.push(parseValue(cursor));
  return { name: { LEADING: 'ltrim', TRAILING: 'rtrim', BOTH: 'trim' }[side], args };
}

function plainArguments(cursor: Cursor, name: string): Partial<Call> {
  const distinct = cursor.takeOneOf('DISTINCT', 'ALL') === 'DISTINCT';
  const args = cursor.list(() => argument(cursor, name));
  if (/^substr(ing)?$/.test(name) && cursor.take('FROM')) args.push(...cursor.list(() => parseValue(cursor), 'FOR'));
  const [unit] = args;
  if (TAKES_UNIT.includes(name) && args.length === 3 && unit?.kind === 'column')
    args[0] = { kind: 'string', value: unit.name.value, start: unit.start, end: unit.end };
  return { distinct, args, ignoreNulls: cursor.takeOneOf('IGNORE NULLS', 'RESPECT NULLS') === 'IGNORE NULLS' };
}

function argument(cursor: Cursor, callee: string): Expression {
  const { start } = cursor.peek();
  if (cursor.sees('=>', 1)) {
    const name = word(cursor);
    cursor.next();
    return { kind: 'call', name: NAMED_ARGUMENT, args: [name, parseExpression(cursor)], ...cursor.spanFrom(start) };
  }
  const value: Expression = cursor.sees('*') ? { kind: 'null', start, end: start } : parseExpression(cursor);
  if (cursor.takeOneOf('*', '. *')) {
    const except = (exceptedColumns(cursor) ?? []).map(([name, deeper]): Expression => {
      if (deeper) throw new SqlError("EXCEPT of a struct's field is not supported inside a call", deeper.start);
      return { kind: 'column', name: name!, start: name!.start, end: name!.end };
    });
    return { kind: 'call', name: ALL_COLUMNS, args: [value, ...except], ...cursor.spanFrom(start) };
  }
  if (!['struct', 'arrays_zip'].includes(callee) || !(cursor.take('AS') || cursor.seesName())) return value;
  return { kind: 'call', name: NAMED, args: [value, word(cursor)], ...cursor.spanFrom(start) };
}

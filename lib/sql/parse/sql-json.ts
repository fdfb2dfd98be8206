import type { Call, JsonClauses } from '../ast.js';
import type { Cursor } from './cursor.js';
import { parseExpression, parseValue } from './expression.js';
import { parseType } from './type.js';

/** Lists what each function may give ON EMPTY or ON ERROR. */
const OUTCOMES = new Map([
  ['json_exists', ['TRUE', 'FALSE', 'UNKNOWN', 'ERROR']],
  ['json_value', ['NULL', 'ERROR', 'DEFAULT']],
  ['json_query', ['NULL', 'ERROR', 'EMPTY ARRAY', 'EMPTY OBJECT']],
]);

export function isSqlJson(name: string): boolean {
  return OUTCOMES.has(name) || name === 'json_object' || name === 'json_array';
}

/** Parses an SQL/JSON function's bracketed arguments. A form that only Athena needs to understand is skipped. */
export function parseSqlJson(cursor: Cursor, name: string): Partial<Call> {
  const skip = (): Partial<Call> => {
    cursor.skipBrackets();
    return {};
  };
  if (cursor.databricks || !OUTCOMES.has(name)) return skip();
  return cursor.either(() => cursor.inBrackets(() => pathArguments(cursor, name)), skip);
}

function pathArguments(cursor: Cursor, name: string): Partial<Call> {
  const args = [parseValue(cursor)];
  cursor.take('FORMAT JSON');
  cursor.expect(',');
  args.push(parseValue(cursor));
  const json: JsonClauses = {};
  if (name !== 'json_exists' && cursor.take('RETURNING')) json.returning = parseType(cursor, 'query');
  if (name === 'json_query') json.shape = queryShape(cursor);
  for (let outcome; !json.onError && (outcome = cursor.takeOneOf(...OUTCOMES.get(name)!));) {
    if (outcome === 'DEFAULT') args.push(parseExpression(cursor));
    if (name !== 'json_exists' && !json.onEmpty && cursor.take('ON EMPTY')) json.onEmpty = outcome;
    else json.onError = cursor.expectOneOf('ON ERROR') && outcome;
  }
  return { args, json };
}

function queryShape(cursor: Cursor): JsonClauses['shape'] {
  cursor.take('FORMAT JSON');
  if (cursor.take('WITH')) {
    const wrapper = cursor.takeOneOf('CONDITIONAL', 'UNCONDITIONAL') ?? 'UNCONDITIONAL';
    cursor.expectOneOf('ARRAY WRAPPER', 'WRAPPER');
    return wrapper;
  }
  cursor.takeOneOf('WITHOUT ARRAY WRAPPER', 'WITHOUT WRAPPER');
  const quotes = cursor.takeOneOf('KEEP QUOTES', 'OMIT QUOTES');
  if (quotes) cursor.take('ON SCALAR STRING');
  return quotes === 'OMIT QUOTES' ? quotes : undefined;
}

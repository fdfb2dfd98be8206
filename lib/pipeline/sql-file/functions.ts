import { SqlError } from '../../common/errors.js';
import type { Cursor } from '../../sql/parse/cursor.js';
import { parseExpression } from '../../sql/parse/expression.js';
import { parseQuery, seesQuery } from '../../sql/parse/query.js';
import { parseType } from '../../sql/parse/type.js';
import { bracketed } from '../../sql/quote.js';
import type { Location, SqlText } from '../graph.js';
import { captured, clauseText } from './table-clauses.js';

/** Holds a function of the user's own. Its types, defaults and body are Databricks SQL. */
export interface SqlFunction {
  /** The name has one to three parts. */
  name: string[];
  parameters: { name: string; type: string; fallback?: string }[];
  returns?: string;
  body: SqlText;
  location: Location;
}

const OPENINGS = ['', 'OR REPLACE '].flatMap((mode) =>
  ['', 'TEMPORARY ', 'TEMP '].map((life) => `CREATE ${mode}${life}FUNCTION`),
);
const CHARACTERISTICS = [
  'LANGUAGE SQL',
  'DETERMINISTIC',
  'NOT DETERMINISTIC',
  'CONTAINS SQL',
  'READS SQL DATA',
  'COMMENT',
];

export function seesFunction(cursor: Cursor): boolean {
  return cursor.databricks && OPENINGS.some((words) => cursor.sees(words));
}

export function parseFunction(cursor: Cursor, location: Location): SqlFunction {
  const { start } = cursor.peek();
  cursor.expectOneOf(...OPENINGS);
  cursor.take('IF NOT EXISTS');
  const name = cursor.list(() => cursor.looseName().value, '.');
  const refuse = (what: string, advice: string): never => {
    throw new SqlError(`${name.join('.')} is ${what}, which is not supported; ${advice}`, start);
  };
  const type = (): string => captured(cursor, location, () => parseType(cursor, 'declaration')).sql;
  if (cursor.sees('AS')) refuse('a function in a JAR', 'write it in SQL, after RETURN');
  const parameters = cursor.bracketedList(() => {
    const parameter = { name: cursor.looseName().value, type: type() };
    const fallback = cursor.take('DEFAULT') ? captured(cursor, location, parseExpression).sql : undefined;
    if (cursor.take('COMMENT')) clauseText(cursor);
    return { ...parameter, fallback };
  });
  if (cursor.sees('RETURNS TABLE')) refuse('a table function', 'write its query as a temporary view');
  const returns = cursor.take('RETURNS') ? type() : undefined;
  for (let words; (words = cursor.takeOneOf(...CHARACTERISTICS));) if (words === 'COMMENT') clauseText(cursor);
  if (cursor.sees('LANGUAGE')) refuse(`a function in ${cursor.peek(1).text}`, 'write it in SQL, after RETURN');
  cursor.expect('RETURN');
  const isQuery = seesQuery(cursor);
  const body = captured(cursor, location, isQuery ? parseQuery : parseExpression);
  cursor.expectEnd();
  return {
    name,
    parameters,
    returns,
    body: { ...body, sql: isQuery ? bracketed(body.sql) : body.sql, databricks: { ansi: true } },
    location,
  };
}

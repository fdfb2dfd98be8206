import { SqlError } from '../../common/errors.js';
import type {
  Dialect,
  Expression,
  Grouping,
  Name,
  Query,
  QueryBody,
  Relation,
  Select,
  SelectItem,
  SetOperation,
} from '../ast.js';
import { parseOrderBy, parseWindow } from './call.js';
import { Cursor } from './cursor.js';
import { exceptedColumns, groupingSuffix, skipDistribution } from './databricks/clauses.js';
import { parsePipe, seesPipe } from './databricks/pipes.js';
import { parseExpression } from './expression.js';
import { parseFrom } from './relation.js';

export function seesQuery(cursor: Cursor, ahead = 0): boolean {
  return ['SELECT', 'WITH', 'VALUES', ...(cursor.databricks ? ['FROM'] : [])].some((word) => cursor.sees(word, ahead));
}

/** Parses a text that holds one query and, at most, a closing semicolon. */
export function queryFromText(text: string, dialect?: Dialect): Query {
  const cursor = new Cursor(text, dialect);
  const query = parseQuery(cursor);
  cursor.take(';');
  cursor.expectEnd();
  return query;
}

export function parseQuery(cursor: Cursor): Query {
  const { start } = cursor.peek();
  const opening = cursor.takeOneOf('WITH RECURSIVE', 'WITH');
  const named = opening ? cursor.list(() => namedQuery(cursor)) : [];
  const body = setOperations(cursor, ['UNION', 'EXCEPT'], () =>
    setOperations(cursor, ['INTERSECT'], () => term(cursor)),
  );
  const orderBy = parseOrderBy(cursor);
  if (cursor.databricks) skipDistribution(cursor);
  const plain: Query = {
    kind: 'query',
    recursive: false,
    with: [],
    body,
    orderBy,
    ...rowLimits(cursor),
    ...cursor.spanFrom(body.start),
  };
  const whole = seesPipe(cursor) ? parsePipe(cursor, plain) : plain;
  return { ...whole, recursive: opening === 'WITH RECURSIVE', with: named, ...cursor.spanFrom(start) };
}

function namedQuery(cursor: Cursor): Query['with'][number] {
  const name = cursor.name();
  const columns = cursor.sees('(') && !seesQuery(cursor, 1) ? cursor.bracketedList(() => cursor.name()) : undefined;
  if (cursor.databricks && !columns) cursor.take('AS');
  else cursor.expect('AS');
  return { name, columns, query: cursor.inBrackets(() => parseQuery(cursor)) };
}

export function rowLimits(cursor: Cursor): Pick<Query, 'offset' | 'limit' | 'withTies'> {
  const offset = cursor.take('OFFSET') ? cursor.wholeNumber() : undefined;
  if (offset) cursor.takeOneOf('ROW', 'ROWS');
  if (cursor.take('LIMIT')) {
    const limit = cursor.take('ALL') ? undefined : cursor.wholeNumber();
    return { limit, offset: cursor.databricks && cursor.take('OFFSET') ? cursor.wholeNumber() : offset };
  }
  if (!cursor.takeOneOf('FETCH FIRST', 'FETCH NEXT')) return { offset };
  const limit = cursor.peek().kind === 'number' ? cursor.wholeNumber() : '1';
  cursor.expectOneOf('ROW', 'ROWS');
  return { offset, limit, withTies: cursor.expectOneOf('ONLY', 'WITH TIES') !== 'ONLY' };
}

function setOperations(cursor: Cursor, operators: SetOperation['operator'][], operand: () => QueryBody): QueryBody {
  const { start } = cursor.peek();
  let left = operand();
  const minus = (): 'EXCEPT' | undefined =>
    cursor.databricks && operators.includes('EXCEPT') && cursor.take('MINUS') ? 'EXCEPT' : undefined;
  for (let operator; (operator = cursor.takeOneOf(...operators) ?? minus());) {
    const all = cursor.takeOneOf('ALL', 'DISTINCT') === 'ALL';
    left = { kind: 'setOperation', operator, all, left, right: operand(), ...cursor.spanFrom(start) };
  }
  return left;
}

export function term(cursor: Cursor): QueryBody {
  const { start } = cursor.peek();
  if (cursor.sees('(')) return cursor.inBrackets(() => parseQuery(cursor));
  if (cursor.take('VALUES'))
    return { kind: 'values', rows: cursor.list(() => parseExpression(cursor)), ...cursor.spanFrom(start) };
  // Databricks also takes FROM before SELECT, or without it.
  const early = cursor.databricks && cursor.takeOneOf('FROM', 'TABLE') ? parseFrom(cursor) : undefined;
  if (early && !cursor.sees('SELECT')) {
    const span = cursor.spanFrom(start);
    return { kind: 'select', distinct: false, items: [{ kind: 'star', ...span }], from: early, windows: [], ...span };
  }
  cursor.expect('SELECT');
  return select(cursor, start, early);
}

function select(cursor: Cursor, start: number, early?: Relation): Select {
  const distinct = cursor.takeOneOf('DISTINCT', 'ALL') === 'DISTINCT';
  const items = cursor.list(() => selectItem(cursor));
  const fromStart = cursor.peek(1).start;
  const from = early ?? (cursor.take('FROM') ? parseFrom(cursor) : undefined);
  const fromSpan = from && (early ? { start: early.start, end: early.end } : cursor.spanFrom(fromStart));
  const where = cursor.take('WHERE') ? parseExpression(cursor) : undefined;
  const groupByAll = cursor.databricks && cursor.take('GROUP BY ALL');
  const opening = cursor.takeOneOf(...(cursor.databricks ? [] : ['GROUP BY DISTINCT', 'GROUP BY ALL']), 'GROUP BY');
  const keys = opening ? cursor.list(() => grouping(cursor)) : undefined;
  const groupBy = groupByAll ? [] : keys && cursor.databricks ? groupingSuffix(cursor, keys) : keys;
  const having = cursor.take('HAVING') ? parseExpression(cursor) : undefined;
  const windows = cursor.take('WINDOW') ? cursor.list(() => namedWindow(cursor)) : [];
  const qualify = cursor.databricks && cursor.take('QUALIFY') ? parseExpression(cursor) : undefined;
  if (cursor.sees('QUALIFY')) {
    throw new SqlError(
      'Athena SQL has no QUALIFY; compute the window in a subquery and filter on it',
      cursor.peek().start,
    );
  }
  return {
    kind: 'select',
    distinct,
    items,
    from,
    fromSpan,
    where,
    groupBy,
    distinctSets: opening === 'GROUP BY DISTINCT',
    groupByAll,
    having,
    qualify,
    windows,
    ...cursor.spanFrom(start),
  };
}

export function selectItem(cursor: Cursor): SelectItem {
  const { start } = cursor.peek();
  if (cursor.databricks && cursor.take('__MATCHING'))
    return { kind: 'star', matching: cursor.inBrackets(() => cursor.string()), ...cursor.spanFrom(start) };
  if (cursor.take('*')) return { kind: 'star', except: exceptedColumns(cursor), ...cursor.spanFrom(start) };
  const expression = parseExpression(cursor);
  if (cursor.take('. *'))
    return { kind: 'star', of: expression, except: exceptedColumns(cursor), ...cursor.spanFrom(start) };
  if (cursor.databricks && cursor.take('AS')) {
    const names = cursor.sees('(')
      ? { aliases: cursor.bracketedList(() => cursor.name()) }
      : { alias: cursor.looseName() };
    return { kind: 'item', expression, ...names, ...cursor.spanFrom(start) };
  }
  return { kind: 'item', expression, alias: parseAliasName(cursor), ...cursor.spanFrom(start) };
}

/** These unreserved words start a clause, so they are aliases only after AS. */
const CLAUSE_WORDS = [
  'LIMIT',
  'OFFSET',
  'FETCH',
  'WINDOW',
  'QUALIFY',
  'TABLESAMPLE',
  'MATCH_RECOGNIZE',
  'WATERMARK',
  'KEYS (',
  'GROUPING SETS',
];

export function parseAliasName(cursor: Cursor): Name | undefined {
  if (cursor.take('AS')) return cursor.name();
  const endsHere = cursor.peek(1).kind === 'end' || [',', ')', ';', 'FROM'].some((word) => cursor.sees(word, 1));
  const startsClause = !endsHere && CLAUSE_WORDS.some((word) => cursor.sees(word));
  return cursor.seesName() && !startsClause ? cursor.name() : undefined;
}

export function grouping(cursor: Cursor): Grouping {
  const set = (): Expression[] => {
    if (cursor.take('( )')) return [];
    const expression = parseExpression(cursor);
    return expression.kind === 'row' ? expression.items : [expression];
  };
  const form = cursor.takeOneOf('ROLLUP', 'CUBE', 'GROUPING SETS');
  return form ? { form, sets: cursor.bracketedList(set) } : { form: 'plain', sets: [set()] };
}

export function namedWindow(cursor: Cursor): Select['windows'][number] {
  const name = cursor.name();
  cursor.expect('AS');
  return { name, window: parseWindow(cursor) };
}

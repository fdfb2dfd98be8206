import { SqlError } from '../../common/errors.js';
import type { Dialect } from '../../sql/ast.js';
import type { Cursor } from '../../sql/parse/cursor.js';
import { expressionFromText, parseExpression } from '../../sql/parse/expression.js';
import { parseRelation } from '../../sql/parse/relation.js';
import { changeSourceQuery } from '../cdc/change-flow.js';
import type { ChangesDeclaration, ColumnChoice } from '../cdc/changes.js';
import type { FlowDeclaration } from '../declarations.js';
import type { Location } from '../graph.js';
import { captured } from './table-clauses.js';

const CLAUSES = [
  'IGNORE NULL UPDATES',
  'APPLY AS DELETE WHEN',
  'APPLY AS TRUNCATE WHEN',
  'SEQUENCE BY',
  'STORED AS',
  'TRACK HISTORY ON',
] as const;
export const ONE_TIMELINE =
  'store as SCD TYPE 2 with SEQUENCE BY the business time, and keep the system time as a column';
export const WHOLE_ROWS = 'send whole rows, or leave the unchanged columns NULL and write IGNORE NULL UPDATES';
/** Maps each clause that is refused to what to write instead. */
const WAYS_OUT: Record<string, string> = {
  'SYSTEM SEQUENCE BY': ONE_TIMELINE,
  'STORED AS BITEMPORAL': ONE_TIMELINE,
  WHERE: 'filter the changes in a temporary view, and apply them from that',
  'COLUMNS TO UPDATE': WHOLE_ROWS,
};

/** Parses all that follows the target's name in APPLY CHANGES and AUTO CDC. */
export function parseChanges(cursor: Cursor, location: Location): Pick<FlowDeclaration, 'query' | 'cdc'> {
  cursor.expect('FROM');
  const fromSnapshots = !cursor.sees('KEYS', 1) && cursor.take('SNAPSHOT');
  const alreadyStreams = cursor.sees('STREAM') || cursor.sees('(');
  const source = captured(cursor, location, parseRelation);
  if (cursor.sees('WITH VERSION'))
    throw new SqlError(
      'WITH VERSION is not supported; apply a view of the current snapshot, or stream files that are each a snapshot',
      cursor.peek().start,
    );
  cursor.expect('KEYS');
  const cdc: ChangesDeclaration = {
    keys: cursor.bracketedList(() => parseKey(cursor)),
    scdType: 1,
    fromSnapshots,
  };
  const expression = (): string => captured(cursor, location, parseExpression).sql;

  for (const seen = new Set<string>(); ;) {
    const { start } = cursor.peek();
    const refused = cursor.takeOneOf(...Object.keys(WAYS_OUT));
    if (refused) throw new SqlError(`${refused} is not supported; ${WAYS_OUT[refused]}`, start);
    const clause = cursor.takeOneOf(...CLAUSES, 'COLUMNS');
    if (!clause) break;
    if (seen.has(clause)) throw new SqlError(`${clause} is given twice`, start);
    seen.add(clause);
    if (clause === 'IGNORE NULL UPDATES') cdc.ignoreNulls = cursor.take('ON') ? columnChoice(cursor) : { except: [] };
    else if (clause === 'APPLY AS DELETE WHEN') cdc.deleteWhen = expression();
    else if (clause === 'APPLY AS TRUNCATE WHEN') cdc.truncateWhen = expression();
    else if (clause === 'SEQUENCE BY') cdc.sequenceBy = parseSequence(cursor, location);
    else if (clause === 'STORED AS')
      cdc.scdType = cursor.expectOneOf('SCD TYPE 1', 'SCD TYPE 2') === 'SCD TYPE 1' ? 1 : 2;
    else if (clause === 'TRACK HISTORY ON') cdc.tracked = columnChoice(cursor);
    else cdc.columns = columnChoice(cursor);
  }
  return {
    query: { ...source, sql: changeSourceQuery(fromSnapshots || alreadyStreams ? source.sql : `STREAM ${source.sql}`) },
    cdc,
  };
}

/** Returns the fields of `STRUCT(a, b)`, `ROW(a, b)` or `(a, b)`, or else the one expression. */
export function sequenceParts(sql: string, dialect: Dialect): string[] {
  const node = expressionFromText(sql, dialect);
  const parts = node.kind === 'row' ? node.items : node.kind === 'call' && node.name === 'struct' ? node.args : [node];
  return parts.map(({ start, end }) => sql.slice(start, end));
}

function columnChoice(cursor: Cursor): ColumnChoice {
  const names = (): string[] => cursor.list(() => cursor.looseName().value);
  if (cursor.take('*')) return { except: cursor.take('EXCEPT') ? cursor.inBrackets(names) : [] };
  return { only: cursor.sees('(') ? cursor.inBrackets(names) : names() };
}

export function parseSequence(cursor: Cursor, location: Location): string[] {
  return cursor
    .list(() => captured(cursor, location, parseExpression).sql)
    .flatMap((sql) => sequenceParts(sql, cursor.dialect));
}

export function parseKey(cursor: Cursor): string {
  const { value, start } = cursor.looseName();
  if (!cursor.sees('.')) return value;
  throw new SqlError(
    "a key is a column's name alone; leave out the table, or select a struct's field in a temporary view",
    start,
  );
}

import type { Cursor } from '../../sql/parse/cursor.js';
import { parseExpression } from '../../sql/parse/expression.js';
import { parseQuery } from '../../sql/parse/query.js';
import { asReplacements } from '../cdc/change-flow.js';
import type { FlowDeclaration } from '../declarations.js';
import type { Location } from '../graph.js';
import { parseKey, parseSequence } from './change-clauses.js';
import { captured } from './table-clauses.js';

/** Parses all that follows REPLACE in a flow. In a table's own flow, BY NAME stands between the clause and the query. */
export function parseReplacing(
  cursor: Cursor,
  location: Location,
  needsByName: boolean,
): Pick<FlowDeclaration, 'query' | 'cdc' | 'replaceWhere'> {
  const query = (): FlowDeclaration['query'] => {
    if (needsByName) cursor.expect('BY NAME');
    return captured(cursor, location, parseQuery);
  };
  if (cursor.expectOneOf('WHERE', 'USING') === 'WHERE')
    return { replaceWhere: captured(cursor, location, parseExpression), query: query() };
  const keys = cursor.bracketedList(() => parseKey(cursor));
  cursor.expect('SEQUENCE BY');
  const sequenceBy = parseSequence(cursor, location);
  return asReplacements(query(), keys, sequenceBy);
}

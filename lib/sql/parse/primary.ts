import { SqlError } from '../../common/errors.js';
import type { Expression } from '../ast.js';
import { parseCall } from './call.js';
import type { Cursor } from './cursor.js';
import { parseDatabricksPrimary } from './databricks/primary.js';
import { parseExpression } from './expression.js';
import { parseQuery, seesQuery } from './query.js';
import { parseType } from './type.js';

/** No table can hold these types, so a cast to one is kept as a call of a function whose name starts with `CAST_TO`. */
export const TYPES_ONLY_ON_ATHENA = ['IPADDRESS', 'HYPERLOGLOG', 'P4HYPERLOGLOG', 'SETDIGEST', 'TDIGEST', 'BINGTILE'];
export const CAST_TO = 'a cast to ';
const INTERVAL_UNITS = ['YEAR', 'MONTH', 'DAY', 'HOUR', 'MINUTE', 'SECOND'];

/** Parses the expressions that no operator holds together: literals, names, calls and bracketed forms. */
export function parsePrimary(cursor: Cursor): Expression {
  const { kind, start } = cursor.peek();
  const own = cursor.databricks && parseDatabricksPrimary(cursor);
  if (own) return own;
  if (kind === 'number' || kind === 'string') return { kind, value: cursor.next().text, ...cursor.spanFrom(start) };
  const found = lambda(cursor) ?? keywordForm(cursor) ?? parseCall(cursor) ?? bracketedForm(cursor);
  if (found) return found;
  if (kind === 'end' || kind === 'symbol') cursor.fail('an expression');
  return { kind: 'column', name: cursor.name(), ...cursor.spanFrom(start) };
}

function keywordForm(cursor: Cursor): Expression | undefined {
  const { kind, start } = cursor.peek();
  if (kind !== 'word') return undefined;
  if (cursor.take('NULL')) return { kind: 'null', ...cursor.spanFrom(start) };
  const truth = cursor.takeOneOf('TRUE', 'FALSE');
  if (truth) return { kind: 'boolean', value: truth === 'TRUE', ...cursor.spanFrom(start) };
  if (cursor.take('CASE')) return caseForm(cursor, start);
  if (cursor.take('EXISTS')) {
    return { kind: 'exists', query: cursor.inBrackets(() => parseQuery(cursor)), ...cursor.spanFrom(start) };
  }
  const cast = cursor.takeOneOf('CAST (', 'TRY_CAST (');
  if (cast) {
    const operand = parseExpression(cursor);
    cursor.expect('AS');
    const foreign = cursor.takeOneOf(...TYPES_ONLY_ON_ATHENA);
    if (foreign) {
      cursor.expect(')');
      return { kind: 'call', name: `${CAST_TO}${foreign.toLowerCase()}`, args: [operand], ...cursor.spanFrom(start) };
    }
    const type = parseType(cursor, 'query');
    cursor.expect(')');
    return { kind: 'cast', operand, type, orNull: cast !== 'CAST (', ...cursor.spanFrom(start) };
  }
  const collection = !cursor.databricks && cursor.takeOneOf('ARRAY [', 'ROW (');
  if (collection) {
    const items = cursor.sees(']') ? [] : cursor.list(() => parseExpression(cursor));
    cursor.expect(collection === 'ROW (' ? ')' : ']');
    return { kind: collection === 'ROW (' ? 'row' : 'array', items, ...cursor.spanFrom(start) };
  }
  return unicodeText(cursor) ?? interval(cursor) ?? typedLiteral(cursor);
}

/** Parses text such as U&'caf\00e9'. */
function unicodeText(cursor: Cursor): Expression | undefined {
  const { start } = cursor.peek();
  if (cursor.databricks || cursor.peek(2).kind !== 'string' || !cursor.take('U &')) return undefined;
  const written = cursor.string();
  const mark = `\\u{${(cursor.take('UESCAPE') ? cursor.string() : '\\').codePointAt(0)?.toString(16) ?? '5c'}}`;
  const escapes = new RegExp(`${mark}(${mark}|\\+(?:0[\\da-f]|10)[\\da-f]{4}|[\\da-f]{4})?`, 'giu');
  const value = written.replace(escapes, (_, code?: string) => {
    if (!code) throw new SqlError("an escape in U&'…' needs four hexadecimal digits, or + and six", start);
    return code.length < 4 ? code : String.fromCodePoint(parseInt(code, 16));
  });
  return { kind: 'string', value, ...cursor.spanFrom(start) };
}

function interval(cursor: Cursor): Expression | undefined {
  const { start } = cursor.peek();
  const signed = cursor.sees('-', 1) || cursor.sees('+', 1);
  if (!['string', 'number'].includes(cursor.peek(signed ? 2 : 1).kind) || !cursor.take('INTERVAL')) return undefined;
  const negative = cursor.takeOneOf('-', '+') === '-';
  const value = cursor.string();
  const unit = cursor.expectOneOf(...INTERVAL_UNITS);
  const toUnit = cursor.take('TO') ? cursor.expectOneOf(...INTERVAL_UNITS) : undefined;
  return { kind: 'interval', value, negative, unit, toUnit, ...cursor.spanFrom(start) };
}

function typedLiteral(cursor: Cursor): Expression | undefined {
  const words = cursor.sees('DOUBLE PRECISION') ? 2 : 1;
  if (!cursor.seesName() || cursor.peek(words).kind !== 'string') return undefined;
  const { value: type, start } = cursor.name();
  if (words === 2) cursor.next();
  const value = cursor.string();
  const span = cursor.spanFrom(start);
  return type === 'x' ? { kind: 'binary', value, ...span } : { kind: 'typedLiteral', type, value, ...span };
}

function caseForm(cursor: Cursor, start: number): Expression {
  const operand = cursor.sees('WHEN') ? undefined : parseExpression(cursor);
  cursor.expect('WHEN');
  const branches = cursor.list(() => {
    const when = parseExpression(cursor);
    cursor.expect('THEN');
    return { when, then: parseExpression(cursor) };
  }, 'WHEN');
  const otherwise = cursor.take('ELSE') ? parseExpression(cursor) : undefined;
  cursor.expect('END');
  return { kind: 'case', operand, branches, otherwise, ...cursor.spanFrom(start) };
}

function lambda(cursor: Cursor): Expression | undefined {
  const { start } = cursor.peek();
  let ahead = 1;
  if (cursor.sees('(')) {
    while (cursor.seesName(ahead) || [',', 'LEFT', 'RIGHT'].some((word) => cursor.sees(word, ahead))) ahead++;
    if (!cursor.sees(')', ahead++)) return undefined;
  }
  if (!cursor.sees('->', ahead)) return undefined;
  const parameters = ahead === 1 ? [cursor.name()] : cursor.bracketedList(() => cursor.name());
  cursor.expect('->');
  return { kind: 'lambda', parameters, body: parseExpression(cursor), ...cursor.spanFrom(start) };
}

function bracketedForm(cursor: Cursor): Expression | undefined {
  const { start } = cursor.peek();
  if (!cursor.sees('(')) return undefined;
  const subquery = (): Expression => ({
    kind: 'subquery',
    query: cursor.inBrackets(() => parseQuery(cursor)),
    ...cursor.spanFrom(start),
  });
  const grouped = (): Expression => {
    const items = cursor.inBrackets(() => cursor.list(() => parseExpression(cursor)));
    return { ...(items.length === 1 ? items[0]! : { kind: 'row', items }), ...cursor.spanFrom(start) };
  };
  if (seesQuery(cursor, 1)) return subquery();
  return cursor.sees('(', 1) && seesQuery(cursor, 2) ? cursor.either(grouped, subquery) : grouped();
}

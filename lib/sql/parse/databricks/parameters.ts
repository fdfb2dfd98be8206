// `:name` and IDENTIFIER(…) are written out in a statement's text, before it is parsed.
import { SqlError } from '../../../common/errors.js';
import { inDialect, literal } from '../../quote.js';
import { tokenize, type Token } from '../tokens.js';

/** After any other word, a colon starts a JSON path or a field's type. */
const BEFORE_A_VALUE =
  /^(SELECT|DISTINCT|WHERE|AND|OR|NOT|CASE|WHEN|THEN|ELSE|ON|BY|HAVING|QUALIFY|BETWEEN|[IR]?LIKE|REGEXP|FROM|IN|DIV|DEFAULT|COMMENT|CATALOG|SCHEMA|LIMIT)$/i;
const NAME_PART = /`(?:[^`]|``)+`|[\p{L}\p{N}_]+/gu;

interface Edit {
  start: number;
  end: number;
  sql: string;
}

/** Keeps each line where it was. */
function edited(sql: string, edits: Edit[]): string {
  return edits.reduceRight(
    (text, { start, end, sql: replacement }) =>
      text.slice(0, start) + replacement + text.slice(start, end).replace(/[^\n]/g, '') + text.slice(end),
    sql,
  );
}

const isSymbol = (token: Token | undefined, text: string): boolean => token?.kind === 'symbol' && token.text === text;

/** Puts each parameter's value in its place, as a string. */
export function withParameters(sql: string, valueOf: (name: string, offset: number) => string): string {
  const tokens = tokenize(sql, 'databricks');
  const edits = tokens.flatMap((colon, index) => {
    const [before, name] = [tokens[index - 1], tokens[index + 1]];
    if (!before || !isSymbol(colon, ':') || name?.kind !== 'word') return [];
    const isValue =
      before.kind === 'symbol'
        ? !')]'.includes(before.text)
        : before.kind === 'word' &&
          before.end < colon.start &&
          colon.end === name.start &&
          BEFORE_A_VALUE.test(before.text);
    if (!isValue) return [];
    const value = valueOf(name.text, colon.start);
    const isCount = before.text.toUpperCase() === 'LIMIT' && /^\d+$/.test(value);
    return [{ start: colon.start, end: name.end, sql: isCount ? value : inDialect(literal(value), 'databricks') }];
  });
  return edited(sql, edits);
}

/** Puts a name in place of each IDENTIFIER of strings, which may be joined by `||` or concat(). */
export function withIdentifiers(sql: string): string {
  const tokens = tokenize(sql, 'databricks');
  const edits = tokens.flatMap(({ kind, text, start }, index) => {
    if (kind !== 'word' || text.toUpperCase() !== 'IDENTIFIER' || !isSymbol(tokens[index + 1], '(')) return [];
    let [name, depth, at] = ['', 0, index];
    do {
      const token = tokens[++at]!;
      if (token.kind === 'string') name += token.text;
      else if (!/^([(),]|\|\||concat)$/i.test(token.text))
        throw new SqlError('IDENTIFIER takes only strings and :parameters, joined by || or concat()', token.start);
      depth += Number(isSymbol(token, '(')) - Number(isSymbol(token, ')'));
    } while (depth > 0);
    if (name.match(NAME_PART)?.join('.') !== name)
      throw new SqlError(`'${name}' is not a name; put backticks around a part with other characters`, start);
    return [{ start, end: tokens[at]!.end, sql: name }];
  });
  return edited(sql, edits);
}

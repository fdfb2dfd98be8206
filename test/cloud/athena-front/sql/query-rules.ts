// These rules refuse what Trino 476 runs and Athena does not. Trino's own parser already refuses backticks, QUALIFY,
// SELECT * EXCEPT, INSERT OVERWRITE and MERGE's SET * and INSERT *.
import { malformed, QueryFailure } from '../errors.js';
import { bracketAt, is, outline, unquote, type Token } from './tokens.js';

const MISSING_SYNTAX: [name: string, pattern: RegExp][] = [
  // https://docs.aws.amazon.com/athena/latest/ug/merge-into-statement.html
  ['NOT MATCHED BY', /\bWHEN NOT MATCHED BY\b/],
  // These postdate the Trino that https://docs.aws.amazon.com/athena/latest/ug/engine-versions-reference-0003.html
  // describes, so they are taken as missing. The same goes for the functions below.
  ['WITH FUNCTION', /\bWITH FUNCTION (?!AS\b|\()/],
  ['WITH SESSION', /\bWITH SESSION (?!AS\b|\()/],
  ['JSON_TABLE', /\bJSON_TABLE \(/],
];
const MISSING_FUNCTIONS = ['any_value', 'table_changes'];

/** https://docs.aws.amazon.com/athena/latest/ug/other-notable-limitations.html */
const MAX_ARRAY_ITEMS = 254;
/** https://github.com/apache/iceberg/issues/10294 */
const MAX_MERGE_COLUMNS = 321;

export function checkQuery(tokens: Token[]): void {
  const shape = outline(tokens);
  for (const [name, pattern] of MISSING_SYNTAX) {
    if (pattern.test(shape)) throw malformed(`mismatched input: Athena has no ${name}`);
  }
  tokens.forEach((token, index) => {
    const next = tokens[index + 1];
    const name = unquote(token).toLowerCase();
    const itemCount = () => bracketAt(tokens, index + 1).members.filter((member) => is(member, ',')).length + 1;
    if (is(next, '(') && MISSING_FUNCTIONS.includes(name)) {
      throw new QueryFailure('FUNCTION_NOT_FOUND', `Function '${name}' not registered`);
    }
    if (is(token, 'ARRAY') && is(next, '[') && itemCount() > MAX_ARRAY_ITEMS) {
      throw new QueryFailure('TOO_MANY_ARGUMENTS', 'Too many arguments for array constructor');
    }
    if (is(token, 'INSERT') && is(next, '(') && itemCount() > MAX_MERGE_COLUMNS) {
      throw new QueryFailure('INTERNAL_ERROR_QUERY_ENGINE', `MERGE of over ${MAX_MERGE_COLUMNS} columns`, 'system');
    }
  });
}

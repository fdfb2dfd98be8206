import { tokenize } from '../sql/parse/tokens.js';

/** Fingerprints depend on this list, so it is frozen. */
const KEYWORDS = new Set(
  `all and as asc between by case cross desc distinct else end except false from full group having in inner intersect is
   join left like limit not null on or order outer over partition right select stream then true union using when where with`.split(
    /\s+/,
  ),
);
/** After one of these a word is a name, whose capitals may show in a result, as in the keys of `to_json`. */
const BEFORE_A_NAME = new Set(['as', '.', ':']);

/** Returns Databricks SQL without its comments and its layout, and with its keywords and functions in lower case. */
export function plainSpelling(sql: string): string {
  const tokens = tokenize(sql, 'databricks');
  const written = tokens.map(({ start, end }) => sql.slice(start, end));
  const spell = (text: string, index: number): string => {
    const lower = text.toLowerCase();
    const isName = BEFORE_A_NAME.has(written[index - 1]?.toLowerCase() ?? '');
    return tokens[index]!.kind === 'word' && !isName && (KEYWORDS.has(lower) || written[index + 1] === '(')
      ? lower
      : text;
  };
  return written.map(spell).join(' ');
}

// Athena maps case letter by letter. Databricks also has Unicode's special rules, by which one letter may become two.
import { literal } from '../../quote.js';
import { VARCHAR } from '../../types.js';
import { refusal, type Value } from '../values.js';
import { define, spelled, type Rules } from './rule.js';

/** These letters occur in living languages or in text taken from print. The others fail, to keep the SQL short. */
const EXPANDED = [...'ßﬁﬂΐև'];
const OTHERS_THAT_EXPAND = 'ŉǰΰẖ-ẚὐ-ὖᾀ-ῼﬀﬃ-ﬗ';
const OWN_TITLE_CASE = `${EXPANDED.join('')}${OTHERS_THAT_EXPAND}Ǆ-ǌǱ-ǳა-ჿᲐ-Ჿ`;

const CASED = String.raw`\p{Lu}\p{Ll}`;
const PASSED_OVER = String.raw`\p{Mn}.:'’·`;
const FINAL_SIGMA = String.raw`([${CASED}][${PASSED_OVER}]*)Σ([${PASSED_OVER}]*(?:[^${CASED}${PASSED_OVER}]|\z))`;

export function withDottedI(text: string): string {
  return `lower(replace(${text}, 'İ', ${literal('İ'.toLowerCase())}))`;
}

export function lowered({ sql, constant }: Pick<Value, 'sql' | 'constant'>): string {
  if (constant !== undefined) return literal(constant.toLowerCase());
  return withDottedI(`if(strpos(${sql}, 'Σ') > 0, regexp_replace(${sql}, ${literal(FINAL_SIGMA)}, '$1ς$2'), ${sql})`);
}

function raised({ sql, constant }: Value): string {
  if (constant !== undefined) return literal(constant.toUpperCase());
  const expanded = EXPANDED.reduce((text, letter) => `replace(${text}, '${letter}', '${letter.toUpperCase()}')`, sql);
  return `if(regexp_like(${sql}, '[${OTHERS_THAT_EXPAND}]'), ${refusal('upper() of a rare letter or ligature', VARCHAR)}, upper(${expanded}))`;
}

const CAPITALISED = `zip_with(split(#1, ' '), split(${lowered({ sql: '#1' })}, ' '), (_x, _y) -> upper(substr(_x, 1, 1)) || substr(_y, if(starts_with(_x, 'İ'), 3, 2)))`;

export const letterCase: Rules = {
  ...spelled(
    'upper ucase',
    define('string -> string', (_, text) => raised(text)),
  ),
  ...spelled(
    'lower lcase',
    define('string -> string', (_, text) => lowered(text)),
  ),
  initcap: define(
    'string -> string',
    `if(regexp_like(#1, '(?:^| )[${OWN_TITLE_CASE}]'), ${refusal('initcap() of a word that starts with a rare letter or ligature', VARCHAR)}, array_join(${CAPITALISED}, ' '))`,
  ),
};

import { isFloating, isInteger } from '../../coercion.js';
import { literal } from '../../quote.js';
import { isNested, typeName, type SqlType } from '../../types.js';
import { castTo, refusal, sharing } from '../values.js';
import { fieldFromText, READING_OPTIONS, schemaOf } from './from-json.js';
import { argumentAs, checkedOptions, type CallSite, type Rules } from './rule.js';

const SEPARATOR = /^[^\w"\\]$/;

/** Reads a cell as a type. It is stricter than a cast about spaces and about the words for true and NaN. */
function typed(call: CallSite, cell: string, type: SqlType): string {
  if (isNested(type) || type.kind === 'varbinary') call.refuse(`to ${typeName(type)}`);
  if (type.kind === 'boolean') return `CASE lower(${cell}) WHEN 'true' THEN true WHEN 'false' THEN false END`;
  if (isFloating(type)) return fieldFromText(call, `if(regexp_like(${cell}, '\\d|NaN|Inf'), ${cell})`, type);
  if (isInteger(type)) return fieldFromText(call, String.raw`regexp_extract(${cell}, '^[+\-]?\d+\z')`, type);
  return fieldFromText(
    call,
    type.kind === 'decimal' ? String.raw`regexp_extract(replace(${cell}, ',', ''), '^\S+\z')` : cell,
    type,
  );
}

export const fromCsv: Rules = {
  from_csv(call) {
    const options = checkedOptions(call, 2, {
      ...READING_OPTIONS,
      sep: SEPARATOR,
      delimiter: SEPARATOR,
      header: /^false$/i,
    });
    const separator = options.get('sep') ?? options.get('delimiter') ?? ',';
    const type = schemaOf(call);
    if (type.kind !== 'row') return call.mismatch();
    const end = separator.replace(/[!-~]/, '\\$&');
    const cell = String.raw`("(?:[^"\\]|\\")*"|[^"${end}][^${end}]*|)${end}`;
    const unquoted = String.raw`nullif(if(starts_with(_x, '"'), replace(substr(_x, 2, length(_x) - 2), '\"', '"'), _x), '')`;
    const fields = type.fields.map((field, index) => typed(call, `element_at(_c, ${index + 1})`, field.type));
    const row = castTo(`ROW(${fields.join(', ')})`, type).sql;
    return sharing([argumentAs(call, call.operand(0), 'string')], ({ sql }) => {
      const line = `${sql} || ${literal(separator)}`;
      const cells = `transform(regexp_extract_all(${line}, ${literal(cell)}, 1), _x -> ${unquoted})`;
      const odd = refusal('a stray quote or backslash in a quoted field of from_csv()', type);
      return {
        sql: `CASE regexp_like(${line}, ${literal(`^(?:${cell})+\\z`)}) WHEN true THEN transform(ARRAY[${cells}], _c -> ${row})[1] WHEN false THEN ${odd} END`,
        type,
      };
    });
  },
};

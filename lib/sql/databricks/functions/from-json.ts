import { SqlError } from '../../../common/errors.js';
import { isFloating, isInteger } from '../../coercion.js';
import { Cursor } from '../../parse/cursor.js';
import { parseFields, parseType } from '../../parse/type.js';
import { isNtz, TIMESTAMP, typeName, typesWithin, VARCHAR, type SqlType } from '../../types.js';
import { cast } from '../casts.js';
import { fromEpochSeconds } from '../instants.js';
import { unlessZoned } from '../text-casts.js';
import { castTo, plainType, sharing, text, type Value } from '../values.js';
import { readTime } from './date-text.js';
import {
  BARE,
  LONG,
  losesKeys,
  repeatedKey,
  withDocument,
  withLongFractions,
  withoutLongFractions,
  withoutRepeats,
} from './json-document.js';
import { inferredType } from './json-schema.js';
import { keyPath } from './json.js';
import { argumentAs, checkedOptions, constantOf, type CallSite, type Rules } from './rule.js';

export function schemaOf(call: CallSite): SqlType {
  const [, schema] = call.written.args;
  const sample = schema?.kind === 'call' && schema.name === 'schema_of_json' ? schema.args[0] : undefined;
  if (sample?.kind === 'string') return inferredType(sample.value, call);
  const written = constantOf(call, call.operand(1), 'schema');
  if (/^\s*\{/.test(written)) call.refuse("with a schema in JSON (write it as 'id INT, name STRING')");
  try {
    const cursor = new Cursor(written, 'databricks');
    const type: SqlType = cursor.sees('<', 1)
      ? parseType(cursor, 'declaration')
      : { kind: 'row', fields: parseFields(cursor, 'declaration') };
    cursor.expectEnd();
    return plainType(type);
  } catch (error) {
    throw error instanceof SqlError
      ? new SqlError(`in the schema of ${call.written.name}: ${error.message}`, call.offset)
      : error;
  }
}

/** Reads text as this type, or gives NULL. A date or timestamp follows the pattern in the call's options, if any. */
export function fieldFromText(call: CallSite, sql: string, type: SqlType): string {
  // Unlike a cast, a reader takes no zone for TIMESTAMP_NTZ. Nor does timestampFormat apply to it.
  if (isNtz(type)) return cast({ sql: unlessZoned(sql), type: VARCHAR }, TIMESTAMP, call, true).sql;
  const pattern = call.options(2).get(`${type.kind}format`);
  const value = { sql, type: VARCHAR };
  return (pattern ? readTime({ ...call, ansi: false }, value, text(pattern), type) : cast(value, type, call, true)).sql;
}

export const READING_OPTIONS = { mode: /^permissive$/i, timestampformat: /./, dateformat: /./, timezone: /^UTC$/ };

/** A place is the path to a value within a document. The document is text or json. */
interface Place {
  document: string;
  path: (string | number)[];
  /** Says whether the document's long fractions have been quoted. */
  quotesLong: boolean;
}

function holds(type: SqlType, kind: SqlType['kind']): boolean {
  return typesWithin(type).some((part) => part.kind === kind);
}

/** Spark takes a value only if JSON gives it the right kind: "1" is no int. Athena's cast would convert it, or fail whole. */
function read(call: CallSite, place: Place, type: SqlType): string {
  const { document, path, quotesLong } = place;
  const json = `json_extract(${document}, ${keyPath(path, call)})`;
  const scalar = `json_extract_scalar(${document}, ${keyPath(path, call)})`;
  const begins = (character: string): string => `starts_with(json_format(${json}), '${character}')`;
  const attempt = (sql: string): string => fieldFromText(call, sql, type);
  const item = (inner: SqlType): string => read(call, { ...place, document: '_j', path: [] }, inner);
  const unmarked = quotesLong ? `replace(${scalar}, '${LONG}', '')` : scalar;
  const isQuoted = quotesLong ? `(${begins('"')} AND NOT ${begins(`"${LONG}`)})` : begins('"');
  // An object that is read as text keeps its repeated keys. The outermost cast would lose them all.
  const intact = (items: string, inner: SqlType, result: string): string => {
    if (document === '_j' || !holds(inner, 'varchar')) return result;
    // Most text has no such object, and this test sees that more quickly.
    const opening = holds(type, 'row') || holds(type, 'map') ? String.raw`":[{\[]` : '[{]';
    const isLost = `if(regexp_like(json_format(${json}), '${opening}'), ${losesKeys(json, items)})`;
    return `if(${isLost}, ${repeatedKey(type)}, ${result})`;
  };
  // One item that does not fit spoils its array or map.
  const fit = (items: string, inner: SqlType): string => {
    const fits = inner.kind === 'row' ? "starts_with(json_format(_j), '{')" : `${item(inner)} IS NOT NULL`;
    return inner.kind === 'varchar'
      ? 'true'
      : `all_match(${items}, _j -> _j IS NULL OR json_format(_j) = 'null' OR ${fits})`;
  };
  switch (type.kind) {
    case 'varchar': {
      // Spark writes anything but a string afresh, so that 19.90 becomes 19.9.
      const written = `if(json_format(${json}) <> 'null', replace(json_format(${json}), '${BARE}', ''))`;
      return `if(${isQuoted}, replace(${scalar}, '${BARE}', '"'), ${quotesLong ? withoutLongFractions(written) : written})`;
    }
    case 'row':
      return `if(${begins('{')}, ${fieldsAt(call, place, type)})`;
    case 'array': {
      const items = `TRY_CAST(${json} AS array(json))`;
      const array = `if(${fit(items, type.element)}, transform(${items}, _j -> ${item(type.element)}))`;
      return intact(items, type.element, array);
    }
    case 'map': {
      if (type.key.kind !== 'varchar') call.refuse('to a map whose keys are not strings');
      const entries = `TRY_CAST(${json} AS map(varchar, json))`;
      const map = `if(${fit(`map_values(${entries})`, type.value)}, transform_values(${entries}, (_k, _j) -> ${item(type.value)}))`;
      return withoutRepeats(json, intact(entries, type.value, map), type);
    }
    case 'boolean':
      return `CASE json_format(${json}) WHEN 'true' THEN true WHEN 'false' THEN false END`;
    case 'date':
      return `if(${begins('"')}, ${attempt(scalar)})`;
    case 'timestamp':
      if (type.ntz) return `if(${begins('"')}, ${attempt(scalar)})`;
      return `if(${begins('"')}, ${attempt(scalar)}, ${fromEpochSeconds(`TRY_CAST(${scalar} AS bigint)`)})`;
    case 'decimal':
      return attempt(`replace(${unmarked}, ',', '')`);
    default: {
      if (!isInteger(type) && !isFloating(type)) call.refuse(`to ${typeName(type)}`);
      const number = isFloating(type) ? `replace(${unmarked}, '${BARE}', '')` : scalar;
      const named = isFloating(type) ? ` OR ${number} IN ('NaN', 'Infinity', '-Infinity')` : '';
      return `if(NOT ${isQuoted}${named}, TRY_CAST(${number} AS ${typeName(type)}))`;
    }
  }
}

function fieldsAt(call: CallSite, place: Place, type: SqlType & { kind: 'row' }): string {
  const { document, path } = place;
  const fields = type.fields.map((field) =>
    read(call, { ...place, path: [...path, field.written ?? field.name] }, field.type),
  );
  const row = castTo(`ROW(${fields.join(', ')})`, type).sql;
  return withoutRepeats(`json_extract(${document}, ${keyPath(path, call)})`, row, type);
}

function readDocument(call: CallSite, document: string, type: SqlType): string {
  const quotesLong = typesWithin(type).some((part) => ['array', 'map'].includes(part.kind) && holds(part, 'decimal'));
  const place = { document, path: [], quotesLong };
  const given = (changed: string, sql: string): string => `transform(ARRAY[${changed}], ${document} -> ${sql})[1]`;
  let whole = type.kind === 'row' ? fieldsAt(call, place, type) : read(call, place, type);
  if (type.kind === 'array' && type.element.kind === 'row')
    whole = given(`if(regexp_like(${document}, '^\\s*[{]'), '[' || ${document} || ']', ${document})`, whole);
  return quotesLong ? given(withLongFractions(document), whole) : whole;
}

export const fromJson: Rules = {
  from_json(call) {
    checkedOptions(call, 2, {
      ...READING_OPTIONS,
      multiline: /./,
      allowsinglequotes: /^true$/i,
      allownonnumericnumbers: /^true$/i,
    });
    const type = schemaOf(call);
    return sharing([argumentAs(call, call.operand(0), 'string')], (source): Value => {
      const { sql } = withDocument(source, 'schema', (document) => ({ sql: readDocument(call, document, type), type }));
      // A broken document gives a struct of NULLs, and a blank one NULL.
      return { sql: type.kind === 'row' ? `if(trim(${source.sql}) <> '', ${sql})` : sql, type };
    });
  },
  schema_of_json: (call) => call.refuse('outside from_json, or of anything but a literal'),
};

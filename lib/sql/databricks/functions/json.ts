import type { Expression } from '../../ast.js';
import { isFloating } from '../../coercion.js';
import { literal } from '../../quote.js';
import { arrayOf, INTEGER, isNested, TIMESTAMP, VARCHAR, type SqlType } from '../../types.js';
import { formatted } from '../date-patterns.js';
import { warnOfLostCase } from '../lost-in-storage.js';
import { asText, floatJson } from '../text-casts.js';
import { castTo, fieldOf, sharing, unsupported, type Site, type Value } from '../values.js';
import { hasRepeats, losesKeys, repeatedKey, withDocument, withoutRepeats } from './json-document.js';
import { argumentAs, checkedOptions, constantOf, type CallSite, type Rule, type Rules } from './rule.js';

/** Writes a JSON path for Athena, as SQL. A number is an index. */
export function keyPath(steps: (string | number)[], site: Site): string {
  const odd = steps.find((step) => typeof step === 'string' && /["\\]/.test(step));
  if (odd !== undefined) unsupported(`the JSON key ${odd}`, site);
  return literal(`$${steps.map((step) => (typeof step === 'number' ? `[${step}]` : `["${step}"]`)).join('')}`);
}

/** Extracts the json at a path. To Athena a number is both an index and a key; to Spark it is only the one written. */
export function jsonAt(document: string, steps: (string | number)[], site: Site): string {
  const kinds = steps.flatMap((step, index) => {
    const parent = `json_format(json_extract(${document}, ${keyPath(steps.slice(0, index), site)}))`;
    return /^\d+$/.test(String(step)) ? `starts_with(${parent}, '${typeof step === 'number' ? '[' : '{'}')` : [];
  });
  const found = `json_extract(${document}, ${keyPath(steps, site)})`;
  return kinds.length > 0 ? `if(${kinds.join(' AND ')}, ${found})` : found;
}

/** Athena looks only under the first of a repeated key. Spark goes on if it finds nothing there, so that case fails. */
function orRepeated(found: string, document: string, steps: (string | number)[], site: Site): string {
  const repeats = steps.flatMap((step, index) => {
    if (typeof step === 'number') return [];
    const isTwice = `cardinality(split(${document}, ${literal(`"${step}"`)}, 3)) = 3`;
    return `if(${isTwice}, ${hasRepeats(`json_extract(${document}, ${keyPath(steps.slice(0, index), site)})`)})`;
  });
  return repeats.length > 0 ? `coalesce(${found}, if(${repeats.join(' OR ')}, ${repeatedKey(VARCHAR)}))` : found;
}

/** Returns a json value as Databricks gives it: a string without its quotes, and null as NULL. */
export function jsonText(json: string): string {
  return sharing([{ sql: json, type: VARCHAR }], ({ sql }) => ({
    sql: `coalesce(json_extract_scalar(${sql}, '$'), if(json_format(${sql}) <> 'null', json_format(${sql})))`,
    type: VARCHAR,
  })).sql;
}

function stepsOf(path: Expression[], site: Site): (string | number)[] {
  return path.map((step) =>
    step.kind === 'column'
      ? step.name.written
      : step.kind === 'number'
        ? Number(step.value)
        : step.kind === 'string'
          ? step.value
          : unsupported('a second [*] in a JSON path (use from_json)', site),
  );
}

/** Extracts the json at the steps of a `:` path. A name matches in any case, unless it is in brackets. */
function follow(document: string, path: Expression[], site: Site, text = document): string {
  const steps = stepsOf(path, site);
  const exact = jsonAt(document, steps, site);
  const lastName = steps.findLast((_, index) => path[index]!.kind === 'column');
  if (lastName === undefined) return exact;
  const anyCase = steps.reduce<string>(
    (json, step, index) =>
      path[index]!.kind === 'column'
        ? `element_at(map_values(map_filter(TRY_CAST(${json} AS map(varchar, json)), (_k, _x) -> lower(_k) = ${literal(String(step).toLowerCase())})), 1)`
        : sharing([{ sql: json, type: VARCHAR }], ({ sql, type }) => ({ sql: jsonAt(sql, [step], site), type })).sql,
    `json_extract(${document}, '$')`,
  );
  return `coalesce(${exact}, if(strpos(lower(${text}), ${literal(String(lastName).toLowerCase())}) > 0, ${anyCase}))`;
}

/** Returns the JSON text of what `within` finds in each item `_j` of an array, or `null`. */
function ofEachItem(array: string, within: string): string {
  const items = `transform(TRY_CAST(_r AS array(json)), _j -> coalesce(json_format(${within}), 'null'))`;
  const checked = `if(${losesKeys('_r', 'TRY_CAST(_r AS array(json))')}, ${repeatedKey(arrayOf(VARCHAR))}, ${items})`;
  return `transform(ARRAY[${array}], _r -> ${checked})[1]`;
}

const asJsonArray = (items: string): string => `('[' || array_join(${items}, ',') || ']')`;

/** Translates `text:a.b[0]` or `text:a[*].b`. */
export function atPath(text: Value, path: Expression[], site: Site): Value {
  if (text.type.kind !== 'varchar')
    unsupported(`the : operator on a ${text.type.kind === 'row' ? 'struct (write a dot)' : text.type.kind}`, site);
  const all = path.findIndex(({ kind }) => kind === 'null');
  return withDocument(text, 'path', (document) => {
    if (all < 0)
      return {
        sql: orRepeated(jsonText(follow(document, path, site)), document, stepsOf(path, site), site),
        type: VARCHAR,
      };
    const within = follow('_j', path.slice(all + 1), site, 'json_format(_j)');
    return { sql: asJsonArray(ofEachItem(follow(document, path.slice(0, all), site), within)), type: VARCHAR };
  });
}

/** Athena writes an emoji in JSON as two escapes, where Spark mostly writes the character. */
function withoutSurrogates(json: string): string {
  const character = `if(length(_e[1]) = 2, _e[1], json_extract_scalar('"' || _e[1] || '"', '$'))`;
  return String.raw`transform(ARRAY[${json}], _x -> if(strpos(_x, '${'\\u'}D') > 0, regexp_replace(_x, '(\\\\|\\uD[89AB]\w\w\\uD\w\w\w)', _e -> ${character}), _x))[1]`;
}

/** A NULL gives NULL. A struct leaves out its NULL fields, and keeps its order. */
function toJson(call: CallSite, value: Value, options: Map<string, string>): string {
  const { sql, type } = value;
  const quoted = (text: string): string => `json_format(CAST(${text} AS json))`;
  const member = (inner: Value): string => `coalesce(${toJson(call, inner, options)}, 'null')`;
  switch (type.kind) {
    case 'row': {
      const keepsNulls = options.get('ignorenullfields')?.toLowerCase() === 'false';
      const members = type.fields.map(
        (field) =>
          `${literal(`${JSON.stringify(field.written ?? field.name)}:`)} || ${keepsNulls ? member(fieldOf(value, field)) : toJson(call, fieldOf(value, field), options)}`,
      );
      return `if(${sql} IS NOT NULL, '{' || array_join(filter(ARRAY[${members.join(', ')}], _x -> _x IS NOT NULL), ',') || '}')`;
    }
    case 'array':
      return asJsonArray(`transform(${sql}, _x -> ${member({ sql: '_x', type: type.element })})`);
    case 'map': {
      if (isNested(type.key)) call.refuse('of a map whose keys are structs, arrays or maps');
      const entry = `${quoted(asText({ sql: '_x[1]', type: type.key }))} || ':' || ${member({ sql: '_x[2]', type: type.value })}`;
      return `('{' || array_join(transform(map_entries(${sql}), _x -> ${entry}), ',') || '}')`;
    }
    case 'timestamp':
      if (type.ntz) return quoted(formatted(sql, "yyyy-MM-dd'T'HH:mm:ss.SSS", call.refuse));
      return quoted(formatted(sql, options.get('timestampformat') ?? "yyyy-MM-dd'T'HH:mm:ss.SSSXXX", call.refuse));
    case 'date': {
      const pattern = options.get('dateformat');
      return quoted(pattern ? formatted(castTo(sql, TIMESTAMP).sql, pattern, call.refuse) : sql);
    }
    case 'varbinary':
      return quoted(`to_base64(${sql})`);
    default:
      return type.kind === 'varchar' ? quoted(sql) : isFloating(type) ? floatJson(value) : asText(value);
  }
}

const PATH_STEP = /\.([^.[*]+)|\[(\d+)\]|\['([^'?]+)'\]/gy;

const getJsonObject: Rule = (call) => {
  const [text, path] = call.args(2);
  const written = constantOf(call, path, 'path');
  const [before = [], after, ...more] = written
    .slice(1)
    .split('[*]')
    .map((part) => {
      const steps = [...part.matchAll(PATH_STEP)];
      if (steps.map(([step]) => step).join('') !== part) call.refuse(`with the path ${written}`);
      return steps.map(([, name, index, key]) => name ?? key ?? Number(index));
    });
  if (!written.startsWith('$') || more.length > 0) call.refuse(`with the path ${written}`);
  return withDocument(argumentAs(call, text, 'string'), 'path', (document) => {
    const found = jsonAt(document, before, call);
    // Only a field that is null counts as missing.
    const whole =
      typeof before.at(-1) === 'string'
        ? jsonText(found)
        : `coalesce(json_extract_scalar(${found}, '$'), json_format(${found}))`;
    if (!after) return { sql: orRepeated(whole, document, before, call), type: VARCHAR };
    const items = ofEachItem(found, jsonAt('_j', after, call));
    // A field that is null or missing is no match, and a single match has no brackets.
    const matches = written.endsWith('[*]') ? items : `array_remove(${items}, 'null')`;
    const result = `if(cardinality(_m) > 1, ${withoutSurrogates(asJsonArray('_m'))}, element_at(_m, 1))`;
    return { sql: `transform(ARRAY[${matches}], _m -> ${result})[1]`, type: VARCHAR };
  });
};

function ofDocument(type: SqlType, build: (document: string) => string): Rule {
  return (call) =>
    withDocument(argumentAs(call, call.args(1)[0], 'string'), 'path', (document) => ({ sql: build(document), type }));
}

const WRITING_OPTIONS = {
  ignorenullfields: /^(true|false)$/i,
  timestampformat: /./,
  dateformat: /./,
  pretty: /^false$/i,
  timezone: /^UTC$/,
};

export const json: Rules = {
  get_json_object: getJsonObject,
  json_array_length: ofDocument(INTEGER, (document) => `CAST(json_array_length(${document}) AS integer)`),
  json_object_keys: ofDocument(arrayOf(VARCHAR), (document) => {
    const whole = `json_extract(${document}, '$')`;
    return withoutRepeats(whole, `map_keys(TRY_CAST(${whole} AS map(varchar, json)))`, arrayOf(VARCHAR));
  }),
  to_json(call) {
    const options = checkedOptions(call, 1, WRITING_OPTIONS);
    warnOfLostCase(call, call.args(1, 2)[0].type);
    return sharing([call.args(1, 2)[0]], (value) => ({
      sql: withoutSurrogates(toJson(call, value, options)),
      type: VARCHAR,
    }));
  },
};

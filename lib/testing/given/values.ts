import { inspect, types } from 'node:util';
import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { guessedType, mergeFields, mergeGuesses, type Guess } from '../../sources/values/inference.js';
import { fitterFor, type Fitter } from '../../sources/values/json-fitting.js';
import { fieldName, guessOf, isObject, parseJson, wholeMatch, type Json } from '../../sources/values/json-values.js';
import { PATTERNS } from '../../sources/values/scalars.js';
import { isFloating, isInteger } from '../../sql/coercion.js';
import { BIGINT, isNested, typeName, VARBINARY, type SqlType } from '../../sql/types.js';
import type { Value } from '../../sql/values.js';

/** Holds a value as a data file has it. Its column decides whether `007` is text or a number. */
export class Untyped {
  constructor(readonly text: string) {}

  [inspect.custom](): string {
    return this.text;
  }
}

/** Reports a value that its type cannot hold as it is. */
export class Misfit extends UserError {}

// Jest runs a test in another realm, where `instanceof` recognizes none of these types.
const { isDate, isMap, isUint8Array } = types;

const [BOOLEAN, DATE, TIMESTAMP] = [PATTERNS.boolean, PATTERNS.date, PATTERNS.timestamp].map(wholeMatch);

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]' && !(value instanceof Untyped);
}

export function shown(value: unknown): string {
  return inspect(value, { breakLength: Infinity, maxStringLength: 80, maxArrayLength: 10 });
}

/** Returns the type that a value suggests. Text stays text, whatever it looks like. */
export function guessOfGiven(value: unknown): Guess {
  const ofAll = (items: unknown[]): Guess => items.map(guessOfGiven).reduce(mergeGuesses, 'nothing');
  if (value === null || value === undefined) return 'nothing';
  if (value instanceof Untyped) return guessOfText(value.text);
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'shortInteger' : 'double';
  if (typeof value === 'bigint') return guessOfText(String(value));
  if (isDate(value)) return 'timestamp';
  if (isUint8Array(value)) return { type: VARBINARY };
  if (Array.isArray(value)) return { element: ofAll(value) };
  if (isMap(value)) {
    const [key, item] = [value.keys(), value.values()].map((items) => guessedType(ofAll([...items])));
    return { type: { kind: 'map', key: key!, value: item! } };
  }
  if (!isRecord(value)) return 'text';
  const fields = Object.entries(value).map(([key, item]) => ({ name: fieldName(key), guess: guessOfGiven(item) }));
  return { fields: mergeFields([fields]), ordered: true };
}

function guessOfText(text: string): Guess {
  if (text === '') return 'nothing';
  if (BOOLEAN!.test(text)) return 'boolean';
  if (TIMESTAMP!.test(text)) return DATE!.test(text) ? 'date' : 'timestamp';
  return /^-?\d/.test(text) ? guessOf(parseJson(text) ?? text) : 'text';
}

/** Converts a given value to the form of a query's result. If it does not fit, throws a `Misfit` that names `path`. */
export function fitted(value: unknown, type: SqlType, path: string): Value {
  if (value === null || value === undefined) return null;
  // Some programs put quotes around every cell of a CSV file.
  if (value instanceof Untyped && value.text === '' && type.kind !== 'varchar' && type.kind !== 'varbinary')
    return null;
  const result = isNested(type) ? nested(value, type, path) : scalar(value, type);
  if (result !== undefined) return result;
  throw new Misfit(`${path} is ${typeName(type)}, which cannot hold ${shown(value)}${adviceFor(value, type)}`);
}

function adviceFor(value: unknown, type: SqlType): string {
  if (typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value))
    return ' (a number this large has lost digits, so write a bigint)';
  if (type.kind === 'date') return ` (write it as 2024-01-31${isDate(value) ? ', or as midnight in UTC' : ''})`;
  return type.kind === 'timestamp' ? ' (write it as 2024-01-31 10:00:00, with up to six decimals)' : '';
}

function nested(given: unknown, type: SqlType & { kind: 'array' | 'map' | 'row' }, path: string): Value | undefined {
  const value = given instanceof Untyped ? untypedJson(parseJson(given.text) ?? given.text) : given;
  if (type.kind === 'array')
    return Array.isArray(value)
      ? Array.from(value, (item, index) => fitted(item, type.element, `${path}[${index + 1}]`))
      : undefined;
  if (type.kind === 'row') {
    if (type.fields.some(({ name }) => name === '') && Array.isArray(value) && value.length === type.fields.length)
      return type.fields.map((field, index) => fitted(value[index], field.type, `${path}[${index + 1}]`));
    if (!isRecord(value)) return undefined;
    const names = type.fields.map(({ name }) => name);
    const members = byName(value, names, `${path} has no field`);
    return type.fields.map((field) => fitted(members.get(field.name), field.type, `${path}.${field.name}`));
  }
  const entries = isMap(value)
    ? [...value]
    : isRecord(value)
      ? Object.entries(value).map(([key, item]) => [new Untyped(key), item])
      : undefined;
  const pairs = entries?.map(([key, item]) => [
    fitted(key, type.key, `a key of ${path}`),
    fitted(item, type.value, `${path}[${shown(key)}]`),
  ]);
  const keys = new Set(pairs?.map(([key]) => key));
  return keys.has(null) || keys.size !== pairs?.length ? undefined : pairs;
}

/** Returns an object's members under the names that columns have. If `known` is given, any other name is refused. */
export function byName(record: object, known: string[] | undefined, refusal: string): Map<string, unknown> {
  const members = new Map<string, unknown>();
  for (const [key, item] of Object.entries(record)) {
    const name = known?.includes(key) ? key : fieldName(key);
    if (known && !known.includes(name)) throw new UserError(`${refusal} "${key}"${suggest(name, known)}`);
    if (members.has(name)) throw new UserError(`"${name}" is there twice, in two spellings; remove one`);
    members.set(name, item);
  }
  return members;
}

function untypedJson(json: Json): unknown {
  if (Array.isArray(json)) return json.map(untypedJson);
  if (isObject(json)) return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, untypedJson(item)]));
  return json === null || typeof json === 'string' ? json : new Untyped(String(json));
}

function scalar(value: unknown, type: SqlType): string | undefined {
  const text = value instanceof Untyped ? value.text : typeof value === 'string' ? value : undefined;
  // Half a surrogate pair has no form in UTF-8.
  if (text !== undefined && /\p{Surrogate}/u.test(text)) return undefined;
  switch (type.kind) {
    case 'varbinary':
      return isUint8Array(value) || text !== undefined
        ? Buffer.from(text ?? (value as Uint8Array)).toString('hex')
        : undefined;
    case 'boolean':
      return exact(typeof value === 'boolean' ? String(value) : text, type)?.toLowerCase();
    case 'date':
    case 'timestamp':
      if ('zoned' in type) return text;
      return exact(isDate(value) && !Number.isNaN(value.getTime()) ? value.toISOString() : text, type);
    case 'tinyint':
    case 'smallint':
    case 'integer':
    case 'bigint':
    case 'decimal':
    case 'real':
    case 'double':
      return number(text ?? numberText(value, type), type);
    default:
      return text;
  }
}

function numberText(value: unknown, type: SqlType): string | undefined {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'number') return undefined;
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return isFloating(type) ? value.toExponential() : undefined;
  return Object.is(value, -0) && isFloating(type) ? '-0' : String(value);
}

function number(text: string | undefined, type: SqlType): string | undefined {
  // In a file 1.000 may be a thousand, but here a point is a point.
  const fit = exact(text?.replace(/(?<=\d)\.0+$/, ''), isInteger(type) && type.kind !== 'integer' ? BIGINT : type);
  if (fit === undefined || !isFloating(type) || !/^[+-]?\d+$/.test(fit)) return fit;
  const held = type.kind === 'real' ? Math.fround(Number(fit)) : Number(fit);
  return BigInt(held) === BigInt(fit) ? fit : undefined;
}

const fitters = new WeakMap<SqlType, Fitter>();

/** Fits the text to the type by the rules for a declared column of a JSON file. */
function exact(text: string | undefined, type: SqlType): string | undefined {
  if (text === undefined) return undefined;
  if (!fitters.has(type)) fitters.set(type, fitterFor(type, true));
  return (fitters.get(type)!(text).value as string | null) ?? undefined;
}

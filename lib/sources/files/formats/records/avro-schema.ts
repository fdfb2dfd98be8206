import { LosslessNumber } from 'lossless-json';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  INTEGER,
  MAX_DECIMAL_DIGITS,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  VARBINARY,
  VARCHAR,
  type SqlType,
} from '../../../../sql/types.js';
import { guessedType, mergeGuesses, type Guess } from '../../../values/inference.js';
import { fieldName, type Json } from '../../../values/json-values.js';
import { dateText, decimalText, PER_SECOND, timestampText, timeText } from './encodings.js';

export type AvroSchema = string | AvroSchema[] | NamedSchema;

interface NamedSchema {
  type: AvroSchema;
  name?: string;
  namespace?: string;
  logicalType?: string;
  precision?: number;
  scale?: number;
  fields?: { name: string; type: AvroSchema }[];
  items?: AvroSchema;
  values?: AvroSchema;
}

/** A conversion holds the type of an Avro schema, and turns a decoded value into JSON that keeps every digit. */
export interface Conversion {
  guess: Guess;
  toJson: (value: unknown) => Json;
}

const number = (value: unknown): Json =>
  typeof value === 'number' && !Number.isFinite(value)
    ? String(value)
    : new LosslessNumber(Object.is(value, -0) ? '-0.0' : String(value));
const base64 = (value: unknown): Json => (value as Buffer).toString('base64');
const same = (value: unknown): Json => value as Json;
const as = (type: SqlType, toJson: Conversion['toJson']): Conversion => ({ guess: { type }, toJson });

const PRIMITIVES = new Map<string, Conversion>([
  ['null', { guess: 'nothing', toJson: same }],
  ['boolean', as(BOOLEAN, same)],
  ['int', as(INTEGER, number)],
  ['long', as(BIGINT, number)],
  ['float', as({ kind: 'real' }, number)],
  ['double', as(DOUBLE, number)],
  ['bytes', as(VARBINARY, base64)],
  ['fixed', as(VARBINARY, base64)],
  ['string', as(VARCHAR, same)],
  ['enum', as(VARCHAR, same)],
]);
const UNITS: Record<string, bigint> = {
  millis: PER_SECOND.milliseconds,
  micros: PER_SECOND.microseconds,
  nanos: PER_SECOND.nanoseconds,
};

/** Holds the named types so far, and the namespace in force. A type that is still being defined maps to undefined. */
interface Names {
  types: Map<string, Conversion | undefined>;
  namespace: string;
}

function fullName(name: string, namespace: string): string {
  return name.includes('.') || !namespace || PRIMITIVES.has(name) ? name : `${namespace}.${name}`;
}

export function conversionOf(schema: AvroSchema, named: Names = { types: new Map(), namespace: '' }): Conversion {
  if (Array.isArray(schema)) return unionOf(schema, named);
  if (typeof schema === 'string') {
    const conversion = PRIMITIVES.get(schema) ?? named.types.get(fullName(schema, named.namespace));
    if (!conversion) throw new Error(`its type ${schema} holds itself, which a table cannot`);
    return conversion;
  }
  const name = schema.name && fullName(schema.name, schema.namespace ?? named.namespace);
  if (name) named.types.set(name, undefined);
  const inside = name ? { ...named, namespace: name.replace(/\.?[^.]*$/, '') } : named;
  const conversion = logicalOf(schema) ?? nestedOf(schema, inside) ?? conversionOf(schema.type, named);
  if (name) named.types.set(name, conversion);
  return conversion;
}

/** A logical type on the wrong base type is ignored, as the specification asks. */
function logicalOf({ type, logicalType = '', precision = 0, scale = 0 }: NamedSchema): Conversion | undefined {
  if (!(logicalType === 'decimal' ? ['bytes', 'fixed'] : ['int', 'long']).includes(type as string)) return undefined;
  const count = (value: unknown): bigint => BigInt(value as number);
  const [, local, kind, unit = ''] = /^(local-)?(timestamp|time)-(millis|micros|nanos)$/.exec(logicalType) ?? [];
  if (kind === 'timestamp')
    return as(local ? TIMESTAMP_NTZ : TIMESTAMP, (value) => timestampText(count(value), UNITS[unit]!));
  if (kind === 'time') return as(VARCHAR, (value) => timeText(count(value), UNITS[unit]!));
  if (logicalType === 'date') return as(DATE, (value) => dateText(count(value)));
  if (logicalType !== 'decimal') return undefined;
  return as(precision <= MAX_DECIMAL_DIGITS ? decimal(precision, scale) : VARCHAR, (value) =>
    decimalText(value as Buffer, scale),
  );
}

function nestedOf({ fields, items, values }: NamedSchema, named: Names): Conversion | undefined {
  if (fields) {
    const parts = fields.map(({ name, type }) => ({ name, ...conversionOf(type, named) }));
    return {
      guess: { fields: parts.map(({ name, guess }) => ({ name: fieldName(name), guess })), ordered: true },
      toJson: (record) =>
        Object.fromEntries(parts.map(({ name, toJson }) => [name, toJson((record as Record<string, unknown>)[name])])),
    };
  }
  const inner = items ?? values;
  if (!inner) return undefined;
  const { guess, toJson } = conversionOf(inner, named);
  if (items) return { guess: { element: guess }, toJson: (list) => (list as unknown[]).map(toJson) };
  return as({ kind: 'map', key: VARCHAR, value: guessedType(guess) }, (map) =>
    Object.fromEntries(Object.entries(map as object).map(([key, value]) => [key, toJson(value)])),
  );
}

/** A union has the type that holds all its branches, which may be text. Its values come as `{ branch: value }`. */
function unionOf(schemas: AvroSchema[], named: Names): Conversion {
  const branchName = (schema: AvroSchema): string => {
    if (typeof schema === 'string') return fullName(schema, named.namespace);
    const { name, namespace = named.namespace, type } = schema as NamedSchema;
    return name ? fullName(name, namespace) : (type as string);
  };
  const branches = new Map(schemas.map((schema) => [branchName(schema), conversionOf(schema, named)]));
  return {
    guess: [...branches.values()].map(({ guess }) => guess).reduce(mergeGuesses, 'nothing'),
    toJson(wrapped) {
      const [branch, value] = Object.entries((wrapped ?? { null: null }) as Record<string, unknown>)[0]!;
      return branches.get(branch)!.toJson(value);
    },
  };
}

import { LosslessNumber } from 'lossless-json';
import type { Field, SqlType } from '../../sql/types.js';
import {
  fieldName,
  isObject,
  isRepresentable,
  jsonText,
  wholeMatch,
  type Json,
  type JsonObject,
} from './json-values.js';
import { patternFor } from './scalars.js';
import { respeller, type Conventions } from './spellings.js';

/** Fitting splits a JSON value into the part that fits a type and the parts that do not. */
export interface Fitted {
  /** Every scalar in `value` is text that DuckDB converts exactly. */
  value: unknown;
  misfits?: Json;
  /** The type has no field for these members. */
  extras?: Json;
}

export type Fitter = (value: Json) => Fitted;

const NOTHING: Fitted = { value: null };

export function fitterFor(type: SqlType, declared: boolean, conventions: Conventions = {}): Fitter {
  const fit = nonNullFitter(type, declared, conventions);
  return (value) => (value === null ? NOTHING : (fit(value) ?? { value: null, misfits: value }));
}

function nonNullFitter(
  type: SqlType,
  declared: boolean,
  conventions: Conventions,
): (value: Json) => Fitted | undefined {
  switch (type.kind) {
    case 'varchar':
      return (value) => {
        const text = typeof value === 'string' ? value : jsonText(value);
        // Half a surrogate pair has no form in UTF-8.
        return /\p{Surrogate}/u.test(text) ? undefined : { value: text };
      };
    case 'row': {
      const fit = recordFitter(
        type.fields.map((field) => ({ ...field, declared, key: field.name })),
        fieldName,
        conventions,
      );
      return (value) => (isObject(value) ? fit(value) : undefined);
    }
    case 'array': {
      const fit = fitterFor(type.element, declared, conventions);
      return (value) => (Array.isArray(value) ? together(value, value.map(fit), (values) => values) : undefined);
    }
    case 'map': {
      const [fitKey, fitValue] = [fitterFor(type.key, true), fitterFor(type.value, declared, conventions)];
      return (value) => {
        if (!isObject(value)) return undefined;
        const keys = Object.keys(value).map((key) => fitKey(key).value);
        if (keys.includes(null) || new Set(keys).size < keys.length) return undefined;
        return together(value, Object.values(value).map(fitValue), (values) =>
          Object.fromEntries(keys.map((key, index) => [key as string, values[index]])),
        );
      };
    }
    default:
      return scalarFitter(type, declared, conventions);
  }
}

/** An array or map is rescued whole if any part of it is, which keeps the positions and keys. */
function together(whole: Json, parts: Fitted[], assemble: (values: unknown[]) => unknown): Fitted {
  const value = assemble(parts.map((part) => part.value));
  if (parts.some(({ misfits }) => misfits !== undefined)) return { value, misfits: whole };
  return parts.some(({ extras }) => extras !== undefined) ? { value, extras: whole } : { value };
}

/** Fits an object to fields. Each field's value is put under its `key`. */
export function recordFitter(
  fields: (Field & { declared: boolean; key: string })[],
  nameOf: (key: string) => string,
  conventions: Conventions = {},
): (object: JsonObject) => Fitted & { misfits?: JsonObject; extras?: JsonObject } {
  const byName = new Map(
    fields.map(({ name, type, declared, key }) => [name, { key, fit: fitterFor(type, declared, conventions) }]),
  );
  return (object) => {
    const value = Object.create(null) as Record<string, unknown>;
    let misfits: JsonObject | undefined;
    let extras: JsonObject | undefined;
    for (const [written, item] of Object.entries(object)) {
      if (item === null) continue;
      const field = byName.get(nameOf(written));
      // If a record spells one name in two ways, the first spelling gets the column.
      const fitted = !field
        ? { value: null, extras: item }
        : Object.hasOwn(value, field.key)
          ? { value: null, misfits: item }
          : field.fit(item);
      if (field && fitted.value !== null) value[field.key] = fitted.value;
      if (fitted.misfits !== undefined) (misfits ??= {})[written] = fitted.misfits;
      if (fitted.extras !== undefined) (extras ??= {})[written] = fitted.extras;
    }
    return { value, misfits, extras };
  };
}

function scalarFitter(type: SqlType, declared: boolean, conventions: Conventions): (value: Json) => Fitted | undefined {
  const pattern = wholeMatch(
    patternFor(type, declared) ?? '([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?',
  );
  const respell = ['date', 'timestamp'].includes(type.kind) ? respeller(type, conventions) : undefined;
  return (given) => {
    const value = (typeof given === 'string' && respell?.(given)) || given;
    const written =
      value instanceof LosslessNumber
        ? value.value
        : typeof value === 'boolean' || (declared && typeof value === 'string')
          ? String(value)
          : undefined;
    const text =
      written !== undefined && declared && ['integer', 'bigint', 'decimal'].includes(type.kind)
        ? withoutExponent(written)
        : written;
    const exact = text !== undefined && pattern.test(text) ? exactText(text, type) : undefined;
    return exact === undefined ? undefined : { value: exact };
  };
}

/** Writes `1.5e3` as `1500`. */
function withoutExponent(number: string): string {
  const [, sign, whole, fraction = '', exponent] = /^(-?)(\d+)(?:\.(\d+))?[eE]([+-]?\d{1,2})$/.exec(number) ?? [];
  if (whole === undefined) return number;
  const point = whole.length + Number(exponent);
  const digits = ('0'.repeat(Math.max(1 - point, 0)) + whole + fraction).padEnd(point, '0');
  return `${sign}${digits.slice(0, Math.max(point, 1))}.${digits.slice(Math.max(point, 1))}`;
}

/** Returns undefined for text that has the right form but lies outside the type's range. */
function exactText(text: string, type: SqlType): string | undefined {
  switch (type.kind) {
    case 'integer':
    case 'bigint': {
      const number = BigInt(text.split('.')[0]!);
      return number === BigInt.asIntN(type.kind === 'integer' ? 32 : 64, number) ? String(number) : undefined;
    }
    case 'decimal':
      return /^[+-]?0*(\d*)/.exec(text)![1]!.length <= type.precision - type.scale ? text : undefined;
    case 'real':
    case 'double':
      return isRepresentable(text, type.kind === 'real' ? Math.fround : Number) ? text : undefined;
    case 'date':
      return utcTimestamp(text)?.slice(0, 10);
    case 'timestamp':
      return utcTimestamp(text);
    case 'varbinary':
      return Buffer.from(text, 'base64').toString('hex').replace(/../g, '\\x$&');
    default:
      return text;
  }
}

function utcTimestamp(text: string): string | undefined {
  const [, day, time = '00:00', seconds = ':00', fraction = '', hours = '+00', minutes = '00'] =
    /^(.{10})(?:.(.{5})(:\d\d)?(\.\d{1,6})?0* ?(?:([+-]\d\d):?(\d\d)?)?)?/.exec(text)!;
  const instant = new Date(`${day}T${time}${seconds}${hours}:${minutes}`);
  // Date would roll 30 February over into March.
  if (Number.isNaN(instant.getTime()) || !new Date(`${day}T00:00Z`).toISOString().startsWith(day!)) return undefined;
  return `${instant.toISOString().slice(0, 19).replace('T', ' ')}${fraction}`;
}

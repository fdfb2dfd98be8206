import { LosslessNumber } from 'lossless-json';
import type { Field, SqlType } from '../../sql/types.js';
import { fieldName, isNullValue, isObject, jsonText, type Json, type JsonObject } from './json-values.js';
import { setMember } from './json/parser.js';
import { scalarFitter } from './scalar-fitting.js';
import type { Conventions, Evidence } from './spellings.js';

/** Fitting splits a JSON value into the part that fits a type and the parts that do not. */
export interface Fitted {
  /** Every scalar in `value` is text that DuckDB converts exactly. */
  value: unknown;
  misfits?: Json;
  /** The type has no field for these members. */
  extras?: Json;
}

export type Fitter = (value: Json) => Fitted;

export interface JsonConventions extends Conventions {
  /** A scalar that is written so means NULL. */
  nullValue?: string;
  /** This is shown each string that stands where a number or a time is declared. */
  onText?: Evidence['see'];
}

const NOTHING: Fitted = { value: null };

export function fitterFor(type: SqlType, declared: boolean, conventions: JsonConventions = {}): Fitter {
  const fit = nonNullFitter(type, declared, conventions);
  const { nullValue } = conventions;
  return (value) =>
    value === null || isNullValue(value, nullValue) ? NOTHING : (fit(value) ?? { value: null, misfits: value });
}

function nonNullFitter(
  type: SqlType,
  declared: boolean,
  conventions: JsonConventions,
): (value: Json) => Fitted | undefined {
  switch (type.kind) {
    case 'varchar':
      return (value) => {
        const text =
          typeof value === 'string' ? value : value instanceof LosslessNumber ? value.value : jsonText(value);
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
    default: {
      // JSON infers no times, so a column of them has its type from a format that has checked the spelling.
      const takesText = declared || type.kind === 'date' || type.kind === 'timestamp';
      const [fit, { onText }] = [scalarFitter(type, takesText, conventions), conventions];
      if (!onText || !takesText) return fit;
      return (value) => {
        if (typeof value === 'string') onText(value, type, fit);
        return fit(value);
      };
    }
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
  conventions: JsonConventions = {},
): (object: JsonObject) => Fitted & { misfits?: JsonObject; extras?: JsonObject } {
  const byName = new Map(
    fields.map(({ name, type, declared, key }) => [name, { key, fit: fitterFor(type, declared, conventions) }]),
  );
  return (object) => {
    const value = Object.create(null) as Record<string, unknown>;
    let misfits: JsonObject | undefined;
    let extras: JsonObject | undefined;
    for (const [written, item] of Object.entries(object)) {
      if (item === null || isNullValue(item, conventions.nullValue)) continue;
      const field = byName.get(nameOf(written));
      // If a record spells one name in two ways, the first spelling gets the column.
      const fitted = !field
        ? { value: null, extras: item }
        : Object.hasOwn(value, field.key)
          ? { value: null, misfits: item }
          : field.fit(item);
      if (field && fitted.value !== null) value[field.key] = fitted.value;
      if (fitted.misfits !== undefined) setMember((misfits ??= {}), written, fitted.misfits);
      if (fitted.extras !== undefined) setMember((extras ??= {}), written, fitted.extras);
    }
    return { value, misfits, extras };
  };
}

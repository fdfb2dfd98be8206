import { isUtf8 } from 'node:buffer';
import { storableName } from '../../../sql/storage.js';
import type { Field } from '../../../sql/types.js';
import { recordFitter } from '../../values/json-fitting.js';
import { isObject, membersText, parseJson, type JsonObject } from '../../values/json-values.js';

export interface ParsedValue {
  /** Every scalar in `parsed` is text that DuckDB converts exactly. */
  parsed?: unknown;
  /** `rescued` is JSON of whatever `parsed` does not hold. */
  rescued?: string;
}

/** Reads messages' values as JSON objects with these fields, by the rules for JSON files. */
export function valueParser(fields: Field[]): (value: Buffer | null) => ParsedValue {
  const names = new Set(fields.map(({ name }) => name));
  const fit = recordFitter(
    fields.map((field) => ({ ...field, declared: true, key: field.name })),
    (key) => (names.has(key) ? key : storableName(key)),
  );
  return (bytes) => {
    if (bytes === null) return {};
    if (!isUtf8(bytes)) return { rescued: JSON.stringify({ _corrupt_record_base64: bytes.toString('base64') }) };
    let repeatsKey = false;
    const record = parseJson(bytes.toString(), () => (repeatsKey = true));
    // Of two values under one key, one would be lost.
    if (!isObject(record) || repeatsKey) return { rescued: JSON.stringify({ _corrupt_record: bytes.toString() }) };
    const { value, misfits, extras } = fit(record);
    // A nested object can have both misfits and extras, and its key can stand only once, so it is rescued whole.
    const both = Object.keys(misfits ?? {}).filter((key) => extras && Object.hasOwn(extras, key));
    const left = {
      ...(misfits as JsonObject),
      ...(extras as JsonObject),
      ...Object.fromEntries(both.map((key) => [key, record[key]!])),
    };
    return { parsed: value, rescued: (misfits ?? extras) && `{${membersText(left)}}` };
  };
}

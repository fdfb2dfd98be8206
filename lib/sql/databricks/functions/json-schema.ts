import { isLosslessNumber, parse } from 'lossless-json';
import { storableName } from '../../storage.js';
import { arrayOf, BIGINT, BOOLEAN, DOUBLE, sameType, UNKNOWN, VARCHAR, type Field, type SqlType } from '../../types.js';
import type { CallSite } from './rule.js';

/** Returns the type that schema_of_json gives a sample. */
export function inferredType(sample: string, call: CallSite): SqlType {
  let value: unknown;
  try {
    value = parse(sample);
  } catch {
    call.refuse('with a sample that is not strict JSON');
  }
  return settled(typeOf(value, call));
}

function typeOf(value: unknown, call: CallSite): SqlType {
  if (value === null || value === '') return UNKNOWN;
  if (isLosslessNumber(value))
    return /[.e]/i.test(value.value)
      ? DOUBLE
      : value.value.length < 19
        ? BIGINT
        : call.refuse('with so long a number in its sample');
  if (Array.isArray(value)) return arrayOf(value.map((item) => typeOf(item, call)).reduce(merged, UNKNOWN));
  if (typeof value !== 'object') return typeof value === 'boolean' ? BOOLEAN : VARCHAR;
  if (new Set(Object.keys(value).map(storableName)).size < Object.keys(value).length)
    call.refuse('with keys in its sample that differ only in case or punctuation');
  return sortedRow(
    Object.entries(value).map(([written, item]) => ({
      name: storableName(written),
      written,
      type: typeOf(item, call),
    })),
  );
}

function sortedRow(fields: Field[]): SqlType {
  return { kind: 'row', fields: fields.toSorted((a, b) => (a.written! < b.written! ? -1 : 1)) };
}

function merged(a: SqlType, b: SqlType): SqlType {
  if (a.kind === 'unknown' || b.kind === 'unknown' || sameType(a, b)) return a.kind === 'unknown' ? b : a;
  if (a.kind === 'array' && b.kind === 'array') return arrayOf(merged(a.element, b.element));
  if (a.kind !== 'row' || b.kind !== 'row')
    return [a, b].every(({ kind }) => kind === 'bigint' || kind === 'double') ? DOUBLE : VARCHAR;
  const fields = new Map<string, Field>();
  for (const field of [...a.fields, ...b.fields])
    fields.set(field.name, { ...field, type: merged(fields.get(field.name)?.type ?? UNKNOWN, field.type) });
  return sortedRow([...fields.values()]);
}

/** A type that the sample leaves open becomes text. */
function settled(type: SqlType): SqlType {
  if (type.kind === 'row')
    return { ...type, fields: type.fields.map((field) => ({ ...field, type: settled(field.type) })) };
  return type.kind === 'array' ? arrayOf(settled(type.element)) : type.kind === 'unknown' ? VARCHAR : type;
}

import { arrayOf, VARCHAR, type Field, type SqlType } from '../../../sql/types.js';
import type { SchemaHint } from '../definition/source.js';

/** Applies each hint's type to the columns. A hint adds a column or field that is not there. */
export function withHints(columns: Field[], hints: SchemaHint[]): Field[] {
  return hints.reduce((fields, { path, type }) => withHint(fields, path, type), columns);
}

function withHint(fields: Field[], [name, ...rest]: string[], hinted: SqlType): Field[] {
  const hintedField = (type: SqlType | undefined): Field => ({ name: name!, type: inside(type, rest, hinted) });
  return fields.some((field) => field.name === name)
    ? fields.map((field) => (field.name === name ? hintedField(field.type) : field))
    : [...fields, hintedField(undefined)];
}

function inside(type: SqlType | undefined, path: string[], hinted: SqlType): SqlType {
  const [step, ...rest] = path;
  if (step === undefined) return hinted;
  if (type?.kind === 'map' && (step === 'key' || step === 'value'))
    return { ...type, [step]: inside(type[step], rest, hinted) };
  if (step === 'element' && type?.kind !== 'row')
    return arrayOf(inside(type?.kind === 'array' ? type.element : VARCHAR, rest, hinted));
  return { kind: 'row', fields: withHint(type?.kind === 'row' ? type.fields : [], path, hinted) };
}

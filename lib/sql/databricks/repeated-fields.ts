// Databricks lets a struct repeat a name, as in `(a.id, b.id)`, while nothing reads or stores it. Here each repeat gets
// a name of its own, and keeps the user's for JSON.
import { SqlError } from '../../common/errors.js';
import { typesWithin, type Field } from '../types.js';

const REPEAT = /__repeat_\d+$/;
const WAY_OUT = 'rename one, as in struct(a.id, b.id AS other_id)';

export function withDistinctNames(fields: Field[]): Field[] {
  return fields.map((field, index) =>
    fields.findIndex(({ name }) => name === field.name) < index
      ? { ...field, name: `${field.name}__repeat_${index}`, written: field.written ?? field.name }
      : field,
  );
}

function repeatedNames(fields: Field[]): string[] {
  return fields.flatMap(({ name }) => (REPEAT.test(name) ? name.replace(REPEAT, '') : []));
}

export function checkUnambiguous(fields: Field[], name: string, offset: number): void {
  if (repeatedNames(fields).includes(name)) throw new SqlError(`the field "${name}" is ambiguous; ${WAY_OUT}`, offset);
}

/** Checks the columns that a query gives to its dataset. */
export function checkNoRepeats(columns: Field[], offset: number): void {
  const [name] = typesWithin({ kind: 'row', fields: columns }).flatMap((type) =>
    type.kind === 'row' ? repeatedNames(type.fields) : [],
  );
  if (name) throw new SqlError(`a dataset cannot hold a struct with two fields named "${name}"; ${WAY_OUT}`, offset);
}

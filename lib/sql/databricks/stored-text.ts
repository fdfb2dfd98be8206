import { literal } from '../quote.js';
import { typesWithin, VARCHAR, type SqlType } from '../types.js';
import { failure, fieldOf, refusal, sharing, structOf, type Value } from './values.js';

export function limitsLength(type: SqlType): boolean {
  return typesWithin(type).some((part) => 'length' in part);
}

/** Limits a value's text to the lengths of its column's CHAR(n) and VARCHAR(n). A table does so; a cast does not. */
export function withinLengths(value: Value, declared: SqlType, column: string): Value {
  if (!limitsLength(declared)) return value;
  return sharing([value], (shared) => ({ sql: checked(shared, declared, column), type: value.type }));
}

function checked(value: Value, declared: SqlType, column: string): string {
  const { sql, type } = value;
  const inner = (part: Value, partType: SqlType): string =>
    limitsLength(partType) ? checked(part, partType, column) : part.sql;
  if (type.kind === 'array' && declared.kind === 'array')
    return `transform(${sql}, _x -> ${inner({ sql: '_x', type: type.element }, declared.element)})`;
  if (type.kind === 'map' && declared.kind === 'map') {
    const keyed = `transform_keys(${sql}, (_k, _x) -> ${inner({ sql: '_k', type: type.key }, declared.key)})`;
    return `transform_values(${keyed}, (_k, _x) -> ${inner({ sql: '_x', type: type.value }, declared.value)})`;
  }
  if (type.kind === 'row' && declared.kind === 'row') {
    const fields = type.fields.map((field, index) => ({
      ...field,
      sql: inner(fieldOf(value, field), declared.fields[index]!.type),
    }));
    return `if(${sql} IS NOT NULL, ${structOf(fields).sql})`;
  }
  if (!('length' in declared)) return sql;
  const { kind, length = 0 } = declared;
  const named = `${column}, which is ${kind.toUpperCase()}(${length})`;
  const tooLong = failure(literal(`A value is too long for ${named}; declare it STRING`), VARCHAR);
  // Databricks pads a short CHAR value and what it is compared with. Readers here would not know to pad the latter.
  const tooShort =
    kind === 'char'
      ? ` WHEN length(${sql}) < ${length} OR ${sql} LIKE '% ' THEN ${refusal(`padding a value for ${named}; declare it VARCHAR(${length}) or STRING`, VARCHAR)}`
      : '';
  return `(CASE WHEN replace(substr(${sql}, ${length + 1}), ' ', '') <> '' THEN ${tooLong}${tooShort} ELSE substr(${sql}, 1, ${length}) END)`;
}

// Databricks puts a NULL within a struct or an array first. Athena may fail to compare one, so each member is given a
// flag that says whether it is there, and a stand-in if it is not.
import { isFloating, isNumeric } from '../coercion.js';
import { isNested, type SqlType } from '../types.js';
import { nanAs } from './nan.js';
import { castTo, fieldOf, sharing, type Value } from './values.js';

function standIn(type: SqlType): string {
  if (isNumeric(type) || type.kind === 'boolean') return castTo('0', type).sql;
  if (type.kind === 'date' || type.kind === 'timestamp') return castTo("DATE '1970-01-01'", type).sql;
  return type.kind === 'varbinary' ? "X''" : "''";
}

/** Builds a value with no NULL or NaN in it, which sorts as the given one does on Databricks. */
function flagged(value: Value): string {
  const { sql, type } = value;
  if (isFloating(type))
    return `ROW(${sql} IS NOT NULL, if(NOT is_nan(${sql}), ${sql}, ${castTo('infinity()', type).sql}), coalesce(is_nan(${sql}), false))`;
  const content =
    type.kind === 'row'
      ? `ROW(${type.fields.map((field) => flagged(fieldOf(value, field))).join(', ')})`
      : type.kind === 'array'
        ? `coalesce(transform(${sql}, _x -> ${flagged({ sql: '_x', type: type.element })}), ARRAY[])`
        : `coalesce(${sql}, ${standIn(type)})`;
  return `ROW(${sql} IS NOT NULL, ${content})`;
}

/** Undoes `flagged`. */
function unflagged(sql: string, type: SqlType): string {
  if (isFloating(type)) return `if(${sql}[1], if(${sql}[3], ${nanAs(type)}, ${sql}[2]))`;
  const content =
    type.kind === 'row'
      ? castTo(
          `ROW(${type.fields.map((field, index) => unflagged(`${sql}[2][${index + 1}]`, field.type)).join(', ')})`,
          type,
        ).sql
      : type.kind === 'array'
        ? `transform(${sql}[2], _x -> ${unflagged('_x', type.element)})`
        : `${sql}[2]`;
  return `if(${sql}[1], ${content})`;
}

/** Returns what to compare in place of a value. NULL stays NULL. */
export function orderKey(value: Value): string {
  return isNested(value.type) ? flaggedKey(value) : value.sql;
}

/** Works like `orderKey`, but for an aggregate, which unlike ORDER BY would skip a NaN. */
export function rankKey(value: Value): string {
  return isFloating(value.type) ? flaggedKey(value) : orderKey(value);
}

function flaggedKey(value: Value): string {
  return sharing([value], (whole) => ({ sql: `if(${whole.sql} IS NOT NULL, ${flagged(whole)})`, type: value.type }))
    .sql;
}

/** Sorts an array of structs or arrays, with its NULLs first. */
export function sortedNested(array: string, element: SqlType): string {
  const keys = `transform(${array}, _x -> ${flagged({ sql: '_x', type: element })})`;
  return `transform(array_sort(${keys}), _x -> ${unflagged('_x', element)})`;
}

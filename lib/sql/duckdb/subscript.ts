import { SqlError } from '../../common/errors.js';
import { BIGINT, typeName } from '../types.js';
import { strict } from './binding.js';
import { coerce, coerceTo, unify } from './casts.js';
import { failIf, message } from './failures.js';
import { fieldOf, typed, type Typed, type TypeOf } from './values.js';

/** Translates `x[i]`. Where DuckDB would give NULL for a missing element, Athena fails. */
export function subscript(base: Typed, index: Typed, offset: number): Typed {
  const { sql, type } = base;
  if (type.kind === 'array') {
    const element = strict([sql, coerceTo(index, BIGINT, 'an array subscript', offset).sql], (list, at) =>
      failIf(
        `${at} NOT BETWEEN 1 AND len(${list})`,
        message`Array subscript ${at} is outside 1 to ${`len(${list})`}; element_at gives NULL instead`,
        `${list}[${at}]`,
      ),
    );
    return typed(element, type.element);
  }
  if (type.kind === 'map') {
    const value = strict(mapAndKey(sql, type, index, offset), (map, key) =>
      failIf(
        `NOT map_contains(${map}, ${key})`,
        message`Key not present in map: ${key}; element_at gives NULL instead`,
        `${map}[${key}]`,
      ),
    );
    return typed(value, type.value);
  }
  const position = index.type.kind === 'integer' ? Number(index.constant) - 1 : -1;
  if (type.kind === 'row' && type.fields[position]) return fieldOf(base, position);
  throw new SqlError(`this subscript does not apply to ${typeName(type)}`, offset);
}

/** Returns a map and a key to look up in it, with the keys of both in one type. */
export function mapAndKey(map: string, type: TypeOf<'map'>, key: Typed, offset: number): [string, string] {
  const common = unify([type.key, key.type], 'a map lookup', offset);
  return [coerce({ sql: map, type }, { ...type, key: common }).sql, coerce(key, common).sql];
}

import { SqlError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import type { Name } from '../ast.js';
import { storableName } from '../storage.js';
import { arrayOf, INTEGER, typeName } from '../types.js';
import { cast } from './casts.js';
import { checkUnambiguous } from './repeated-fields.js';
import { fieldOf, text, type Site, type Value } from './values.js';

/** Translates `base.name`, which reads a struct's field or a map's entry. On an array it reads from each element. */
export function member(base: Value, name: Pick<Name, 'value' | 'written'>, site: Site): Value {
  const { type } = base;
  if (type.kind === 'map') return subscript(base, text(name.written), site);
  if (type.kind === 'array') {
    const each = member({ sql: '_x', type: type.element }, name, site);
    return { sql: `transform(${base.sql}, _x -> ${each.sql})`, type: arrayOf(each.type) };
  }
  if (type.kind !== 'row')
    throw new SqlError(
      `${typeName(type)} has no fields, so there is no .${name.written}; for JSON text write :${name.written}`,
      site.offset,
    );
  checkUnambiguous(type.fields, name.value, site.offset);
  const field = type.fields.find((candidate) => candidate.name === name.value);
  if (field) return fieldOf(base, field);
  throw new SqlError(
    `there is no field "${name.written}"${suggest(
      name.value,
      type.fields.map((each) => each.name),
    )}`,
    site.offset,
  );
}

/** Arrays count from zero. */
export function subscript(base: Value, index: Value, site: Site): Value {
  const { type } = base;
  if (type.kind === 'map')
    return { sql: `element_at(${base.sql}, ${cast(index, type.key, site).sql})`, type: type.value };
  if (index.type.kind === 'varchar' && index.constant !== undefined)
    return member(base, { value: storableName(index.constant), written: index.constant }, site);
  if (type.kind !== 'array') throw new SqlError(`${typeName(type)} has no elements`, site.offset);
  const at = cast(index, INTEGER, site);
  const position =
    Number(at.constant) >= 0
      ? String(Number(at.constant) + 1)
      : site.ansi
        ? `greatest(${at.sql} + 1, 0)`
        : `nullif(greatest(${at.sql} + 1, 0), 0)`;
  return { sql: site.ansi ? `${base.sql}[${position}]` : `element_at(${base.sql}, ${position})`, type: type.element };
}

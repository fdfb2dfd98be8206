import { messageOf, SqlError } from '../../common/errors.js';
import type { Name, SelectItem } from '../ast.js';
import { typeName } from '../types.js';
import { relationNamed, translate } from './expression.js';
import { columnsOf, type Column, type Scope } from './scope.js';
import { fieldOf, structOf, type Value } from './values.js';

/** Returns the columns that `*`, `table.*` or `struct.*` stands for, less those that EXCEPT names. */
export function starColumns(
  { of, except = [], matching, start }: SelectItem & { kind: 'star' },
  scope: Scope,
): Column[] {
  const relation = of && relationNamed(of, scope);
  const columns =
    of && !relation
      ? fieldsOf(translate(of, scope), start)
      : relation
        ? columnsOf(relation, scope.columns).filter(({ hidden }) => !hidden)
        : scope.columns.filter(isShown);
  if (matching !== undefined) return columns.filter(matches(matching, start));
  return except.reduce((kept, path) => without(kept, path, scope), columns);
}

export function isShown({ hidden, qualifiedOnly }: Column): boolean {
  return !hidden && !qualifiedOnly;
}

function matches(pattern: string, offset: number): (column: Column) => boolean {
  // Names match in any case, and JavaScript has no possessive `?+`, which the usual way to leave a column out has.
  const source = pattern.replace(/^\(\?i\)/, '').replace(/^(\([^()]*\))\?\+/, '(?=($1?))\\1');
  try {
    const whole = new RegExp(`^(?:${source})$`, 'i');
    return ({ name, written }) => whole.test(written ?? name);
  } catch (error) {
    throw new SqlError(`colRegex() cannot use this pattern: ${messageOf(error)}`, offset);
  }
}

export function fieldsOf(struct: Value, offset: number): Column[] {
  if (struct.type.kind !== 'row')
    throw new SqlError(`a table or a struct is needed here, not ${typeName(struct.type)}`, offset);
  return struct.type.fields.map((field) => ({ ...field, ...fieldOf(struct, field) }));
}

function without(columns: Column[], path: Name[], scope: Scope): Column[] {
  const relation =
    path.length > 1 && columns.some((column) => column.relation === path[0]!.value) ? path[0]!.value : undefined;
  const [name, ...deeper] = path.slice(relation ? 1 : 0) as [Name, ...Name[]];
  const target = columns.find((column) => column.name === name.value && (!relation || column.relation === relation));
  if (!target) throw scope.missing(name, relation);
  if (deeper.length === 0)
    return columns.filter((column) => column.name !== name.value || (relation && column.relation !== relation));
  const { sql, type } = structOf(without(fieldsOf(target, name.start), deeper, scope));
  return columns.map((column) =>
    column === target ? { ...target, sql: `if(${target.sql} IS NOT NULL, ${sql})`, type } : column,
  );
}

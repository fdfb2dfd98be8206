import { asDecimal, commonType, fitsWithin, isFloating, isNumeric } from './coercion.js';
import { typesByName } from './storage.js';
import { arrayOf, DOUBLE, sameType, shownType, typeName, type Field, type SqlType } from './types.js';

export type ScalarRule = (stored: SqlType, incoming: SqlType) => SqlType | undefined;

/** Returns the wider of two scalar types. A double counts as wider than an integer, which it is for up to 15 digits. */
export function widerScalar(a: SqlType, b: SqlType): SqlType | undefined {
  if (fitsWithin(b, a)) return a;
  if (isNumeric(a) && isNumeric(b) && (isFloating(a) || isFloating(b)))
    return a.kind === 'decimal' || b.kind === 'decimal' ? undefined : DOUBLE;
  const common = commonType(a, b);
  return common && (common.kind !== 'decimal' || (fitsWithin(a, common) && fitsWithin(b, common))) ? common : undefined;
}

/** Returns the narrowest type that holds every value of both types exactly. */
export function exactlyWider(a: SqlType, b: SqlType): SqlType | undefined {
  const times = [a, b]
    .map(({ kind }) => kind)
    .sort()
    .join();
  if (times === 'date,timestamp') return a.kind === 'date' ? b : a;
  return [a, b, commonType(a, b)].find((type) => type && fitsWithin(a, type) && fitsWithin(b, type));
}

export const keptScalar: ScalarRule = (stored, incoming) => (fitsWithin(incoming, stored) ? stored : undefined);

/**
 * Returns `stored` with the fields that `incoming` adds at any depth, and its scalars as `rule` has them. Returns
 * undefined if the types clash.
 */
export function merged(stored: SqlType, incoming: SqlType, rule: ScalarRule): SqlType | undefined {
  if (stored.kind === 'array' && incoming.kind === 'array') {
    const element = merged(stored.element, incoming.element, rule);
    return element && arrayOf(element);
  }
  if (stored.kind === 'map' && incoming.kind === 'map') {
    const value = keptScalar(stored.key, incoming.key) && merged(stored.value, incoming.value, rule);
    return value && { ...stored, value };
  }
  if (stored.kind !== 'row' || incoming.kind !== 'row') return rule(stored, incoming);
  const [known, others] = [typesByName(stored.fields), typesByName(incoming.fields)];
  const fields = stored.fields.flatMap(({ name, type }): Field[] => {
    const other = others.get(name);
    const both = other ? merged(type, other, rule) : type;
    return both ? [{ name, type: both }] : [];
  });
  if (fields.length < stored.fields.length) return undefined;
  return {
    kind: 'row',
    fields: [...fields, ...incoming.fields.filter(({ name }) => !known.has(name))],
  };
}

/** Tells whether a cast either keeps a value or fails. A cast that would round, cut off or reinterpret does not. */
export function castsExactly(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'unknown') return true;
  if (from.kind === 'array' && to.kind === 'array') return castsExactly(from.element, to.element);
  if (from.kind === 'map' && to.kind === 'map')
    return castsExactly(from.key, to.key) && castsExactly(from.value, to.value);
  if (from.kind === 'row' && to.kind === 'row') {
    const targets = typesByName(to.fields);
    return from.fields.every(({ name, type }, index) => {
      const target = name === '' ? to.fields[index]?.type : targets.get(name);
      return target !== undefined && castsExactly(type, target);
    });
  }
  if (isNumeric(from) && isNumeric(to)) {
    return isFloating(to)
      ? to.kind === 'double' || from.kind === 'real'
      : !isFloating(from) && asDecimal(from).scale <= asDecimal(to).scale;
  }
  if (to.kind === 'timestamp') return from.kind === 'date' || (from.kind === 'timestamp' && from.precision <= 6);
  return (
    from.kind === to.kind ||
    (to.kind === 'varchar' &&
      ['char', 'bigint', 'integer', 'smallint', 'tinyint', 'date', 'boolean', 'uuid'].includes(from.kind))
  );
}

/**
 * Tells whether Iceberg can make this change without rewriting the table. It can add fields, and widen a few number
 * types of named fields.
 */
export function widensInPlace(existing: Field[], wanted: Field[]): boolean {
  const widens = (from: SqlType, to: SqlType, named: boolean): boolean => {
    if (sameType(from, to)) return true;
    if (from.kind === 'row' && to.kind === 'row') return widensInPlace(from.fields, to.fields);
    if (from.kind === 'array' && to.kind === 'array') return widens(from.element, to.element, false);
    if (from.kind === 'map' && to.kind === 'map') return widens(from.value, to.value, false);
    if (from.kind === 'decimal') return named && to.kind === 'decimal' && to.scale === from.scale;
    return named && ['integer bigint', 'real double'].includes(`${from.kind} ${to.kind}`);
  };
  const types = typesByName(wanted);
  return existing.every(({ name, type }) => widens(type, types.get(name)!, true));
}

/** Goes down into two types that do not merge, for as long as either is too long to be shown whole. */
export function conflictIn(
  path: string,
  stored: SqlType,
  given: SqlType,
  rule: ScalarRule,
): [path: string, stored: SqlType, given: SqlType] {
  if ([stored, given].every((type) => shownType(type) === typeName(type))) return [path, stored, given];
  if (stored.kind === 'array' && given.kind === 'array')
    return conflictIn(`${path}.element`, stored.element, given.element, rule);
  if (stored.kind === 'row' && given.kind === 'row') {
    const givenTypes = new Map(given.fields.map(({ name, type }) => [name, type]));
    for (const { name, type } of stored.fields) {
      const other = givenTypes.get(name);
      if (other && !merged(type, other, rule)) return conflictIn(`${path}.${name}`, type, other, rule);
    }
  }
  return [path, stored, given];
}

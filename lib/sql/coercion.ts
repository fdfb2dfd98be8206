import { arrayOf, decimal, DOUBLE, sameType, type IntegerKind, type SqlType } from './types.js';

const INTEGER_DIGITS: Record<IntegerKind, number> = { tinyint: 3, smallint: 5, integer: 10, bigint: 19 };

export function isInteger(type: SqlType): type is { kind: IntegerKind } {
  return type.kind in INTEGER_DIGITS;
}

export function isFloating(type: SqlType): boolean {
  return type.kind === 'real' || type.kind === 'double';
}

export function isNumeric(type: SqlType): boolean {
  return isInteger(type) || isFloating(type) || type.kind === 'decimal';
}

/** Returns the decimal type that holds every value of an exact numeric type. */
export function asDecimal(type: SqlType): SqlType & { kind: 'decimal' } {
  if (type.kind === 'decimal') return type;
  return decimal(isInteger(type) ? INTEGER_DIGITS[type.kind] : 1, 0);
}

/** Returns the type to which Athena implicitly converts two values to compare or combine them. */
export function commonType(a: SqlType, b: SqlType): SqlType | undefined {
  if (a.kind === 'unknown') return b;
  if (b.kind === 'unknown' || sameType(a, b)) return a;
  if (isNumeric(a) && isNumeric(b)) return commonNumber(a, b);
  if (a.kind === 'varchar' && b.kind === 'varchar') {
    return a.length === undefined || (b.length !== undefined && a.length > b.length) ? a : b;
  }
  if (a.kind === 'date' && b.kind === 'timestamp') return b;
  if (a.kind === 'timestamp' && b.kind === 'date') return a;
  if ((a.kind === 'timestamp' || a.kind === 'time') && b.kind === a.kind) {
    return { ...a, ...b, precision: Math.max(a.precision, b.precision) };
  }
  return commonNested(a, b);
}

function commonNumber(a: SqlType, b: SqlType): SqlType {
  if (a.kind === 'double' || b.kind === 'double') return DOUBLE;
  if (a.kind === 'real' || b.kind === 'real') return { kind: 'real' };
  if (isInteger(a) && isInteger(b)) return INTEGER_DIGITS[a.kind] > INTEGER_DIGITS[b.kind] ? a : b;
  const [x, y] = [asDecimal(a), asDecimal(b)];
  const scale = Math.max(x.scale, y.scale);
  return decimal(Math.max(x.precision - x.scale, y.precision - y.scale) + scale, scale);
}

function commonNested(a: SqlType, b: SqlType): SqlType | undefined {
  if (a.kind === 'array' && b.kind === 'array') {
    const element = commonType(a.element, b.element);
    return element && arrayOf(element);
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [commonType(a.key, b.key), commonType(a.value, b.value)];
    return key && value && { kind: 'map', key, value };
  }
  if (a.kind !== 'row' || b.kind !== 'row' || a.fields.length !== b.fields.length) return undefined;
  const fields = a.fields.flatMap((field, index) => {
    const other = b.fields[index]!;
    const type = commonType(field.type, other.type);
    return type ? [{ name: field.name === other.name ? field.name : '', type }] : [];
  });
  return fields.length === a.fields.length ? { kind: 'row', fields } : undefined;
}

/** Tells whether every value of `from` is also a value of `to`, unchanged. */
export function fitsWithin(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'unknown' || sameType(from, to)) return true;
  if (from.kind === 'array' && to.kind === 'array') return fitsWithin(from.element, to.element);
  if (to.kind === 'double') return from.kind === 'real' || (isInteger(from) && from.kind !== 'bigint');
  if (to.kind === 'decimal' && isNumeric(from) && !isFloating(from)) {
    const { precision, scale } = asDecimal(from);
    return scale <= to.scale && precision - scale <= to.precision - to.scale;
  }
  return isInteger(from) && isInteger(to) && INTEGER_DIGITS[from.kind] <= INTEGER_DIGITS[to.kind];
}

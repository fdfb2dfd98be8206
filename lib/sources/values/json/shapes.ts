import type { SqlType } from '../../../sql/types.js';
import type { Guess } from '../inference.js';
import { fieldName } from '../json-values.js';
import type { Conventions } from '../spellings.js';
import { Members } from './members.js';

export const Kind = {
  /** Only null is plain. */
  none: 0,
  text: 1,
  boolean: 2,
  whole: 3,
  double: 4,
  real: 5,
  decimal: 6,
  date: 7,
  timestamp: 8,
  array: 9,
  object: 10,
  map: 11,
} as const;

/**
 * A shape says which JSON values are plain: they fit a type just as they are written, or leave a guess as it is. It may
 * leave out any value that fits, which only sends that value down the slow path.
 */
export class Shape {
  /** A number has at most this many digits before its point, and a decimal at most `scale` after it. */
  digits = 0;
  scale = 0;
  element: Shape | undefined = undefined;
  members: Members | undefined = undefined;
  mapValue: Shape | undefined = undefined;

  constructor(
    readonly kind: (typeof Kind)[keyof typeof Kind],
    details: Partial<Shape> = {},
  ) {
    Object.assign(this, details);
  }
}

const DIGITS = { integer: 9, shortInteger: 15, bigint: 18 };

export function shapeOfType(type: SqlType, declared: boolean, conventions: Conventions): Shape {
  // A pattern of the user's is tried before ISO 8601.
  const readsIso = declared && conventions.dateFormat === undefined && conventions.timestampFormat === undefined;
  switch (type.kind) {
    case 'varchar':
      return new Shape(Kind.text);
    case 'boolean':
      return new Shape(Kind.boolean);
    case 'integer':
    case 'bigint':
      return new Shape(Kind.whole, { digits: DIGITS[type.kind] });
    case 'double':
    case 'real':
      return new Shape(Kind[type.kind]);
    case 'decimal':
      return new Shape(Kind.decimal, { digits: type.precision - type.scale, scale: declared ? type.scale : 0 });
    case 'date':
    case 'timestamp':
      return new Shape(readsIso ? Kind[type.kind] : Kind.none);
    case 'array':
      return new Shape(Kind.array, { element: shapeOfType(type.element, declared, conventions) });
    case 'map':
      if (type.key.kind !== 'varchar') return new Shape(Kind.none);
      return new Shape(Kind.map, { mapValue: shapeOfType(type.value, declared, conventions) });
    case 'row':
      return objectShape(type.fields, (field) => shapeOfType(field.type, declared, conventions));
    default:
      return new Shape(Kind.none);
  }
}

export function shapeOfGuess(guess: Guess): Shape {
  if (typeof guess === 'object') {
    if ('element' in guess) return new Shape(Kind.array, { element: shapeOfGuess(guess.element) });
    return 'fields' in guess ? objectShape(guess.fields, (field) => shapeOfGuess(field.guess)) : new Shape(Kind.none);
  }
  if (guess === 'shortInteger' || guess === 'bigint') return new Shape(Kind.whole, { digits: DIGITS[guess] });
  if (guess === 'longInteger') return new Shape(Kind.decimal, { digits: 38 });
  return new Shape(guess === 'text' || guess === 'boolean' || guess === 'double' ? Kind[guess] : Kind.none);
}

function objectShape<Field extends { name: string }>(fields: Field[], shapeOf: (field: Field) => Shape): Shape {
  const slots = fields.map((field) => ({ name: field.name, key: field.name, shape: shapeOf(field) }));
  return new Shape(Kind.object, { members: new Members(slots, fieldName) });
}

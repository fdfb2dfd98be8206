// This file reads the formats of date_format and date_parse (MySQL's) and of format_datetime and parse_datetime
// (Joda's) into one form.

export type DateField =
  | 'year'
  | 'shortYear'
  | 'nearYear'
  | 'weekYear'
  | 'month'
  | 'monthName'
  | 'week'
  | 'day'
  | 'dayOfYear'
  | 'dayOfWeek'
  | 'dayName'
  | 'hour'
  | 'hour12'
  | 'hourFrom1'
  | 'hour12From0'
  | 'halfOfDay'
  | 'minute'
  | 'second'
  | 'fraction'
  | 'offset'
  | 'zone'
  | 'zoneName';

/** `width` is the fewest digits to write. A name of width 3 is short, and an offset of width 2 has a colon. */
export interface FieldPiece {
  field: DateField;
  width: number;
  /** `most` limits the digits to read, where the field's usual limit does not apply. */
  most?: number;
}

export type Piece = FieldPiece | string;
type Refuse = (part: string) => never;

export function hasField(pieces: Piece[], ...fields: DateField[]): boolean {
  return pieces.some((piece) => typeof piece !== 'string' && fields.includes(piece.field));
}

const MYSQL: Record<string, [DateField, number, number?]> = {
  Y: ['year', 4, 4],
  y: ['shortYear', 2],
  x: ['weekYear', 4],
  m: ['month', 2],
  c: ['month', 1],
  b: ['monthName', 3],
  M: ['monthName', 4],
  v: ['week', 2],
  d: ['day', 2],
  e: ['day', 1],
  j: ['dayOfYear', 3],
  a: ['dayName', 3],
  W: ['dayName', 4],
  H: ['hour', 2],
  k: ['hour', 1],
  h: ['hour12', 2],
  I: ['hour12', 2],
  l: ['hour12', 1],
  p: ['halfOfDay', 1],
  i: ['minute', 2],
  s: ['second', 2],
  S: ['second', 2],
  f: ['fraction', 6, 9],
};
const MYSQL_SHORTHANDS: Record<string, string> = { T: '%H:%i:%s', r: '%h:%i:%s %p' };

/** `reject` is told of a specifier that Athena does not support. */
export function mysqlPieces(format: string, reject: Refuse): Piece[] {
  return [...format.matchAll(/%([^]?)|[^%]+/gu)].flatMap(([text, letter]): Piece[] => {
    if (letter === undefined) return [text];
    if (letter in MYSQL_SHORTHANDS) return mysqlPieces(MYSQL_SHORTHANDS[letter]!, reject);
    if (/[DUuVwX]/.test(letter)) reject(text);
    const known = MYSQL[letter];
    return [known ? { field: known[0], width: known[1], most: known[2] } : letter];
  });
}

const JODA: Record<string, DateField> = {
  y: 'year',
  Y: 'year',
  x: 'weekYear',
  M: 'month',
  w: 'week',
  d: 'day',
  D: 'dayOfYear',
  e: 'dayOfWeek',
  E: 'dayName',
  H: 'hour',
  h: 'hour12',
  k: 'hourFrom1',
  K: 'hour12From0',
  a: 'halfOfDay',
  m: 'minute',
  s: 'second',
  S: 'fraction',
  Z: 'offset',
  z: 'zoneName',
};

export function jodaPieces(format: string, refuse: Refuse): Piece[] {
  return [...format.matchAll(/([a-zA-Z])\1*|''|'((?:[^']|'')*)'?|[^a-zA-Z']+/g)].map(
    ([text, letter, quoted]): Piece => {
      if (!letter) return (quoted ?? text).replaceAll("''", "'");
      const [field, width] = [JODA[letter] ?? refuse(text), text.length];
      if ((width === 2 && field === 'weekYear') || (width > 3 && field === 'zoneName')) refuse(text);
      if (width === 2 && field === 'year') return { field: 'nearYear', width };
      if (width >= 3 && field === 'month') return { field: 'monthName', width };
      if (width >= 3 && field === 'offset') return { field: 'zone', width };
      return { field, width, most: field === 'fraction' ? width : undefined };
    },
  );
}

const STRFTIME: Partial<Record<`${DateField}${number}`, string>> = {
  year4: '%Y',
  month2: '%m',
  day2: '%d',
  hour2: '%H',
  minute2: '%M',
  second2: '%S',
};

/** Spells a piece for DuckDB's strftime and strptime, if it is text or a number that they treat as Athena does. */
export function nativePiece(piece: Piece): string | undefined {
  if (typeof piece !== 'string') return STRFTIME[`${piece.field}${piece.width}`];
  return piece.replaceAll('%', '%%');
}

import { MONTHS } from '../../date-patterns.js';
import { bind } from '../binding.js';
import { timestampOf } from '../casts/temporal.js';
import { refuseIf } from '../failures.js';
import { textLiteral } from '../values.js';
import { nativePiece, type DateField, type FieldPiece, type Piece } from './patterns.js';
import { UTC, zoneNamed } from './zones.js';

const DAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');
const MOST_DIGITS: Partial<Record<DateField, number>> = {
  year: 4,
  shortYear: 2,
  nearYear: 2,
  month: 2,
  day: 2,
  dayOfYear: 3,
  hour: 2,
  hour12: 2,
  minute: 2,
  second: 2,
  fraction: 9,
};
export const ISO_OFFSET = '[Zz]|[+-]\\d\\d(?::?\\d\\d)?';
/** Two-digit years below this are in the 2000s. */
const CENTURY_PIVOT = 70;

function namePattern(names: string[]): string {
  return [...names, ...names.map((name) => name.slice(0, 3))].join('|');
}

function positionAmong(names: string[], text: string): string {
  return `list_position(['${names.map((name) => name.slice(0, 3)).join("', '")}'], lower(left(${text}, 3)))`;
}

function isBeforeDigit(next: Piece | undefined): boolean {
  return typeof next === 'string' ? /^\d/.test(next) : next !== undefined && next.field in MOST_DIGITS;
}

function fieldPattern({ field, most = MOST_DIGITS[field] }: FieldPiece, next: Piece | undefined): string | undefined {
  if (field === 'monthName') return namePattern(MONTHS);
  if (field === 'dayName') return namePattern(DAYS);
  if (field === 'halfOfDay') return 'am|pm';
  if (field === 'zoneName') return '(?-i:UTC?|GMT|[ECMP][SD]T)';
  if (field === 'offset') return ISO_OFFSET;
  if (field === 'zone') return '[\\w/+:-]+';
  // Athena takes all the digits that it can, and never gives one back to the next field.
  return most === undefined
    ? undefined
    : `\\d{${isBeforeDigit(next) || field === 'shortYear' || field === 'nearYear' ? most : 1},${most}}`;
}

type Fields = (field: DateField) => string | undefined;

/** Joda's yy is the year with those digits from 80 years ago to 19 years ahead. */
function nearYear(digits: string | undefined): string | undefined {
  const latest = "(year(timezone('UTC', now())) + 19)";
  return digits && `CAST(${latest} - (${latest} - TRY_CAST(${digits} AS INTEGER)) % 100 AS VARCHAR)`;
}

function dateOf(read: Fields): string {
  const [shortYear, monthName, dayOfYear, dayName] = (['shortYear', 'monthName', 'dayOfYear', 'dayName'] as const).map(
    read,
  );
  const year = shortYear
    ? `CASE WHEN ${shortYear} < '${CENTURY_PIVOT}' THEN '20' ELSE '19' END || ${shortYear}`
    : (nearYear(read('nearYear')) ?? read('year') ?? "'1970'");
  const month = monthName ? positionAmong(MONTHS, monthName) : (read('month') ?? "'1'");
  let date = `TRY_CAST(lpad(${year}, 4, '0') || '-' || ${month} || '-' || ${read('day') ?? "'1'"} AS DATE)`;
  if (dayOfYear) {
    date = bind(
      [date, `TRY_CAST(${dayOfYear} AS INTEGER) - 1`],
      (first, days) => `CASE WHEN year(${first} + ${days}) = year(${first}) THEN ${first} + ${days} END`,
    );
  }
  // A day's name moves the date to that day of its week.
  return dayName
    ? bind([date], (day) => `${day} + CAST(${positionAmong(DAYS, dayName)} - isodow(${day}) AS INTEGER)`)
    : date;
}

function hourOf(read: Fields): string {
  const [hour12, half] = [read('hour12'), read('halfOfDay')];
  const afternoon = half ? `CASE WHEN lower(${half}) = 'pm' THEN 12 ELSE 0 END` : '0';
  const onDial =
    hour12 &&
    bind([`TRY_CAST(${hour12} AS INTEGER)`], (hour) => `CASE WHEN ${hour} BETWEEN 1 AND 12 THEN ${hour} % 12 END`);
  return read('hour') ?? `CAST(${onDial ?? 0} + ${afternoon} AS VARCHAR)`;
}

function zoneIn(read: Fields): string {
  const [zone, offset, name] = (['zone', 'offset', 'zoneName'] as const).map(read);
  if (name) return refuseIf(`regexp_matches(${name}, '^[ECMP]')`, 'a zone such as EST for z in a format', UTC);
  return zone || offset ? zoneNamed(zone ?? `upper(${offset})`) : UTC;
}

/** Reads text in a format. `build` is given its wall clock and zone, which are NULL if the text does not fit. */
export function readMoment(
  text: string,
  pieces: Piece[],
  refuse: (what: string) => never,
  build: (wall: string, zone: string) => string,
): string {
  const fields = pieces.flatMap((piece) => (typeof piece === 'string' ? [] : [piece.field]));
  if (new Set(fields).size < fields.length) refuse('with a field twice in its format');
  if (fields.includes('dayOfYear') && fields.some((field) => /^month|^day$/.test(field)))
    refuse('with both a day of the year and a date');
  const pattern = pieces.map((piece, index) =>
    typeof piece === 'string'
      ? escaped(piece)
      : `(${fieldPattern(piece, pieces[index + 1]) ?? refuse('with weeks, k or K in its format')})`,
  );
  const names = ['whole', ...fields].map((name) => `'${name}'`).join(', ');
  const general = bind(
    [`regexp_extract(${text}, ${textLiteral(`(?i)^(${pattern.join('')})$`)}, [${names}])`],
    (parts) => {
      const read: Fields = (field) => (fields.includes(field) ? `${parts}."${field}"` : undefined);
      const fraction = `left(${read('fraction') ?? "''"}, 3)`;
      const wall = timestampOf(
        `CAST(${dateOf(read)} AS VARCHAR)`,
        hourOf(read),
        read('minute') ?? "''",
        read('second') ?? "''",
        fraction,
      );
      const zone = zoneIn(read);
      const otherwise = unlessOddYear(text, pieces, pattern);
      return build(`CASE WHEN ${parts}.whole <> '' THEN ${wall} ELSE ${otherwise} END`, zone);
    },
  );
  const native = nativeReading(text, pieces);
  return native ? `CASE WHEN ${native.fits} THEN ${build(native.wall, UTC)} ELSE ${general} END` : general;
}

function escaped(text: string): string {
  return text.replace(/[!-/:-@[-^`{-~]/g, '\\$&');
}

/**
 * Gives NULL, but refuses text that would fit with a year that has a sign or, in Joda's formats, more digits. Athena
 * reads such years.
 */
function unlessOddYear(text: string, pieces: Piece[], pattern: string[]): string {
  const at = pieces.findIndex((piece) => typeof piece !== 'string' && ['year', 'nearYear'].includes(piece.field));
  if (at < 0) return 'NULL';
  const { most } = pieces[at] as FieldPiece;
  const mayBeLong = most === undefined && !isBeforeDigit(pieces[at + 1]);
  const odd = pattern.with(at, `[+-]?${mayBeLong ? '\\d{1,9}' : pattern[at]}`).join('');
  return refuseIf(
    `regexp_full_match(${text}, ${textLiteral(`(?i)${odd}`)})`,
    'a year with a sign or more or fewer digits than its format',
    'NULL',
  );
}

/** DuckDB's strptime is many times quicker, and agrees with Athena on numbers that are written in full. */
function nativeReading(text: string, pieces: Piece[]): { fits: string; wall: string } | undefined {
  const parts = pieces.map((piece, index) => {
    if (typeof piece === 'string')
      return { format: /\d/.test(piece) ? undefined : nativePiece(piece), pattern: escaped(piece) };
    if (piece.field !== 'fraction') return { format: nativePiece(piece), pattern: `\\d{${piece.width}}` };
    const isLastField = pieces.slice(index + 1).every((later) => typeof later === 'string');
    return { format: isLastField ? '%f' : undefined, pattern: `\\d{1,${Math.min(piece.most!, 6)}}` };
  });
  const formats = parts.map(({ format }) => format);
  if (formats.includes(undefined) || !formats.includes('%Y')) return undefined;
  const wall = `try_strptime(${text}, ${textLiteral(formats.join(''))})`;
  return {
    fits: `regexp_full_match(${text}, ${textLiteral(parts.map(({ pattern }) => pattern).join(''))})`,
    wall: formats.includes('%f') ? `date_trunc('millisecond', ${wall})` : wall,
  };
}

// This file handles Java's date patterns, such as dd/MM/yyyy. Athena's own pattern functions are laxer and stop at
// milliseconds.
import { literal } from '../quote.js';
import { fractionText, inZone } from './instants.js';

type Refuse = (what: string) => never;
/** A piece is a run of one pattern letter, a bracket of an optional part, or text. */
type Piece = { letters: string } | { text: string };

function piecesOf(pattern: string): Piece[] {
  return [...pattern.matchAll(/([a-zA-Z])\1*|[[\]]|''|'((?:[^']|'')*)'|[^a-zA-Z'[\]]+|'/g)].map(
    ([written, letter, quoted]) =>
      letter || /^[[\]']$/.test(written) ? { letters: written } : { text: (quoted ?? written).replaceAll("''", "'") },
  );
}

const SPECIFIERS: Record<string, string> = {
  yy: '%y',
  yyy: '%Y',
  yyyy: '%Y',
  M: '%c',
  MM: '%m',
  MMM: '%b',
  MMMM: '%M',
  L: '%c',
  LL: '%m',
  LLL: '%b',
  LLLL: '%M',
  d: '%e',
  dd: '%d',
  DDD: '%j',
  E: '%a',
  EE: '%a',
  EEE: '%a',
  EEEE: '%W',
  H: '%k',
  HH: '%H',
  h: '%l',
  hh: '%h',
  mm: '%i',
  ss: '%s',
  a: '%p',
  X: 'Z',
  XX: 'Z',
  XXX: 'Z',
  x: '+00',
  xx: '+0000',
  xxx: '+00:00',
  Z: '+0000',
  ZZ: '+0000',
  ZZZ: '+0000',
  z: 'UTC',
  zz: 'UTC',
  zzz: 'UTC',
  VV: 'UTC',
  '[': '',
  ']': '',
};
const NUMBERS: Record<string, string> = {
  y: 'year',
  m: 'minute',
  s: 'second',
  D: 'day_of_year',
  Q: 'quarter',
  q: 'quarter',
};

export function formatted(timestamp: string, pattern: string, refuse: Refuse): string {
  const parts: (string | { sql: string })[] = [''];
  for (const piece of piecesOf(pattern)) {
    const specifier = 'text' in piece ? piece.text.replaceAll('%', '%%') : SPECIFIERS[piece.letters];
    if (specifier !== undefined) parts.push((parts.pop() as string) + specifier);
    else if ('letters' in piece) parts.push({ sql: computedPiece(timestamp, piece.letters, refuse) }, '');
  }
  const written = parts
    .filter((part) => part !== '' || parts.length === 1)
    .map((part) =>
      typeof part === 'string' ? `date_format(date_trunc('second', ${timestamp}), ${literal(part)})` : part.sql,
    );
  return written.join(' || ');
}

function computedPiece(timestamp: string, letters: string, refuse: Refuse): string {
  if (/^S{1,9}$/.test(letters)) return `rpad(${fractionText(timestamp)}, ${letters.length}, '0')`;
  if (/^(kk?|KK?)$/.test(letters)) {
    const hour = `CAST(${letters.startsWith('k') ? `(hour(${timestamp}) + 23) % 24 + 1` : `hour(${timestamp}) % 12`} AS varchar)`;
    return letters.length > 1 ? `lpad(${hour}, 2, '0')` : hour;
  }
  if (letters === 'DD') return `format('%02d', day_of_year(${timestamp}))`;
  const number = `CAST(${NUMBERS[letters[0]!]}(${timestamp}) AS varchar)`;
  if (Object.hasOwn(NUMBERS, letters)) return number;
  if (letters === 'QQ' || letters === 'QQQ') return `'${letters === 'QQ' ? '0' : 'Q'}' || ${number}`;
  return refuse(`with ${letters} in its pattern`);
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const [ONE_OR_TWO, TWO] = [String.raw`\d\d?`, String.raw`\d\d`];
const short = (names: string[]): string => names.map((name) => name.slice(0, 3)).join('|');

/** Maps each run of letters to the field that it gives and the text that it matches. */
const READERS: Record<string, [field: string, regex: string]> = {
  y: ['year', String.raw`\d{1,4}`],
  yyyy: ['year', String.raw`\d{4}`],
  yy: ['shortYear', TWO],
  M: ['month', ONE_OR_TWO],
  MM: ['month', TWO],
  MMM: ['monthName', short(MONTHS)],
  MMMM: ['monthName', MONTHS.join('|')],
  d: ['day', ONE_OR_TWO],
  dd: ['day', TWO],
  H: ['hour', ONE_OR_TWO],
  HH: ['hour', TWO],
  h: ['hour12', '1[0-2]|0?[1-9]'],
  hh: ['hour12', '1[0-2]|0[1-9]'],
  K: ['hour12', '1[01]|0?\\d'],
  KK: ['hour12', '1[01]|0\\d'],
  k: ['hour24', '2[0-4]|1\\d|0?[1-9]'],
  kk: ['hour24', '2[0-4]|1\\d|0[1-9]'],
  m: ['minute', ONE_OR_TWO],
  mm: ['minute', TWO],
  s: ['second', ONE_OR_TWO],
  ss: ['second', TWO],
  a: ['half', '[ap]m'],
  X: ['zone', String.raw`Z|[+\-]\d\d(?:\d\d)?`],
  XX: ['zone', String.raw`Z|[+\-]\d{4}`],
  XXX: ['zone', String.raw`Z|[+\-]\d\d:\d\d`],
  Z: ['zone', String.raw`[+\-]\d{4}`],
  x: ['zone', String.raw`[+\-]\d\d(?:\d\d)?`],
  xx: ['zone', String.raw`[+\-]\d{4}`],
  xxx: ['zone', String.raw`[+\-]\d\d:\d\d`],
};

/** Reads text as a timestamp by a pattern. The result is NULL if the text does not fit. */
export function parsed(text: string, pattern: string, refuse: Refuse, dropsZone = false): string {
  const fields: string[] = [];
  const isOpenEnded = (piece?: Piece): boolean => !!piece && 'letters' in piece && /^[yMdHhKkms]$/.test(piece.letters);
  const source = piecesOf(pattern).map((piece, index, pieces) => {
    if (isOpenEnded(piece) && isOpenEnded(pieces[index + 1])) refuse('with two numbers of no fixed width side by side');
    if ('text' in piece) return piece.text.replace(/[\\.[\]{}()*+?^$|]/g, '\\$&');
    const { letters } = piece;
    if (letters === '[' || letters === ']') return letters === '[' ? '(?:' : ')?';
    const fraction: [string, string] | undefined = /^S{1,9}$/.test(letters)
      ? ['fraction', `\\d{1,${letters.length}}`]
      : undefined;
    const [field, regex] = READERS[letters] ?? fraction ?? refuse(`with ${letters} in its pattern`);
    if (fields.includes(field)) refuse(`with ${letters} twice in its pattern`);
    fields.push(field);
    return `(${regex})`;
  });
  const regex = literal(`(?i)^${source.join('')}\\z`);
  const group = (field: string): string | undefined =>
    fields.includes(field) ? `regexp_extract(${text}, ${regex}, ${fields.indexOf(field) + 1})` : undefined;
  const or = (field: string, fallback: string): string =>
    fields.includes(field) ? `coalesce(${group(field)}, ${fallback})` : fallback;
  const monthName = group('monthName');
  const hour12 = group('hour12');
  const year = or('year', group('shortYear') ? `'20' || ${group('shortYear')}` : "'1970'");
  const parts = [
    /(?<!y)y(?!y)/.test(pattern) ? `lpad(${year}, 4, '0')` : year,
    "'-'",
    or(
      'month',
      monthName ? `CAST((strpos('${short(MONTHS)}', lower(substr(${monthName}, 1, 3))) + 3) / 4 AS varchar)` : "'1'",
    ),
    "'-'",
    or('day', "'1'"),
    "' '",
    or(
      'hour',
      hour12
        ? `CAST(CAST(${or('hour12', "'0'")} AS integer) % 12 + if(lower(${or('half', "'am'")}) = 'pm', 12, 0) AS varchar)`
        : fields.includes('hour24')
          ? `CAST(CAST(${group('hour24')} AS integer) % 24 AS varchar)`
          : "'0'",
    ),
    "':'",
    or('minute', "'0'"),
    "':'",
    or('second', "'0'"),
    ...(fields.includes('fraction') ? ["'.'", `substr(${or('fraction', "'0'")}, 1, 6)`] : []),
  ].join(' || ');
  const timestamp =
    fields.includes('zone') && !dropsZone
      ? inZone(`TRY_CAST(${parts} || ' ' || upper(${or('zone', "'Z'")}) AS timestamp(6) with time zone)`)
      : `TRY_CAST(${parts} AS timestamp(6))`;
  // Java checks that AM or PM agrees with a 24-hour clock.
  const agrees =
    fields.includes('half') && fields.includes('hour')
      ? ` AND (CAST(${group('hour')} AS integer) >= 12) = (lower(${group('half')}) = 'pm')`
      : '';
  return `if(regexp_like(${text}, ${regex})${agrees}, ${timestamp})`;
}

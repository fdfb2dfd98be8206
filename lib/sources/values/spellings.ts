import { isNumeric } from '../../sql/coercion.js';
import { datePattern, MONTHS } from '../../sql/date-patterns.js';
import type { SqlType } from '../../sql/types.js';
import type { FileSource } from '../files/definition/source.js';

// People write numbers and dates in many ways. Each is brought to the one that DuckDB and the JSON fitter read, but only if
// the value itself, an option, or the other values of its file leave no doubt about what it means.

export interface Conventions extends Pick<FileSource, 'dateFormat' | 'timestampFormat' | 'decimalSeparator'> {
  dayFirst?: boolean;
  timestampUnit?: keyof typeof UNIT_DIGITS;
  /** Without this, a time with digits beyond microseconds does not fit, since nobody would hear of the cut. */
  onCutFraction?: () => void;
  /** The file has typed its whole numbers as such, so one that a double would round does not fit it. */
  hasExactIntegers?: boolean;
}

/** `where` names the source, so that all its files give one warning. */
export function cutFractionWarning(where: string): string {
  return `${where}: times with more than six digits of a second were cut to microseconds; to keep every digit, make the column a STRING`;
}

/** A count in each unit has this many digits of a second. */
const UNIT_DIGITS = { seconds: 0, milliseconds: 3, microseconds: 6, nanoseconds: 9 };
/** A smaller count is as likely a year or a spreadsheet's day number, and a larger one has another unit. */
const SURELY_SECONDS = /^(0|-\d{1,10}|[1-9]\d{8,9})(\.\d+)?$/;
/** This reads as a count too, but of a time in the 2030s. */
const DAY_AND_HOUR = /^(19[7-9]|20[0-4])\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])$/;
const [FIRST_SECOND, LAST_SECOND] = [-62_135_596_800n, 253_402_300_799n];

type Parts = Partial<Record<string, string>>;

const TIME = String.raw`(?:,?[ T](?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)? ?(?<half>[ap]m)? ?(?<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?`;
const dated = (day: string): RegExp => new RegExp(`^${day}${TIME}$`, 'i');
const UNMISTAKABLE = [
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`,
  String.raw`(?:[a-z]+, )?(?<day>\d\d?)\.?[- ](?<month>[a-z]{3,9})\.?[- ](?<year>\d{4})`,
  String.raw`(?:[a-z]+, )?(?<month>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})`,
].map(dated);
const YEAR_LAST = dated(String.raw`(?<first>\d\d?)[-/.](?<next>\d\d?)[-/.](?<year>\d{4})`);

const NUMBERS = {
  '.': /^[+-]?(\d+|[1-9]\d{0,2}([,'’\s]\d{3})+)(\.\d+)?(e[+-]?\d+)?$/i,
  ',': /^[+-]?(\d+|[1-9]\d{0,2}([.'’\s]\d{3})+)(,\d+)?(e[+-]?\d+)?$/i,
};
/** People and programs write these where they have no value. */
export const MISSING = /^(null|none|nil|nan|nat|n\/?a|n\.a\.|#n\/a|<na>|\(null\)|\\n|--?|[?–—])$/i;
const TRUTHS = new Map(
  Object.entries({ true: 'true t yes y 1', false: 'false f no n 0' }).flatMap(([truth, words]) =>
    words.split(' ').map((word) => [word, truth]),
  ),
);

function signed(text: string): string {
  return text.replace('−', '-').replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
}

/** Returns the decimal separators under which the text is a number. */
function separatorsFor(text: string): ('.' | ',')[] {
  return (['.', ','] as const).filter((separator) => NUMBERS[separator].test(signed(text)));
}

/** Returns the values of `dayFirst` under which a date that ends in its year is valid. */
function ordersFor(text: string): boolean[] {
  const { first, next } = YEAR_LAST.exec(text)?.groups ?? {};
  return first === undefined ? [] : [true, false].filter((dayFirst) => Number(dayFirst ? next : first) <= 12);
}

/** Gathers what the values of one file prove about how it writes them. */
export class Evidence {
  private readonly separators = new Set<'.' | ','>();
  private readonly orders = new Set<boolean>();
  /** A column maps to its first value like 1.234, or to null once it has proven a separator for itself. */
  private readonly pointed = new Map<unknown, string | null>();

  /** `column` is anything that tells one column from another. */
  see(written: string, type: SqlType, column?: unknown): void {
    const text = written.trim();
    const proves = <Choice>(possible: Choice[], proven: Set<Choice>): unknown =>
      possible.length === 1 && proven.add(possible[0]!);
    if (isNumeric(type)) {
      const separators = separatorsFor(text);
      if (proves(separators, this.separators)) this.pointed.set(column, null);
      else if (separators.length > 1 && text.includes('.') && !this.pointed.has(column)) this.pointed.set(column, text);
    } else if (type.kind === 'date' || type.kind === 'timestamp') proves(ordersFor(text), this.orders);
  }

  /** Warns if only other columns make a point group thousands, since a file may mix both ways. */
  doubt(given: Conventions): string | undefined {
    const isGuessed = !given.decimalSeparator && this.conventions(given).decimalSeparator === ',';
    const text = isGuessed ? [...this.pointed.values()].find(Boolean) : undefined;
    if (!text) return undefined;
    return `${text} was read as ${text.replace('.', '')}, as other columns write their numbers; if that is right, give decimalSeparator as ',', and if not, make its column a STRING and cast it`;
  }

  conventions(given: Conventions): Conventions {
    const sole = <Choice>(proven: Set<Choice>): Choice | undefined => (proven.size === 1 ? [...proven][0] : undefined);
    return { ...given, decimalSeparator: given.decimalSeparator ?? sole(this.separators), dayFirst: sole(this.orders) };
  }
}

/** Returns a function that writes a value of the type in the standard way, or returns undefined if it cannot tell. */
export function respeller(type: SqlType, conventions: Conventions): ((text: string) => string | undefined) | undefined {
  if (type.kind === 'boolean') return (text) => TRUTHS.get(text.trim().toLowerCase());
  if (isNumeric(type)) return (text) => number(text.trim(), conventions);
  if (type.kind !== 'date' && type.kind !== 'timestamp') return undefined;
  const formats =
    type.kind === 'date' ? [conventions.dateFormat] : [conventions.timestampFormat, conventions.dateFormat];
  const given = formats.flatMap((format) => (format === undefined ? [] : [datePattern(format)]));
  return (written) => {
    const text = written.trim();
    const parts =
      [...given, ...UNMISTAKABLE].map((pattern) => pattern.exec(text)?.groups).find(Boolean) ??
      (given.length > 0 ? undefined : yearLast(text, conventions));
    return parts && isoText(parts);
  };
}

function number(text: string, { decimalSeparator }: Conventions): string | undefined {
  const readings = separatorsFor(text)
    .filter((separator) => separator === (decimalSeparator ?? separator))
    .map((separator) =>
      signed(text)
        .replace(separator === '.' ? /[,'’\s]/g : /[.'’\s]/g, '')
        .replace(',', '.')
        .replace(/\.0+$/, ''),
    );
  return new Set(readings).size === 1 ? readings[0] : undefined;
}

function yearLast(text: string, { dayFirst }: Conventions): Parts | undefined {
  const parts = YEAR_LAST.exec(text)?.groups;
  if (!parts || (dayFirst === undefined && Number(parts.first) !== Number(parts.next))) return undefined;
  return { ...parts, day: dayFirst ? parts.first : parts.next, month: dayFirst ? parts.next : parts.first };
}

function isoText({
  year = '',
  month = '',
  day = '1',
  hour,
  minute = '0',
  second = '0',
  fraction,
  half,
  zone = '',
}: Parts): string | undefined {
  const two = (number: string | number): string => String(number).padStart(2, '0');
  const monthNumber = /^\d/.test(month)
    ? Number(month)
    : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  if (monthNumber === 0 || (half && Number(hour) > 12)) return undefined;
  // Java reads a year of two digits as 2000 and on.
  const date = `${year.padStart(4, '20')}-${two(monthNumber)}-${two(day)}`;
  if (hour === undefined) return date;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : hour;
  return `${date} ${two(hours)}:${two(minute)}:${two(second)}${fraction ? `.${fraction}` : ''}${/^[+-]/.test(zone) ? zone : ''}`;
}

/** Writes a count since 1970 as a timestamp in UTC, or returns undefined if it is none or its unit is in doubt. */
export function epochText(count: string, { timestampUnit }: Conventions): string | undefined {
  const [, whole, fraction = ''] = /^(-?\d{1,21})(?:\.(\d{1,20}))?$/.exec(count) ?? [];
  if (whole === undefined || (!timestampUnit && (!SURELY_SECONDS.test(count) || DAY_AND_HOUR.test(count))))
    return undefined;
  const digits = UNIT_DIGITS[timestampUnit ?? 'seconds'] + fraction.length;
  const [ticks, perSecond] = [BigInt(whole + fraction), 10n ** BigInt(digits)];
  const rest = ((ticks % perSecond) + perSecond) % perSecond;
  const seconds = (ticks - rest) / perSecond;
  if (seconds < FIRST_SECOND || seconds > LAST_SECOND) return undefined;
  const time = new Date(Number(seconds) * 1000).toISOString().slice(0, 19);
  return rest === 0n ? time : `${time}.${String(rest).padStart(digits, '0')}`;
}

/** Explains why text that looks like a number or a date was not read as one, and names the option that settles it. */
export function doubtAbout(text: string, separatorKnown: boolean): string | undefined {
  if (/^\d\d?[-/.]\d\d?[-/.]\d{2,4}\b/.test(text))
    return `the order of day and month in ${text} is never guessed, so give dateFormat or timestampFormat`;
  if (!separatorKnown && /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(text))
    return `${text} may be thousands or a fraction, so give decimalSeparator`;
  if (DAY_AND_HOUR.test(text))
    return `${text} may be a day and an hour or seconds since 1970, so give timestampFormat or timestampUnit`;
  const unit =
    /^1\d+$/.test(text) && Object.entries(UNIT_DIGITS).find(([, digits]) => text.length === 10 + digits)?.[0];
  if (unit && unit !== 'seconds') return `if ${text} is a time in ${unit} since 1970, give that as timestampUnit`;
  if (/^-?\d+\.\d+([eE][+-]?\d+)?$/.test(text))
    return `${text} is never rounded to fit, so give its column a type that holds it, or read it as text and cast it`;
  return MISSING.test(text) ? `if ${text} means NULL, give nullValue` : undefined;
}

// A zoned timestamp is a struct of its instant (utc), its wall clock (wall) and its zone (tz). The session's zone is
// UTC, as on Athena. A zone is spelled as Athena prints it: UTC, +05:30 or Asia/Tokyo.
import { NotLocalError, SqlError } from '../../../common/errors.js';
import { literal } from '../../quote.js';
import type { SqlType } from '../../types.js';
import { bind, strict } from '../binding.js';
import { message, orFail } from '../failures.js';
import type { Typed } from '../values.js';

export const UTC = "'UTC'";

const UTC_NAMES = 'Z|(?:Etc/)?(?:UTC?|UCT|GMT(?:[+-]?0)?|Greenwich|Universal|Zulu)|(?:UTC?|GMT)?[+-]00?(?::?00)?';
const OFFSET = '(?:UTC?|GMT)?([+-])(0?\\d|1[0-3]|14)(?::?([0-5]\\d))?';
/** The sign of a POSIX offset is the reverse of the usual one. */
const POSIX_OFFSET = 'Etc/GMT[+-](?:[1-9]|1[0-4])';
const REGION =
  '(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Brazil|Canada|Chile|Europe|Indian|Mexico|Pacific|US)' +
  '(?:/[A-Z][\\w-]*)+|CET|EET|WET|MET|EST5EDT|CST6CDT|MST7MDT|PST8PDT|Japan|Singapore|Israel|Turkey|Poland|Portugal|Hongkong|Egypt|Iceland|Iran|Cuba|Eire|Jamaica|GB|NZ|PRC|ROK';

export function isZoned(type: SqlType): boolean {
  return type.kind === 'timestamp' && type.zoned === true;
}

export function instantOf({ sql, type }: Typed): string {
  return `CAST(${isZoned(type) ? `(${sql}).utc` : sql} AS TIMESTAMP)`;
}

export function wallClockOf({ sql, type }: Typed): string {
  if (type.kind === 'time') return `(DATE '1970-01-01' + ${sql})`;
  return `CAST(${isZoned(type) ? `(${sql}).wall` : sql} AS TIMESTAMP)`;
}

export function zoneOf({ sql, type }: Typed): string {
  return isZoned(type) ? `(${sql}).tz` : UTC;
}

/** Returns Athena's spelling of the zone that `text` names, or NULL. */
export function zoneNamed(text: string): string {
  const part = (group: number): string => `lpad(regexp_extract(${text}, '^${OFFSET}$', ${group}), 2, '0')`;
  return `CASE WHEN regexp_full_match(${text}, '${UTC_NAMES}') THEN ${UTC}
    WHEN regexp_full_match(${text}, '${OFFSET}') THEN regexp_extract(${text}, '[+-]') || ${part(2)} || ':' || ${part(3)}
    WHEN regexp_full_match(${text}, '${POSIX_OFFSET}') THEN translate(${text}[8], '+-', '-+') || lpad(${text}[9:], 2, '0') || ':00'
    WHEN regexp_full_match(${text}, '${REGION}') THEN ${text} END`;
}

/** Returns the zone that a function's argument names. */
export function zoneArgument({ sql, constant }: Typed, offset: number): string {
  const checked = bind([sql], (text) => orFail(text, zoneNamed(text), message`'${text}' is not a valid time zone`));
  if (constant === undefined) return checked;
  if (new RegExp(`^(?:${UTC_NAMES})$`).test(constant)) return UTC;
  if (new RegExp(`^(?:${OFFSET}|${POSIX_OFFSET})$`).test(constant)) return checked;
  if (!isKnownToIcu(constant)) {
    throw new SqlError(`'${constant}' is not a time zone; write one such as 'Europe/Paris' or '+02:00'`, offset);
  }
  if (new RegExp(`^(?:${REGION})$`).test(constant)) return literal(constant);
  throw new NotLocalError(`the time zone '${constant}' (write one such as 'Europe/Paris')`, offset);
}

function isKnownToIcu(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

function fixedOffset(zone: string): string {
  return `to_minutes(TRY_CAST(${zone}[1:3] AS INTEGER) * 60 + TRY_CAST(${zone}[1] || ${zone}[5:6] AS INTEGER))`;
}

function regionalClock(instant: string, zone: string): string {
  return `timezone(${zone}, timezone('UTC', ${instant}))`;
}

/** Returns what the clocks of a zone show at an instant. */
export function clockIn(instant: string, zone: string): string {
  if (zone === UTC) return instant;
  return bind(
    [instant, zone],
    (
      utc,
      tz,
    ) => `CASE WHEN ${tz} = 'UTC' THEN ${utc} WHEN (${tz})[1] IN ('+', '-') THEN ${utc} + ${fixedOffset(`(${tz})`)}
      ELSE ${regionalClock(utc, tz)} END`,
  );
}

export function atInstant(instant: string, zone: string): string {
  return strict([instant, zone], (utc, tz) => `struct_pack(utc := ${utc}, wall := ${clockIn(utc, tz)}, tz := ${tz})`);
}

function regionalInstant(wall: string, zone: string, near: string): string {
  return bind(
    [`${wall} - (${regionalClock(near, zone)} - ${near})`],
    (preferred) =>
      `CASE WHEN ${regionalClock(preferred, zone)} = ${wall} THEN ${preferred} ELSE timezone('UTC', timezone(${zone}, ${wall})) END`,
  );
}

/** If the clocks show a time twice, takes the one with the offset that held at `near`, by default the earlier. */
export function atWallClock(
  clock: string,
  zone: string,
  near = (wall: string): string => `(${wall} - INTERVAL 1 DAY)`,
): string {
  if (zone === UTC) return atInstant(clock, zone);
  return bind([clock, zone], (wall, tz) =>
    atInstant(
      `CASE WHEN ${tz} = 'UTC' THEN ${wall} WHEN (${tz})[1] IN ('+', '-') THEN ${wall} - ${fixedOffset(`(${tz})`)}
        ELSE ${regionalInstant(wall, tz, near(wall))} END`,
      tz,
    ),
  );
}

export function offsetMinutes(value: Typed): string {
  return bind(
    [value.sql],
    (sql) => `date_sub('minute', ${instantOf({ ...value, sql })}, ${wallClockOf({ ...value, sql })})`,
  );
}

/** Writes the offset from UTC as +05:30, or with another separator. */
export function offsetText(value: Typed, separator = ':'): string {
  return bind(
    [offsetMinutes(value)],
    (minutes) =>
      `printf('%s%02d${separator}%02d', CASE WHEN ${minutes} < 0 THEN '-' ELSE '+' END, abs(${minutes}) // 60, abs(${minutes}) % 60)`,
  );
}

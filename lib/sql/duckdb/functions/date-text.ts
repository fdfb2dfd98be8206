import { SqlError } from '../../../common/errors.js';
import { DATE, VARCHAR, type SqlType } from '../../types.js';
import { bind, evaluated, strict } from '../binding.js';
import { roundedFraction, timestampOf } from '../casts/temporal.js';
import { clockText } from '../dates/clock.js';
import { hasField, jodaPieces, mysqlPieces, type Piece } from '../dates/patterns.js';
import { ISO_OFFSET, readMoment } from '../dates/read.js';
import { writeMoment } from '../dates/write.js';
import { atInstant, atWallClock, isZoned, offsetText, UTC, wallClockOf, zoneNamed } from '../dates/zones.js';
import { message, orFail, refuseIf } from '../failures.js';
import { inNode } from '../node/call.js';
import { typed } from '../values.js';
import { argumentAs, argumentOf, expectCount, literalArgument, signatures, type CallSite, type Rule } from './rule.js';
import { ZONED_MILLISECONDS } from './time-zones.js';

const ISO_DATE = '(\\d{1,4})(?:-(\\d\\d?)(?:-(\\d\\d?))?)?';
const ISO_TIME = `(?:[Tt](?:(\\d\\d?)(?::(\\d\\d?)(?::(\\d\\d?)(?:[.,](\\d+))?)?)?)?(${ISO_OFFSET})?)?`;
const WEEK_OR_ORDINAL_DATE = '^[1-9]\\d{3}-(?:W\\d\\d?(?:-\\d)?|\\d{3})(?:T|$)';
/** Most writers of ISO 8601 give this form, and DuckDB's own cast reads it. */
const PLAIN_UTC = '\\d{4}-\\d\\d-\\d\\dT(?:[01]\\d|2[0-3]):\\d\\d:\\d\\d(?:\\.\\d{1,9})?(?:Z|\\+00:00)?';
/** Matches weeks and ordinal days in odd years, signed or long years, a time alone, and fractional hours or minutes. */
const RARE_ISO = '^\\d+-(?:W|\\d{3}(?:T|$))|^[+-]\\d|^\\d{5,9}(?:-|$)|^T\\d|T\\d+(?::\\d+)?[.,]';

function mysqlFormat(call: CallSite): Piece[] {
  return mysqlPieces(literalArgument(call, 1, 'format'), (part) => {
    throw new SqlError(`Athena does not support ${part} in the format of ${call.name}()`, call.offset);
  });
}

function jodaFormat(call: CallSite): Piece[] {
  return jodaPieces(literalArgument(call, 1, 'format'), (part) => call.refuse(`with ${part} in its format`));
}

function writing(format: (call: CallSite) => Piece[]): Rule {
  return (call) => {
    expectCount(call, 2);
    const [value, pieces] = [argumentOf(call, 0, 'date', 'timestamp', 'unknown'), format(call)];
    if (pieces.length === 0) throw new SqlError(`the format of ${call.name}() is empty`, call.offset);
    if (!isZoned(value.type) && hasField(pieces, 'offset', 'zone', 'zoneName')) {
      throw new SqlError("Z in a format needs a timestamp with a time zone; add AT TIME ZONE 'UTC'", call.offset);
    }
    return typed(writeMoment(value, pieces), VARCHAR);
  };
}

function reading(
  format: (call: CallSite) => Piece[],
  result: SqlType,
  build: (wall: string, zone: string) => string,
): Rule {
  return (call) => {
    expectCount(call, 2);
    const read = (text: string): string =>
      orFail(
        text,
        readMoment(text, format(call), (what) => call.refuse(what), build),
        message`Invalid format: "${text}"`,
      );
    return typed(bind([argumentAs(call, 0, VARCHAR).sql], read), result);
  };
}

/** Parses once, where `atInstant` alone would repeat a short call. */
function inUtc(parsed: string): string {
  return evaluated([parsed], (instant) => atInstant(instant, UTC));
}

/** Gives NULL for a time that the zone's clocks skip. */
function unlessSkipped(clock: string, zone: string): string {
  if (zone === UTC) return inUtc(clock);
  return bind([clock, zone], (wall, tz) =>
    bind([atWallClock(wall, tz)], (zoned) => `CASE WHEN ${zoned}.wall = ${wall} THEN ${zoned} END`),
  );
}

/** `plain` is the quick way to read the usual form. */
function fromIso(
  text: string,
  plain: [pattern: string, result: string],
  pattern: string,
  names: string[],
  build: (part: string, date: string) => string,
): string {
  const fields = ['y', 'm', 'd', ...names].map((name) => `'${name}'`).join(', ');
  const calendar = `CASE WHEN regexp_matches(${text}, '${WEEK_OR_ORDINAL_DATE}') THEN ${inNode('calendarDate', text)} ELSE ${text} END`;
  const attempt = bind([`regexp_extract(${calendar}, '^${pattern}$', [${fields}])`], (part) => {
    const orFirst = (field: string): string => `coalesce(nullif(${part}.${field}, ''), '1')`;
    const date = `lpad(${part}.y, 4, '0') || '-' || ${orFirst('m')} || '-' || ${orFirst('d')}`;
    const otherwise = refuseIf(
      `regexp_matches(${calendar}, '${RARE_ISO}')`,
      'ISO 8601 text other than a date of the years 1000 to 9999 and a time',
      'NULL',
    );
    return `CASE WHEN ${part}.y <> '' THEN ${build(part, date)} ELSE ${otherwise} END`;
  });
  const [plainPattern, plainResult] = plain;
  const either = `CASE WHEN regexp_full_match(${text}, '${plainPattern}') THEN ${plainResult} ELSE ${attempt} END`;
  return orFail(text, either, message`Invalid format: "${text}"`);
}

/** This is stricter than from_iso8601_timestamp: the date, hour and minute must be there in full. */
function fromFullIso(text: string): string {
  const pattern =
    '^(\\d{4}-\\d\\d-\\d\\d)[Tt](\\d\\d):(\\d\\d)(?::(\\d\\d)(?:\\.(\\d{0,9}))?)?([Zz]|[+-]\\d\\d:\\d\\d)?$';
  const attempt = bind([`regexp_extract(${text}, '${pattern}', ['d', 'h', 'i', 's', 'f', 'z'])`], (part) =>
    atWallClock(
      roundedFraction(timestampOf(`${part}.d`, `${part}.h`, `${part}.i`, `${part}.s`, `${part}.f`), `${part}.f`, 9),
      isoZone(part),
    ),
  );
  return orFail(text, attempt, message`Invalid format: "${text}"`);
}

function isoZone(part: string): string {
  return `CASE WHEN ${part}.z IN ('', 'Z', 'z') THEN ${UTC} ELSE ${zoneNamed(`${part}.z`)} END`;
}

export const dateText: Record<string, Rule> = {
  date_format: writing(mysqlFormat),
  format_datetime: writing(jodaFormat),
  date_parse: reading(mysqlFormat, { kind: 'timestamp', precision: 3 }, (wall) => wall),
  parse_datetime: reading(jodaFormat, ZONED_MILLISECONDS, unlessSkipped),
  from_iso8601_date: signatures([
    [VARCHAR],
    DATE,
    (text) =>
      fromIso(
        text,
        ['\\d{4}-\\d\\d-\\d\\d', `TRY_CAST(${text} AS DATE)`],
        ISO_DATE,
        [],
        (_, date) => `TRY_CAST(${date} AS DATE)`,
      ),
  ]),
  from_iso8601_timestamp: signatures([
    [VARCHAR],
    ZONED_MILLISECONDS,
    (text) =>
      fromIso(
        text,
        [PLAIN_UTC, inUtc(`date_trunc('millisecond', TRY_CAST(${text} AS TIMESTAMP))`)],
        ISO_DATE + ISO_TIME,
        ['h', 'i', 's', 'f', 'z'],
        (part, date) =>
          atWallClock(timestampOf(date, `${part}.h`, `${part}.i`, `${part}.s`, `left(${part}.f, 3)`), isoZone(part)),
      ),
  ]),
  from_iso8601_timestamp_nanos: signatures([[VARCHAR], { kind: 'timestamp', precision: 9, zoned: true }, fromFullIso]),
  to_iso8601(call) {
    expectCount(call, 1);
    const { sql, type } = argumentOf(call, 0, 'date', 'timestamp');
    if (type.kind === 'date') return typed(sql, VARCHAR);
    const written = strict([sql], (name) => {
      const text = clockText(wallClockOf({ sql: name, type }), '%Y-%m-%dT%H:%M:%S', type.precision);
      return isZoned(type) ? `${text} || replace(${offsetText({ sql: name, type })}, '+00:00', 'Z')` : text;
    });
    return typed(written, VARCHAR);
  },
};

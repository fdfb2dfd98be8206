import { isNumeric } from '../../coercion.js';
import { literal } from '../../quote.js';
import { BIGINT, DATE, isNtz, TIMESTAMP, TIMESTAMP_NTZ, type SqlType } from '../../types.js';
import { cast, orInvalid } from '../casts.js';
import { formatted, parsed } from '../date-patterns.js';
import { epochMicros, epochSeconds, fromEpoch, fromEpochMicros, fromEpochSeconds, inZone } from '../instants.js';
import { castTo, sharing, text, type Value } from '../values.js';
import { numberAsText } from './number-text.js';
import {
  argumentAs,
  byCount,
  constantOf,
  define,
  lenient,
  spelled,
  type CallSite,
  type Rule,
  type Rules,
} from './rule.js';

const USUAL_PATTERN = 'yyyy-MM-dd HH:mm:ss';

export function readTime(call: CallSite, value: Value, pattern: Value | undefined, type: SqlType): Value {
  if (!pattern || value.type.kind === 'date' || value.type.kind === 'timestamp') return cast(value, type, call);
  const timestamp = sharing([argumentAs(call, value, 'string')], ({ sql }) => {
    const attempt = parsed(sql, constantOf(call, pattern, 'pattern'), call.refuse, isNtz(type));
    return { sql: call.ansi ? orInvalid(attempt, sql, TIMESTAMP) : attempt, type: TIMESTAMP };
  });
  return cast(timestamp, type, call);
}

const toDate: Rule = (call) => {
  const [value, pattern] = call.args(1, 2);
  return readTime(call, isNumeric(value.type) ? argumentAs(call, value, 'string') : value, pattern, DATE);
};
const toTimestamp: Rule = (call) => readTime(call, call.args(1, 2)[0], call.args(1, 2)[1], TIMESTAMP);

const toTimestampNtz: Rule = (call) => readTime(call, call.args(1, 2)[0], call.args(1, 2)[1], TIMESTAMP_NTZ);

const unixTimestamp: Rule = (call) => {
  const [value, pattern = text(USUAL_PATTERN)] = call.args(1, 2);
  // Unlike a cast, this rounds a time before 1970 up.
  return sharing([readTime(call, value, pattern, TIMESTAMP)], ({ sql }) => ({
    sql: `(${epochMicros(sql)} / 1000000)`,
    type: BIGINT,
  }));
};

const dateFormat = define('timestamp, string -> string', (call, _, pattern) =>
  formatted('#1', constantOf(call, pattern, 'pattern'), call.refuse),
);

/** Athena lacks Java's short names for zones. */
const ZONES: Record<string, string> = {
  EST: '-05:00',
  MST: '-07:00',
  HST: '-10:00',
  CST: 'America/Chicago',
  PST: 'America/Los_Angeles',
  IST: 'Asia/Kolkata',
  JST: 'Asia/Tokyo',
  AET: 'Australia/Sydney',
  BET: 'America/Sao_Paulo',
  CTT: 'Asia/Shanghai',
  ECT: 'Europe/Paris',
};

function zone({ sql, constant }: Value): string {
  if (constant === undefined) return sql;
  const offset = /^(?:GMT|UTC)?([+-])(\d\d?):?(\d\d)?$/.exec(constant);
  return literal(
    offset ? `${offset[1]}${offset[2]!.padStart(2, '0')}:${offset[3] ?? '00'}` : (ZONES[constant] ?? constant),
  );
}

const moved = (timestamp: string, from: string, to: string): string =>
  inZone(`with_timezone(${timestamp}, ${from})`, to);
const UTC = "'UTC'";

export const dateText: Rules = {
  to_date: toDate,
  try_to_date: lenient(toDate),
  ...spelled('to_timestamp to_timestamp_ltz', toTimestamp),
  to_timestamp_ntz: toTimestampNtz,
  try_to_timestamp: lenient(toTimestamp),
  to_unix_timestamp: unixTimestamp,
  unix_timestamp: (call) =>
    call.written.args.length > 0
      ? unixTimestamp(call)
      : { sql: epochSeconds(castTo('current_timestamp', TIMESTAMP).sql), type: BIGINT },
  date_format: dateFormat,
  ...spelled('to_char to_varchar', (call) => (isNumeric(call.args(2)[0].type) ? numberAsText(call) : dateFormat(call))),
  from_unixtime: define(`bigint, string = '${USUAL_PATTERN}' -> string`, (call, _, pattern) =>
    formatted(fromEpochSeconds('#1'), constantOf(call, pattern, 'pattern'), call.refuse),
  ),
  timestamp_seconds: (call) =>
    isNumeric(call.args(1)[0].type) ? cast(call.args(1)[0], TIMESTAMP, call) : call.mismatch(),
  timestamp_millis: define('bigint -> timestamp', fromEpoch('#1', 'millisecond')),
  timestamp_micros: define('bigint -> timestamp', fromEpochMicros('#1')),
  unix_seconds: define('timestamp -> bigint', epochSeconds('#1')),
  unix_millis: define('timestamp -> bigint', `${epochSeconds('#1')} * 1000 + millisecond(#1)`),
  unix_micros: define('timestamp -> bigint', epochMicros('#1')),
  unix_date: define('date -> int', "date_diff('day', DATE '1970-01-01', #1)"),
  date_from_unix_date: define('int -> date', "date_add('day', #1, DATE '1970-01-01')"),
  from_utc_timestamp: define('timestamp, string -> timestamp', (_, __, to) => moved('#1', UTC, zone(to))),
  to_utc_timestamp: define('timestamp, string -> timestamp', (_, __, from) => moved('#1', zone(from), UTC)),
  convert_timezone: byCount({
    2: define('string, timestamp_ntz -> timestamp_ntz', (_, to) => moved('#2', UTC, zone(to))),
    3: define('string, string, timestamp_ntz -> timestamp_ntz', (_, from, to) => moved('#3', zone(from), zone(to))),
  }),
  current_timezone: define('-> string', UTC),
};

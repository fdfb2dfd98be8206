import { isInteger } from '../../coercion.js';
import { literal } from '../../quote.js';
import { decimal, INTEGER, isNtz, TIMESTAMP, type SqlType } from '../../types.js';
import { orInvalid } from '../casts.js';
import { epochMicros, fractionText } from '../instants.js';
import { finestUnit, intervalOf, inUnit, shifted, unitNamed, type Unit } from '../intervals.js';
import { castTo, sharing, type Value } from '../values.js';
import {
  argumentAs,
  byCount,
  constantOf,
  define,
  givingNtz,
  lenient,
  spelled,
  type CallSite,
  type Rule,
  type Rules,
} from './rule.js';

const ofDate = (template: string): Rule => define('date -> int', template);
const ofTime = (template: string): Rule => define('timestamp -> int', template);

const PARTS: Record<string, string> = {
  'year y years yr yrs': 'year(#)',
  yearofweek: 'year_of_week(#)',
  'quarter qtr': 'quarter(#)',
  'month mon mons months': 'month(#)',
  'week w weeks': 'week(#)',
  'day d days': 'day(#)',
  'dayofweek dow': 'day_of_week(#) % 7 + 1',
  'dayofweek_iso dow_iso': 'day_of_week(#)',
  doy: 'day_of_year(#)',
  'hour h hours hr hrs': 'hour(#)',
  'minute m min mins minutes': 'minute(#)',
};
const TRUNCATIONS: Record<string, string> = {
  'year yyyy yy': 'year',
  quarter: 'quarter',
  'month mm mon': 'month',
  week: 'week',
  'day dd': 'day',
  hour: 'hour',
  minute: 'minute',
  second: 'second',
  millisecond: 'millisecond',
};

function lookUp(table: Record<string, string>, name: string): string | undefined {
  return Object.entries(table).find(([names]) => names.split(' ').includes(name.toLowerCase()))?.[1];
}

const SECOND = /^s(ec(ond)?s?)?$/i;

function partOfInterval(call: CallSite, name: string, interval: Value): Value {
  const part = SECOND.test(name) ? 'second' : lookUp(PARTS, name)?.replace('(#)', '');
  const count = inUnit(interval, 'microsecond');
  const small: SqlType = { kind: 'tinyint' };
  const parts: Record<string, [string, SqlType]> =
    interval.unit === 'month'
      ? { year: ['/ 12', INTEGER], month: ['% 12', small] }
      : {
          day: ['/ 86400000000', INTEGER],
          hour: ['/ 3600000000 % 24', small],
          minute: ['/ 60000000 % 60', small],
          second: ["% 60000000 * DECIMAL '0.000001'", decimal(8, 6)],
        };
  const [cut, type] = parts[part ?? ''] ?? call.refuse(`of ${name} from this interval`);
  return castTo(`${count} ${cut}`, type);
}

const extract: Rule = (call) => {
  const name = constantOf(call, call.operand(0), 'field');
  if (call.operand(1).unit) return partOfInterval(call, name, call.operand(1));
  const time = argumentAs(call, call.args(2)[1], 'timestamp');
  if (SECOND.test(name))
    return sharing([time], ({ sql }) =>
      castTo(`CAST(second(${sql}) AS varchar) || '.' || ${fractionText(sql)}`, decimal(8, 6)),
    );
  return castTo((lookUp(PARTS, name) ?? call.refuse(`of ${name}`)).split('#').join(time.sql), { kind: 'integer' });
};

function truncation(call: CallSite, unit: Value): string {
  const name = constantOf(call, unit, 'unit');
  return lookUp(TRUNCATIONS, name) ?? call.refuse(`to ${name}`);
}

const addUnits = define('string, bigint, timestamp -> timestamp', (call, name, count, time) => {
  const [unit, times] = unitNamed(constantOf(call, name, 'unit'), call);
  return shifted(time, intervalOf(times > 1 ? `(${count.sql} * ${times})` : count.sql, unit)).sql;
});

const timestampAdd: Rule = (call) => (isNtz(call.args(3)[2].type) ? givingNtz(addUnits) : addUnits)(call);

/** Counts whole units only. Athena would count 31 January to 29 February as a month. */
const timestampDiff = define('string, timestamp, timestamp -> bigint', (call, name) => {
  const [unit, times] = unitNamed(constantOf(call, name, 'unit'), call);
  if (unit !== 'month')
    return `(${epochMicros('#3')} - ${epochMicros('#2')}) / (${inUnit(intervalOf(String(times), unit), 'microsecond')})`;
  const [from, to] = ['#2', '#3'].map((time) => `substr(CAST(${time} AS varchar), -18)`);
  return `(${monthsApart('#3', '#2')} - CASE WHEN #3 > #2 AND ${to} < ${from} THEN 1 WHEN #3 < #2 AND ${to} > ${from} THEN -1 ELSE 0 END) / ${times}`;
});

function monthsApart(later: string, earlier: string): string {
  return `((year(${later}) - year(${earlier})) * 12 + month(${later}) - month(${earlier}))`;
}

const monthsBetween = define('timestamp, timestamp, boolean = true -> double', (call, _, __, rounds) => {
  const intoMonth = (time: string): string => `date_diff('second', date_trunc('month', ${time}), ${time})`;
  const isLast = (time: string): string => `day(${time}) = day(last_day_of_month(${time}))`;
  const months = `${monthsApart('#1', '#2')} + if(day(#1) = day(#2) OR (${isLast('#1')} AND ${isLast('#2')}), 0, (${intoMonth('#1')} - ${intoMonth('#2')}) / 2678400e0)`;
  return constantOf(call, rounds, 'choice of rounding') === 'true' ? `floor((${months}) * 1e8 + 5e-1) / 1e8` : months;
});

function made(call: CallSite, spelling: string, type: SqlType): string {
  const attempt = `TRY_CAST(${spelling} AS ${type.kind === 'date' ? 'date' : 'timestamp(6)'})`;
  return call.ansi ? orInvalid(attempt, `(${spelling})`, type) : attempt;
}

/** Makes an interval from a count of each of these units. */
function madeInterval(units: string, finest?: Unit): Rule {
  const names = units.split(' ');
  return (call) => {
    const parts = call.args(1, names.length).flatMap(({ sql, type, constant }, index) => {
      const [unit, times] = unitNamed(names[index]!, call);
      const isZero = /^0(\.0*)?$/.test(constant ?? '');
      if (!isInteger(type) && !isZero) call.refuse('of anything but integers');
      return isZero ? [] : [intervalOf(`(${sql} * ${times})`, unit)];
    });
    const unit = finest ?? finestUnit(parts, call);
    const interval = intervalOf(`(${parts.map((part) => inUnit(part, unit)).join(' + ') || 0})`, unit);
    return { ...interval, notForDates: !finest && unit !== 'month' && unit !== 'day' };
  };
}

const DAY_TEXT =
  "lpad(CAST(#1 AS varchar), greatest(4, length(CAST(#1 AS varchar))), '0') || '-' || CAST(#2 AS varchar) || '-' || CAST(#3 AS varchar)";
const makeTimestamp = define('int, int, int, int, int, any -> timestamp', (call) => {
  const minute = `${DAY_TEXT} || ' ' || CAST(#4 AS varchar) || ':' || CAST(#5 AS varchar) || ':'`;
  const exact = made(call, `${minute} || CAST(CAST(#6 AS decimal(16,6)) AS varchar)`, TIMESTAMP);
  return `if(CAST(#6 AS decimal(16,6)) = 60, date_add('minute', 1, ${made(call, `${minute} || '0'`, TIMESTAMP)}), ${exact})`;
});
const now = define('-> timestamp', 'CAST(current_timestamp AS timestamp(6))');
const addDays = define('date, int -> date', "date_add('day', #2, #1)");
const daysBetween = define('date, date -> int', "date_diff('day', #2, #1)");
const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');

export const dates: Rules = {
  ...spelled('current_date curdate', define('-> date', 'current_date')),
  ...spelled('current_timestamp now getdate', now),
  localtimestamp: givingNtz(now),
  year: ofDate('year(#1)'),
  quarter: ofDate('quarter(#1)'),
  month: ofDate('month(#1)'),
  ...spelled('day dayofmonth', ofDate('day(#1)')),
  dayofweek: ofDate('day_of_week(#1) % 7 + 1'),
  weekday: ofDate('day_of_week(#1) - 1'),
  dayofyear: ofDate('day_of_year(#1)'),
  weekofyear: ofDate('week(#1)'),
  hour: ofTime('hour(#1)'),
  minute: ofTime('minute(#1)'),
  second: ofTime('second(#1)'),
  dayname: define('date -> string', "date_format(CAST(#1 AS timestamp), '%a')"),
  monthname: define('date -> string', "date_format(CAST(#1 AS timestamp), '%b')"),
  ...spelled('extract date_part datepart', extract),
  ...spelled('date_add dateadd', byCount({ 2: addDays, 3: timestampAdd })),
  date_sub: define('date, int -> date', "date_add('day', - #2, #1)"),
  add_months: define('date, int -> date', "date_add('month', #2, #1)"),
  ...spelled('datediff date_diff', byCount({ 2: daysBetween, 3: timestampDiff })),
  timestampadd: timestampAdd,
  ...spelled('timestampdiff timediff', timestampDiff),
  months_between: monthsBetween,
  last_day: define('date -> date', 'last_day_of_month(#1)'),
  next_day: define('date, string -> date', (call, _, day) => {
    const name = constantOf(call, day, 'day').toLowerCase();
    const index = WEEKDAYS.findIndex((each) => [each, each.slice(0, 2), each.slice(0, 3)].includes(name));
    return index < 0 ? call.refuse(`of ${name}`) : `date_add('day', (${index + 7} - day_of_week(#1)) % 7 + 1, #1)`;
  }),
  date_trunc: define('string, timestamp -> timestamp', (call, unit) => `date_trunc('${truncation(call, unit)}', #2)`),
  trunc: define('date, string -> date', (call, _, unit) =>
    ['year', 'quarter', 'month', 'week'].includes(truncation(call, unit))
      ? `date_trunc('${truncation(call, unit)}', #1)`
      : 'CAST(NULL AS date)',
  ),
  make_date: define('int, int, int -> date', (call) => made(call, DAY_TEXT, { kind: 'date' })),
  ...spelled('make_timestamp make_timestamp_ltz', makeTimestamp),
  make_timestamp_ntz: givingNtz(makeTimestamp),
  ...spelled('try_make_timestamp try_make_timestamp_ltz', lenient(makeTimestamp)),
  try_make_timestamp_ntz: givingNtz(lenient(makeTimestamp)),
  make_ym_interval: madeInterval('year month', 'month'),
  make_interval: madeInterval('year month week day hour minute second'),
  make_dt_interval: madeInterval('day hour minute second', 'second'),
  // The call is left for the step that writes out time windows in both dialects.
  window(call) {
    const [time, ...lengths] = call.args(2, 4);
    const bounds = ['start', 'end'].map((name) => ({
      name,
      written: name,
      type: isNtz(time.type) ? time.type : TIMESTAMP,
    }));
    const spans = lengths.map((length) => literal(constantOf(call, length, 'length')));
    return {
      sql: `window(${argumentAs(call, time, 'timestamp').sql}, ${spans.join(', ')})`,
      type: { kind: 'row', fields: bounds },
    };
  },
};

import { isFloating } from '../../coercion.js';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  INTEGER,
  isNtz,
  TIMESTAMP,
  typeName,
  UNKNOWN,
  VARBINARY,
  VARCHAR,
  type SqlType,
} from '../../types.js';
import { matchingCase } from '../case.js';
import { cast } from '../casts.js';
import { comparison, unified } from '../coercion.js';
import { warnOfLostCase, warnOfLostType } from '../lost-in-storage.js';
import { castTo, failure, integer, marked, sharing, text, type Value } from '../values.js';
import { extremeItem } from './arrays.js';
import { argumentAs, define, spelled, sqlList, type CallSite, type Rule, type Rules } from './rule.js';

const NULL: Value = { sql: 'NULL', type: UNKNOWN };

function coalesce(call: CallSite, values: Value[]): Value {
  const all = unified(values, call);
  return all.length > 1 ? { sql: `coalesce(${sqlList(all)})`, type: all[0]!.type } : all[0]!;
}

function choice(call: CallSite, test: string, ...outcomes: [Value, Value]): Value {
  const both = unified(outcomes, call);
  return { sql: `if(${test}, ${sqlList(both)})`, type: both[0]!.type };
}

function nullIf(call: CallSite, ...pair: [Value, Value]): Value {
  return sharing(pair, (value, other) => choice(call, comparison('=', [value, other], call), NULL, value));
}

/** Athena's own greatest and least give NULL if any argument is NULL. */
function extreme(name: 'array_max' | 'array_min'): Rule {
  return (call) => {
    const all = unified(call.args(2, Infinity), call);
    const { type } = all[0]!;
    return extremeItem(name, { sql: `ARRAY[${sqlList(all)}]`, type: arrayOf(type) }, type);
  };
}

function same(call: CallSite, ...pair: Value[]): string {
  return comparison('IS NOT DISTINCT FROM', pair, call);
}

function raisedText(call: CallSite, message: Value): string {
  return `'Raised: ' || coalesce(${argumentAs(call, message, 'string').sql}, 'null')`;
}

function databricksName(type: SqlType): string {
  if (type.kind === 'array') return `array<${databricksName(type.element)}>`;
  if (type.kind === 'map') return `map<${databricksName(type.key)},${databricksName(type.value)}>`;
  if (type.kind === 'row')
    return `struct<${type.fields.map((field) => `${field.written ?? field.name}:${databricksName(field.type)}`).join(',')}>`;
  if (type.kind === 'decimal') return typeName(type);
  if (isNtz(type)) return 'timestamp_ntz';
  return Object.keys(CASTS).find((name) => CASTS[name]!.kind === type.kind) ?? 'void';
}

const CASTS: Record<string, SqlType> = {
  string: VARCHAR,
  boolean: BOOLEAN,
  tinyint: { kind: 'tinyint' },
  smallint: { kind: 'smallint' },
  int: INTEGER,
  bigint: BIGINT,
  float: { kind: 'real' },
  double: DOUBLE,
  decimal: decimal(10, 0),
  date: DATE,
  timestamp: TIMESTAMP,
  binary: VARBINARY,
};

export const casts: Rules = Object.fromEntries(
  Object.entries(CASTS).map(([name, type]): [string, Rule] => [
    name,
    (call) => (call.written.args.length === 1 ? cast(call.operand(0), type, call) : call.mismatch()),
  ]),
);

export const conditions: Rules = {
  coalesce: (call) => coalesce(call, call.args(1, Infinity)),
  ...spelled('nvl ifnull', (call) => coalesce(call, call.args(2))),
  zeroifnull: (call) => coalesce(call, [call.args(1)[0], integer(0)]),
  ...spelled('if iff', (call) => {
    const [test, then, otherwise] = call.args(3);
    return choice(call, argumentAs(call, test, 'boolean').sql, then, otherwise);
  }),
  nvl2(call) {
    const [value, then, otherwise] = call.args(3);
    return choice(call, `${value.sql} IS NOT NULL`, then, otherwise);
  },
  nullif: (call) => nullIf(call, call.args(2)[0], call.args(2)[1]),
  nullifzero: (call) => nullIf(call, call.args(1)[0], integer(0)),
  isnull: define('any -> boolean', '#1 IS NULL'),
  isnotnull: define('any -> boolean', '#1 IS NOT NULL'),
  isnan: define('double -> boolean', 'coalesce(is_nan(#1), false)'),
  nanvl(call) {
    const pair = unified(call.args(2), call).map((value) =>
      isFloating(value.type) ? value : cast(value, DOUBLE, call),
    );
    return sharing(pair, (value, other) => choice(call, `is_nan(${value.sql})`, other, value));
  },
  equal_null: (call) => ({ sql: `(${same(call, ...call.args(2))})`, type: BOOLEAN }),
  raise_error(call) {
    const raises = raisedText(call, call.args(1)[0]);
    return { sql: failure(raises, VARCHAR), type: UNKNOWN, raises };
  },
  assert_true(call) {
    const [test, message = text('an assertion is not true')] = call.args(1, 2);
    const fails = `NOT coalesce(${argumentAs(call, test, 'boolean').sql}, false)`;
    // An optimizer would see that `failure` is always NULL, and answer the usual IS NULL without it.
    return castTo(`if(${fails}, ${marked(raisedText(call, message))})`, BOOLEAN);
  },
  typeof(call) {
    const [{ type, constant }] = call.args(1);
    warnOfLostCase(call, type);
    if (constant === undefined) warnOfLostType(call, type);
    return text(databricksName(type));
  },
  greatest: extreme('array_max'),
  least: extreme('array_min'),
  decode(call) {
    const [value, ...rest] = call.args(2, Infinity);
    if (rest.length === 1) {
      if (!/^utf-?8$/i.test(rest[0].constant ?? '')) call.refuse('from anything but UTF-8');
      return cast(argumentAs(call, value, 'binary'), VARCHAR, call);
    }
    const results = unified(
      rest.filter((_, index) => index % 2 === 1 || index === rest.length - 1),
      call,
    );
    const options = rest.filter((_, index) => index % 2 === 0 && index < rest.length - 1);
    return matchingCase(
      options.map((option) => [value, option]),
      (pair) => same(call, ...pair),
      results,
      call,
    );
  },
};

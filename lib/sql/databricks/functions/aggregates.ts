import { isFloating, isInteger } from '../../coercion.js';
import { ALL_COLUMNS } from '../../parse/databricks/primary.js';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  isNested,
  MAX_DECIMAL_DIGITS,
  typeName,
  VARCHAR,
  type SqlType,
} from '../../types.js';
import { asNumber } from '../arithmetic.js';
import { cast } from '../casts.js';
import { nanAs } from '../nan.js';
import { orderKey, rankKey } from '../nested-order.js';
import { castTo, sharing, sortSql, text, type Value } from '../values.js';
import {
  argumentAs,
  constantOf,
  spelled,
  sqlList,
  withoutNulls,
  type CallSite,
  type Rule,
  type Rules,
} from './rule.js';
import { refuseClausesOverWindow } from './windows.js';

/** Calls an Athena aggregate with the call's DISTINCT, FILTER and OVER. */
export function applied(call: CallSite, name: string, args: string[], order = ''): string {
  const { written, filter, over } = call;
  refuseClausesOverWindow(call, order);
  const head = `${name}(${written.distinct ? 'DISTINCT ' : ''}${args.join(', ')}${order})`;
  return over !== undefined ? `(${head} OVER (${over}))` : filter ? `(${head} FILTER (WHERE ${filter}))` : head;
}

function ofTypes(name: string, type: SqlType, ...parameters: string[]): Rule {
  return (call) => {
    const args = call.args(parameters.length).map((value, index) => argumentAs(call, value, parameters[index]!));
    return {
      sql: applied(
        call,
        name,
        args.map(({ sql }) => sql),
      ),
      type,
    };
  };
}

const count: Rule = (call) => {
  const [first] = call.written.args;
  const countsRows =
    !call.written.distinct && first?.kind === 'call' && first.name === ALL_COLUMNS && first.args[0]!.kind === 'null';
  if (countsRows) return { sql: applied(call, 'count', ['*']), type: BIGINT };
  const args = call.args(1, Infinity);
  const whole = `if(${args.map(({ sql }) => `${sql} IS NOT NULL`).join(' AND ')}, ROW(${sqlList(args)}))`;
  return { sql: applied(call, 'count', [args.length > 1 ? whole : args[0].sql]), type: BIGINT };
};

const sum: Rule = (call) => {
  const value = asNumber(call.args(1)[0], call);
  const { type } = value;
  if (type.kind === 'decimal')
    return castTo(applied(call, 'sum', [value.sql]), decimal(type.precision + 10, type.scale));
  return isInteger(type)
    ? { sql: applied(call, 'sum', [value.sql]), type: BIGINT }
    : { sql: applied(call, 'sum', [cast(value, DOUBLE, call).sql]), type: DOUBLE };
};

const trySum: Rule = (call) => {
  const value = asNumber(call.args(1)[0], call);
  if (isFloating(value.type)) return sum(call);
  const type = value.type.kind === 'decimal' ? decimal(value.type.precision + 10, value.type.scale) : BIGINT;
  const wide = value.type.kind === 'decimal' ? value : castTo(value.sql, decimal(MAX_DECIMAL_DIGITS, 0));
  return { sql: `TRY_CAST(${applied(call, 'sum', [wide.sql])} AS ${typeName(type)})`, type };
};

function extreme(name: 'min' | 'max'): Rule {
  return (call) => {
    const [value] = call.args(1);
    const { sql, type } = value;
    if (isNested(type)) return { sql: applied(call, `${name}_by`, [sql, orderKey(value)]), type };
    const plain = applied(call, name, [sql]);
    if (name === 'min' || !isFloating(type)) return { sql: plain, type };
    return { sql: `if(${applied(call, 'bool_or', [`is_nan(${sql})`])}, ${nanAs(type)}, ${plain})`, type };
  };
}

function extremeBy(name: string): Rule {
  return (call) => {
    const [{ sql, type }, key] = call.args(2);
    return { sql: applied(call, name, [sql, rankKey(key)]), type };
  };
}

const average: Rule = (call) => {
  const value = asNumber(call.args(1)[0], call);
  const { type: given } = value;
  const type =
    given.kind === 'decimal' ? decimal(given.precision + 4, Math.min(given.scale + 4, MAX_DECIMAL_DIGITS)) : DOUBLE;
  return { sql: applied(call, 'avg', [cast(value, type, call).sql]), type };
};

/** Collects the values that are not NULL. If there are none, the result is an empty array, where Athena gives NULL. */
function collected(call: CallSite, { sql, type }: Value, order = ''): Value {
  return {
    sql: `coalesce(${withoutNulls(applied(call, 'array_agg', [sql], order))}, ${castTo('ARRAY[]', arrayOf(type)).sql})`,
    type: arrayOf(type),
  };
}

/** In a pipe, an aggregate is given the order of an earlier sort. */
function sortedBefore(call: CallSite): string {
  const keys = call.written.distinct ? [] : call.sortKeys().map((key) => sortSql(orderKey(key.value), key));
  return keys.length > 0 ? ` ORDER BY ${keys.join(', ')}` : '';
}

/** Takes the first or last value of a window's frame or, since a group has no order, the first or last to arrive. */
function endmost(windowed: string): Rule {
  return (call) => {
    const [{ sql, type }, flag] = call.args(1, 2);
    const skipsNulls = call.written.ignoreNulls || (flag && constantOf(call, flag, 'choice') === 'true');
    refuseClausesOverWindow(call);
    if (call.over !== undefined)
      return { sql: `(${windowed}(${sql})${skipsNulls ? ' IGNORE NULLS' : ''} OVER (${call.over}))`, type };
    const order = sortedBefore(call);
    if (windowed === 'last_value' || order) {
      const all = applied(call, 'array_agg', [sql], order);
      return {
        sql: `element_at(${skipsNulls ? withoutNulls(all) : all}, ${windowed === 'last_value' ? -1 : 1})`,
        type,
      };
    }
    return {
      sql: skipsNulls ? applied(call, 'arbitrary', [sql]) : `${applied(call, 'arbitrary', [`ROW(${sql})`])}[1]`,
      type,
    };
  };
}

type Picker = (sorted: string, fraction: string) => string;

const interpolated: Picker = (sorted, fraction) => {
  const at = `((cardinality(${sorted}) - 1) * ${fraction})`;
  const [below, above] = ['floor', 'ceil'].map((end) => `${sorted}[CAST(${end}(${at}) AS integer) + 1]`);
  return `if(${below} = ${above}, ${below}, ${below} + (${at} - floor(${at})) * (${above} - ${below}))`;
};
const nearest: Picker = (sorted, fraction) =>
  `${sorted}[greatest(CAST(ceil(cardinality(${sorted}) * ${fraction}) AS integer), 1)]`;

/** Athena has only an estimate, so the group's values are sorted. */
function percentile(call: CallSite, value: Value, fraction: Value, pick: Picker, descending = false): Value {
  const sorted = `array_sort(${collected(call, value).sql})`;
  const isList = fraction.type.kind === 'array';
  const type = isList ? arrayOf(value.type) : value.type;
  return sharing(
    [
      { sql: descending ? `reverse(${sorted})` : sorted, type: arrayOf(value.type) },
      cast(fraction, isList ? arrayOf(DOUBLE) : DOUBLE, call),
    ],
    (list, at) => ({
      sql: `if(cardinality(${list.sql}) > 0, ${isList ? `transform(${at.sql}, _x -> ${pick(list.sql, '_x')})` : pick(list.sql, at.sql)})`,
      type,
    }),
  );
}

function withinGroup(pick: Picker): Rule {
  return (call) => {
    const [key = call.refuse('without WITHIN GROUP')] = call.sortKeys();
    return percentile(call, argumentAs(call, key.value, 'double'), call.args(1)[0], pick, key.descending);
  };
}

const listAgg: Rule = (call) => {
  const [value, separator = text('')] = call.args(1, 2);
  const keys = call.sortKeys().map((key) => sortSql(orderKey(key.value), key));
  const all = collected(call, argumentAs(call, value, 'string'), keys.length > 0 ? ` ORDER BY ${keys.join(', ')}` : '');
  return sharing([all], ({ sql }) => ({
    sql: `if(cardinality(${sql}) > 0, array_join(${sql}, ${separator.sql}))`,
    type: VARCHAR,
  }));
};

/** Among tied values, takes the lowest if asked to be deterministic, and with WITHIN GROUP the first in that order. */
const mode: Rule = (call) => {
  const [key] = call.sortKeys();
  const [{ sql, type }, deterministic] = key ? [key.value] : call.args(1, 2);
  const lowest = key ? !key.descending : deterministic && constantOf(call, deterministic, 'choice') === 'true';
  const ranked = `transform(map_entries(${applied(call, 'histogram', [sql])}), _x -> ROW(${lowest ? '- ' : ''}_x[2], _x[1]))`;
  return { sql: `array_${lowest ? 'min' : 'max'}(${ranked})[2]`, type };
};

function bits(name: string): Rule {
  return (call) => castTo(applied(call, name, [argumentAs(call, call.args(1)[0], 'bigint').sql]), call.args(1)[0].type);
}

export const aggregates: Rules = {
  count,
  count_if: ofTypes('count_if', BIGINT, 'boolean'),
  approx_count_distinct: (call) => ({ sql: applied(call, 'approx_distinct', [call.args(1, 2)[0].sql]), type: BIGINT }),
  sum,
  try_sum: trySum,
  ...spelled('avg mean try_avg', average),
  min: extreme('min'),
  max: extreme('max'),
  min_by: extremeBy('min_by'),
  max_by: extremeBy('max_by'),
  ...spelled('bool_and every', ofTypes('bool_and', BOOLEAN, 'boolean')),
  ...spelled('bool_or any some', ofTypes('bool_or', BOOLEAN, 'boolean')),
  bit_and: bits('bitwise_and_agg'),
  bit_or: bits('bitwise_or_agg'),
  ...spelled('stddev stddev_samp std', ofTypes('stddev_samp', DOUBLE, 'double')),
  ...spelled('variance var_samp', ofTypes('var_samp', DOUBLE, 'double')),
  ...Object.fromEntries(['stddev_pop', 'var_pop'].map((name) => [name, ofTypes(name, DOUBLE, 'double')])),
  ...Object.fromEntries(
    ['corr', 'covar_pop', 'covar_samp', 'regr_slope', 'regr_intercept'].map((name) => [
      name,
      ofTypes(name, DOUBLE, 'double', 'double'),
    ]),
  ),
  ...spelled('collect_list array_agg', (call) => collected(call, call.args(1)[0], sortedBefore(call))),
  collect_set(call) {
    const { sql, type } = collected(call, call.args(1)[0]);
    return { sql: `array_distinct(${sql})`, type };
  },
  ...spelled('listagg string_agg', listAgg),
  ...spelled('first first_value any_value', endmost('first_value')),
  ...spelled('last last_value', endmost('last_value')),
  median: (call) =>
    percentile(
      call,
      argumentAs(call, call.args(1)[0], 'double'),
      { sql: '5e-1', type: DOUBLE, constant: '0.5' },
      interpolated,
    ),
  percentile: (call) => percentile(call, argumentAs(call, call.args(2)[0], 'double'), call.args(2)[1], interpolated),
  ...spelled('percentile_approx approx_percentile', (call) => {
    const [value, fraction] = call.args(2, 3);
    return percentile(call, value.type.kind === 'varchar' ? asNumber(value, call) : value, fraction, nearest);
  }),
  percentile_cont: withinGroup(interpolated),
  percentile_disc: withinGroup(nearest),
  mode,
  grouping: (call) => castTo(`grouping(${call.args(1)[0].sql})`, { kind: 'tinyint' }),
  grouping_id(call) {
    const keys = call.written.args.length > 0 ? call.args(1, Infinity) : call.groupKeys();
    if (keys.length === 0) call.refuse('without GROUP BY');
    return castTo(`grouping(${[...new Set(keys.map(({ sql }) => sql))].join(', ')})`, BIGINT);
  },
};

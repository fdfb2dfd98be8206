import { SqlError } from '../../../common/errors.js';
import { isFloating, isInteger } from '../../coercion.js';
import { arrayOf, BIGINT, BOOLEAN, decimal, DOUBLE, VARCHAR, type SqlType } from '../../types.js';
import { each } from '../binding.js';
import { keyOf, needsKey, sortKeyOf } from '../comparison.js';
import { roundedQuotient, scaled, unscaled } from '../decimals.js';
import { mapOfFirstEntries, multimapOf } from '../maps.js';
import { textLiteral, typed, type Typed } from '../values.js';
import { distinct } from './array-sets.js';
import { mapType } from './maps.js';
import { argumentAs, argumentOf, expectCount, literalArgument, type CallSite, type Rule } from './rule.js';

function ofType(name: string, type: SqlType): Rule {
  return (call) => {
    expectCount(call, 1);
    return typed(call.apply(name, [argumentAs(call, 0, type).sql]), type);
  };
}

function howMany(call: CallSite, index: number): string {
  const count = argumentAs(call, index, BIGINT).constant ?? call.refuse('with a count that is not a literal');
  if (Number(count) > 0) return count;
  throw new SqlError(`${call.name}() needs a count of 1 or more`, call.offset);
}

/** NaN never wins on Athena, but is the greatest number to DuckDB, so `max` is `min` of the negated values. */
function ranked(call: CallSite, value: Typed): { name: 'min' | 'max'; key: string } {
  const key = sortKeyOf(value, call.offset);
  if (call.name.startsWith('min')) return { name: 'min', key };
  return isFloating(value.type) ? { name: 'min', key: `-(${key})` } : { name: 'max', key };
}

const extreme: Rule = (call) => {
  const [value] = call.args(1, 2);
  const { name, key } = ranked(call, value);
  if (call.count === 2)
    return typed(call.apply(`arg_${name}`, [value.sql, key, howMany(call, 1)]), arrayOf(value.type));
  return typed(name === call.name ? call.apply(name, [value.sql]) : `-${call.apply(name, [key])}`, value.type);
};

const extremeBy: Rule = (call) => {
  const [{ sql, type }, by] = call.args(2, 3);
  const { name, key } = ranked(call, by);
  if (call.count === 2) return typed(call.apply(`arg_${name}_null`, [sql, key]), type);
  // Each value is wrapped in a list of its own, so that a NULL is kept.
  return typed(
    each(call.apply(`arg_${name}`, [`[${sql}]`, key, howMany(call, 2)]), (item) => `${item}[1]`),
    arrayOf(type),
  );
};

function ofPairs(valueType: (value: SqlType) => SqlType, build: (entries: string) => string): Rule {
  return (call) => {
    const [key, value] = call.args(2);
    const entries = call.apply(
      'list',
      [`struct_pack(key := ${key.sql}, value := ${value.sql})`],
      `${key.sql} IS NOT NULL`,
    );
    return typed(build(entries), mapType(call, key.type, valueType(value.type)));
  };
}

function intervalTotal(call: CallSite, { sql, type }: Typed, combine: (total: string, count: string) => string): Typed {
  if (type.kind !== 'interval' || type.unit !== 'second')
    return type.kind === 'interval' ? call.refuse('of months') : call.mismatch();
  const [total, count] = ['sum', 'count'].map((name) => call.apply(name, [`epoch_ms(${sql})`]));
  return typed(`to_microseconds(CAST(${combine(total!, count!)} AS BIGINT) * 1000)`, type);
}

export const aggregates: Record<string, Rule> = {
  count(call) {
    expectCount(call, 0, 1);
    return typed(call.apply('count', [call.count === 0 ? '*' : keyOf(call.arg(0))]), BIGINT);
  },
  count_if(call) {
    expectCount(call, 1);
    return typed(call.apply('count', [`CASE WHEN ${argumentAs(call, 0, BOOLEAN).sql} THEN 1 END`]), BIGINT);
  },
  sum(call) {
    const [value] = call.args(1);
    const { sql, type } = value;
    if (type.kind === 'decimal') return typed(call.apply('sum', [sql]), decimal(38, type.scale));
    if (isFloating(type)) return typed(call.apply('sum', [sql]), type);
    return isInteger(type) || type.kind === 'unknown'
      ? ofType('sum', BIGINT)(call)
      : intervalTotal(call, value, (total) => total);
  },
  avg(call) {
    const [value] = call.args(1);
    const { sql, type } = value;
    if (type.kind === 'interval')
      return intervalTotal(call, value, (total, count) => `floor(CAST(${total} AS DOUBLE) / ${count} + 0.5)`);
    if (type.kind !== 'decimal')
      return typed(call.apply('avg', [argumentAs(call, 0, DOUBLE).sql]), type.kind === 'real' ? type : DOUBLE);
    const total = unscaled(call.apply('sum', [sql]), decimal(38, type.scale));
    return { sql: scaled(roundedQuotient(total, call.apply('count', [sql])), type), type };
  },
  min: extreme,
  max: extreme,
  min_by: extremeBy,
  max_by: extremeBy,
  arbitrary(call) {
    const [{ sql, type }] = call.args(1);
    return typed(call.apply('any_value', [sql]), type);
  },
  bool_and: ofType('bool_and', BOOLEAN),
  every: ofType('bool_and', BOOLEAN),
  bool_or: ofType('bool_or', BOOLEAN),
  bitwise_and_agg: ofType('bit_and', BIGINT),
  bitwise_or_agg: ofType('bit_or', BIGINT),
  array_agg(call) {
    const [{ sql, type }] = call.args(1);
    const list = call.apply('list', [sql]);
    return typed(call.written.distinct && needsKey(type) ? distinct(list, type) : list, arrayOf(type));
  },
  listagg(call) {
    expectCount(call, 1, 2);
    if (!call.written.orderBy?.length) throw new SqlError('listagg() needs WITHIN GROUP (ORDER BY …)', call.offset);
    const separator = textLiteral(call.count === 2 ? literalArgument(call, 1, 'separator') : '');
    return typed(call.apply('string_agg', [argumentAs(call, 0, VARCHAR).sql, separator]), VARCHAR);
  },
  map_agg: ofPairs((value) => value, mapOfFirstEntries),
  multimap_agg: ofPairs(arrayOf, multimapOf),
  map_union(call) {
    expectCount(call, 1);
    const { sql, type } = argumentOf(call, 0, 'map');
    return typed(
      mapOfFirstEntries(`flatten(${call.apply('list', [`map_entries(${sql})`], `${sql} IS NOT NULL`)})`),
      type,
    );
  },
  histogram(call) {
    const [{ sql, type }] = call.args(1);
    return typed(call.apply('histogram', [sql]), mapType(call, type, BIGINT));
  },
};

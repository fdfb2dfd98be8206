import { arrayOf, BOOLEAN, INTEGER, sameType, type SqlType } from '../../types.js';
import { cast } from '../casts.js';
import type { Value } from '../values.js';
import { elementOf } from './arrays.js';
import { mapOf } from './maps.js';
import { spelled, type CallSite, type Rule, type Rules } from './rule.js';

function lambdaSql({ names, body }: ReturnType<CallSite['lambda']>): string {
  return `(${names.join(', ')}) -> ${body.sql}`;
}

/** Calls an Athena function of an array and a lambda of one element. */
function overElements(name: string, resultOf: (array: Value, body: Value) => SqlType): Rule {
  return (call) => {
    const [array] = call.args(1);
    const each = call.lambda(1, [elementOf(call, array)]);
    return { sql: `${name}(${array.sql}, ${lambdaSql(each)})`, type: resultOf(array, each.body) };
  };
}

/** A Databricks lambda may also take the element's index, which Athena's cannot. */
function orWithIndex(plain: Rule, keeps: boolean): Rule {
  return (call) => {
    const [array] = call.args(1);
    const each = call.lambda(1, [elementOf(call, array), INTEGER]);
    if (each.used < 2) return plain(call);
    const list = `${each.names[0]}s`;
    const indexes = `CAST(slice(sequence(0, cardinality(${list})), 1, cardinality(${list})) AS array(integer))`;
    const results = `zip_with(${list}, ${indexes}, ${lambdaSql(each)})`;
    const body = keeps ? `transform(filter(zip(${list}, ${results}), _x -> _x[2]), _x -> _x[1])` : results;
    return {
      sql: `transform(ARRAY[${array.sql}], ${list} -> ${body})[1]`,
      type: keeps ? array.type : arrayOf(each.body.type),
    };
  };
}

function overEntries(name: string, changed?: 'key' | 'value'): Rule {
  return (call) => {
    const [map] = call.args(1);
    const type = mapOf(call, map);
    const each = call.lambda(1, [type.key, type.value]);
    return {
      sql: `${name}(${map.sql}, ${lambdaSql(each)})`,
      type: changed ? { ...type, [changed]: each.body.type } : type,
    };
  };
}

export const lambdas: Rules = {
  transform: orWithIndex(
    overElements('transform', (_, body) => arrayOf(body.type)),
    false,
  ),
  filter: orWithIndex(
    overElements('filter', (array) => array.type),
    true,
  ),
  exists: overElements('any_match', () => BOOLEAN),
  forall: overElements('all_match', () => BOOLEAN),
  ...spelled('aggregate reduce', (call) => {
    const [array, start] = call.args(2);
    const step = call.lambda(2, [start.type, elementOf(call, array)]);
    const finish =
      call.written.args.length > 3
        ? call.lambda(3, [start.type])
        : { names: ['_x'], used: 1, body: { ...start, sql: '_x' } };
    const merge = lambdaSql({ ...step, body: cast(step.body, start.type, call) });
    return { sql: `reduce(${array.sql}, ${start.sql}, ${merge}, ${lambdaSql(finish)})`, type: finish.body.type };
  }),
  zip_with(call) {
    const [a, b] = call.args(2);
    const each = call.lambda(2, [elementOf(call, a), elementOf(call, b)]);
    return { sql: `zip_with(${a.sql}, ${b.sql}, ${lambdaSql(each)})`, type: arrayOf(each.body.type) };
  },
  map_zip_with(call) {
    const [a, b] = call.args(2);
    const [left, right] = [mapOf(call, a), mapOf(call, b)];
    if (!sameType(left.key, right.key)) call.mismatch();
    const each = call.lambda(2, [left.key, left.value, right.value]);
    return { sql: `map_zip_with(${a.sql}, ${b.sql}, ${lambdaSql(each)})`, type: { ...left, value: each.body.type } };
  },
  map_filter: overEntries('map_filter'),
  transform_keys: overEntries('transform_keys', 'key'),
  transform_values: overEntries('transform_values', 'value'),
};

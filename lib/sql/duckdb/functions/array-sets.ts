// These functions look for elements in arrays.
import { arrayOf, BIGINT, BOOLEAN, isNested, type SqlType } from '../../types.js';
import { bind, each, keep, strict } from '../binding.js';
import { coerce, coerceAll, unify } from '../casts.js';
import { anyTrue, equals, keyOf } from '../comparison.js';
import { failIf, message } from '../failures.js';
import { typed } from '../values.js';
import { argumentOf, expectCount, type Rule } from './rule.js';

function keysOf(list: string, element: SqlType): string {
  return keyOf({ sql: list, type: arrayOf(element) });
}

/** Keeps the first of each element, NULL included. */
export function distinct(source: string, element: SqlType): string {
  return bind([source], (list) =>
    bind([keysOf(list, element)], (keys) => keep(list, (_, at) => `list_position(${keys}, ${keys}[${at}]) = ${at}`)),
  );
}

function among(list: string, others: string, element: SqlType, test: 'IS NULL' | 'IS NOT NULL'): string {
  return bind([keysOf(others, element)], (keys) =>
    keep(list, (item) => `list_position(${keys}, ${keyOf({ sql: item, type: element })}) ${test}`),
  );
}

function ofTwoArrays(result: SqlType | undefined, build: (a: string, b: string, element: SqlType) => string): Rule {
  return (call) => {
    const lists = coerceAll(call.args(2), `${call.name}()`, call.offset);
    const { type } = lists[0]!;
    if (type.kind !== 'array') return call.mismatch();
    return typed(
      strict(
        lists.map(({ sql }) => sql),
        (a, b) => build(a, b, type.element),
      ),
      result ?? type,
    );
  };
}

/** `build` is given, for each element, whether it equals the value. */
function searching(result: SqlType | undefined, build: (matches: string, list: string) => string): Rule {
  return (call) => {
    expectCount(call, 2);
    const [list, value] = [argumentOf(call, 0, 'array'), call.arg(1)];
    const type = unify([list.type.element, value.type], `${call.name}()`, call.offset);
    const search = (items: string, wanted: string): string => {
      const matches = each(items, (item) => {
        const same = equals({ sql: item, type }, { sql: wanted, type });
        if (!isNested(type) || call.name === 'contains') return same;
        return failIf(
          `${item} IS NOT NULL AND ${same} IS NULL`,
          message`Cannot search among elements that contain NULL`,
          same,
        );
      });
      return build(matches, items);
    };
    return typed(strict([coerce(list, arrayOf(type)).sql, coerce(value, type).sql], search), result ?? arrayOf(type));
  };
}

export const arraySets: Record<string, Rule> = {
  contains: searching(BOOLEAN, anyTrue),
  array_position: searching(BIGINT, (matches) => `coalesce(list_position(${matches}, TRUE), 0)`),
  array_remove: searching(
    undefined,
    (matches, list) => `list_where(${list}, ${each(matches, (same) => `${same} IS NOT TRUE`)})`,
  ),
  array_distinct(call) {
    expectCount(call, 1);
    const { sql, type } = argumentOf(call, 0, 'array');
    return typed(distinct(sql, type.element), type);
  },
  array_union: ofTwoArrays(undefined, (a, b, element) => distinct(`list_concat(${a}, ${b})`, element)),
  array_except: ofTwoArrays(undefined, (a, b, element) => distinct(among(a, b, element, 'IS NULL'), element)),
  // Athena goes through the longer array, and so keeps its order.
  array_intersect: ofTwoArrays(undefined, (a, b, element) =>
    distinct(
      `CASE WHEN len(${a}) < len(${b}) THEN ${among(b, a, element, 'IS NOT NULL')} ELSE ${among(a, b, element, 'IS NOT NULL')} END`,
      element,
    ),
  ),
  arrays_overlap: ofTwoArrays(
    BOOLEAN,
    (a, b, element) => `CASE WHEN len(${a}) = 0 OR len(${b}) = 0 THEN FALSE
      WHEN list_has_any(${keysOf(a, element)}, ${keysOf(b, element)}) THEN TRUE
      WHEN list_count(${a}) = len(${a}) AND list_count(${b}) = len(${b}) THEN FALSE END`,
  ),
  contains_sequence: ofTwoArrays(BOOLEAN, (list, part, element) => {
    const starts = `range(1, len(${list}) - len(${part}) + 2)`;
    return `len(${keep(starts, (at) => `${keysOf(`${list}[${at}:${at} + len(${part}) - 1]`, element)} = ${keysOf(part, element)}`)}) > 0`;
  }),
};

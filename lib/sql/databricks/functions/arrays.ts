import { isFloating } from '../../coercion.js';
import { NAMED } from '../../parse/databricks/primary.js';
import { arrayOf, BIGINT, BOOLEAN, INTEGER, isNested, UNKNOWN, VARCHAR, type SqlType } from '../../types.js';
import { subscript } from '../access.js';
import { cast } from '../casts.js';
import { unified, widestType } from '../coercion.js';
import { nanAs } from '../nan.js';
import { sortedNested } from '../nested-order.js';
import { withDistinctNames } from '../repeated-fields.js';
import { castTo, failure, sharing, type Value } from '../values.js';
import {
  argumentAs,
  constantOf,
  define,
  lenient,
  spelled,
  sqlList,
  withoutNulls,
  type CallSite,
  type Rule,
  type Rules,
} from './rule.js';
import { sequence } from './sequences.js';

export function elementOf(call: CallSite, { type }: Value): SqlType {
  return type.kind === 'array' ? type.element : call.mismatch();
}

/** Defines a function of an array and a value, cast to one element type. `result` defaults to that array's type. */
function withElement(build: (array: string, element: string, type: SqlType) => string, result?: SqlType): Rule {
  return (call) => {
    const [array, element] = call.args(2);
    const type = widestType([elementOf(call, array), element.type], call);
    return sharing([cast(array, arrayOf(type), call), cast(element, type, call)], (a, x) => ({
      sql: build(a.sql, x.sql, type),
      type: result ?? a.type,
    }));
  };
}

/** To Athena's searches, NaN equals nothing, and nor does a struct that holds a NULL. */
function needsOwnSearch(element: SqlType): boolean {
  return isNested(element) || isFloating(element);
}

function searching(name: string, own: (array: string, element: string) => string, result?: SqlType): Rule {
  return withElement(
    (array, x, type) => (needsOwnSearch(type) ? `if(${x} IS NOT NULL, ${own(array, x)})` : `${name}(${array}, ${x})`),
    result,
  );
}

/** Position -1 appends, and a position beyond either end leaves NULLs in the gap. */
const arrayInsert: Rule = (call) => {
  const [array, position, item] = call.args(3);
  const type = widestType([elementOf(call, array), item.type], call);
  const args = [cast(array, arrayOf(type), call), argumentAs(call, position, 'int'), cast(item, type, call)];
  return sharing(args, ({ sql: list }, { sql: at }, { sql: x }) => {
    const size = `cardinality(${list})`;
    const gap = (count: string): string =>
      `repeat(${castTo('NULL', type).sql}, CAST(greatest(${count} - ${size} - 1, 0) AS integer))`;
    const before = `if(${at} > 0, ${at} - 1, greatest(${size} + ${at} + 1, 0))`;
    const inserted = `slice(${list}, 1, ${before}) || ${gap(at)} || ARRAY[${x}] || ${gap(`- ${at}`)} || slice(${list}, ${before} + 1, ${size})`;
    const zero = failure("'array_insert() counts from 1'", arrayOf(type));
    return { sql: `if(${at} = 0 AND ${list} IS NOT NULL, ${zero}, ${inserted})`, type: arrayOf(type) };
  });
};

const sortedByComparator: Rule = (call) => {
  const [array] = call.args(1);
  const { names, body } = call.lambda(1, [elementOf(call, array), elementOf(call, array)]);
  // Athena's comparator may give only -1, 0 or 1.
  return { sql: `array_sort(${array.sql}, (${names.join(', ')}) -> sign(${body.sql}))`, type: array.type };
};

function ofTwoArrays(build: (a: string, b: string, element: SqlType) => string, result?: SqlType): Rule {
  return (call) =>
    sharing(
      unified(
        call.args(2).map((value) => argumentAs(call, value, 'array')),
        call,
      ),
      (a, b) => ({ sql: build(a.sql, b.sql, elementOf(call, a)), type: result ?? a.type }),
    );
}

/** Tests whether the array holds `_x`. Here NULL equals NULL. */
const holds = (array: string): string => `any_match(${array}, _y -> _y IS NOT DISTINCT FROM _x)`;

/** Returns the greatest or least item of an array, skipping NULLs. */
export function extremeItem(name: 'array_max' | 'array_min', array: Value, type: SqlType): Value {
  const present = withoutNulls(array.sql);
  if (isNested(type))
    return { sql: `element_at(${sortedNested(present, type)}, ${name === 'array_max' ? -1 : 1})`, type };
  if (!isFloating(type)) return { sql: `${name}(${present})`, type };
  return sharing([array], ({ sql }) => {
    const choices = [
      `if(any_match(${sql}, _x -> is_nan(_x)), ${nanAs(type)})`,
      `${name}(filter(${sql}, _x -> NOT is_nan(_x)))`,
    ];
    return { sql: `coalesce(${(name === 'array_max' ? choices : choices.reverse()).join(', ')})`, type };
  });
}

/** Sorts an array and drops its NULLs. */
function sortedItems(call: CallSite, array: Value): string {
  const element = elementOf(call, array);
  return isNested(element) ? sortedNested(withoutNulls('#1'), element) : `array_sort(${withoutNulls('#1')})`;
}

function extreme(name: 'array_max' | 'array_min'): Rule {
  return (call) => extremeItem(name, call.args(1)[0], elementOf(call, call.args(1)[0]));
}

const elementAt: Rule = (call) => {
  const [base, key] = call.args(2);
  if (base.type.kind === 'map') return subscript(base, key, call);
  return sharing([base, argumentAs(call, key, 'int')], ({ sql }, at) => {
    const position =
      Number(at.constant) > 0
        ? at.sql
        : `if(${at.sql} < 0, greatest(cardinality(${sql}) + ${at.sql} + 1, 0), ${at.sql})`;
    return { sql: call.ansi ? `${sql}[${position}]` : `element_at(${sql}, ${at.sql})`, type: elementOf(call, base) };
  });
};

const size: Rule = (call) => {
  const [{ sql, type }] = call.args(1);
  if (type.kind !== 'array' && type.kind !== 'map') call.mismatch();
  return castTo(call.ansi ? `cardinality(${sql})` : `coalesce(cardinality(${sql}), -1)`, INTEGER);
};

export const arrays: Rules = {
  array(call) {
    const items = unified(call.args(0, Infinity), call);
    return { sql: `ARRAY[${sqlList(items)}]`, type: arrayOf(items[0]?.type ?? UNKNOWN) };
  },
  ...spelled('size cardinality', size),
  array_size: define('array -> int', 'cardinality(#1)'),
  element_at: elementAt,
  try_element_at: lenient(elementAt),
  get: (call) => subscript(argumentAs(call, call.args(2)[0], 'array'), call.args(2)[1], { ...call, ansi: false }),
  array_contains: searching(
    'contains',
    (array, x) => `any_match(${array}, _x -> if(_x IS NOT NULL, _x IS NOT DISTINCT FROM ${x}))`,
    BOOLEAN,
  ),
  array_position: searching(
    'array_position',
    (array, x) => `array_position(transform(${array}, _x -> _x IS NOT DISTINCT FROM ${x}), true)`,
    BIGINT,
  ),
  array_remove: searching('array_remove', (array, x) => `filter(${array}, _x -> _x IS DISTINCT FROM ${x})`),
  array_insert: arrayInsert,
  array_append: withElement((array, x) => `(${array} || ARRAY[${x}])`),
  array_prepend: withElement((array, x) => `(ARRAY[${x}] || ${array})`),
  array_distinct: define('array -> same', 'array_distinct(#1)'),
  array_compact: define('array -> same', withoutNulls('#1')),
  array_union: ofTwoArrays((a, b) => `array_distinct(${a} || ${b})`),
  array_intersect: ofTwoArrays((a, b) => `if(${b} IS NOT NULL, filter(array_distinct(${a}), _x -> ${holds(b)}))`),
  array_except: ofTwoArrays((a, b) => `if(${b} IS NOT NULL, filter(array_distinct(${a}), _x -> NOT ${holds(b)}))`),
  arrays_overlap: ofTwoArrays((a, b, element) => {
    if (!needsOwnSearch(element)) return `arrays_overlap(${a}, ${b})`;
    const unsure = `cardinality(${a}) * cardinality(${b}) > 0 AND any_match(${a} || ${b}, _x -> _x IS NULL)`;
    return `if(any_match(${withoutNulls(a)}, _x -> ${holds(b)}), true, if(NOT (${unsure}), false))`;
  }, BOOLEAN),
  array_max: extreme('array_max'),
  array_min: extreme('array_min'),
  array_join(call) {
    const [array, separator, filler] = call.args(2, 3);
    const args = [
      cast(argumentAs(call, array, 'array'), arrayOf(VARCHAR), call),
      ...[separator, filler].filter(Boolean).map((value) => argumentAs(call, value, 'string')),
    ];
    return {
      sql: `array_join(${filler ? sqlList(args) : `${withoutNulls(args[0]!.sql)}, ${args[1]!.sql}`})`,
      type: VARCHAR,
    };
  },
  array_repeat(call) {
    const [item, count] = call.args(2);
    return { sql: `repeat(${item.sql}, greatest(${argumentAs(call, count, 'int').sql}, 0))`, type: arrayOf(item.type) };
  },
  sort_array: define('array, boolean = true -> same', (call, array, ascending) => {
    const sorted = `filter(#1, _x -> _x IS NULL) || ${sortedItems(call, array)}`;
    return constantOf(call, ascending, 'direction') === 'true' ? sorted : `reverse(${sorted})`;
  }),
  array_sort: (call) =>
    call.written.args.length > 1
      ? sortedByComparator(call)
      : define('array -> same', (_, array) => `${sortedItems(call, array)} || filter(#1, _x -> _x IS NULL)`)(call),
  slice: define('array, int, int -> same', 'slice(#1, #2, #3)'),
  flatten: (call) =>
    sharing(call.args(1), (array) => ({
      sql: `if(none_match(${array.sql}, _x -> _x IS NULL), flatten(${array.sql}))`,
      type: elementOf(call, array),
    })),
  sequence,
  arrays_zip(call) {
    const lists = call.args(2, 5);
    const fields = lists.map((list, index) => {
      const given = call.written.args[index];
      const isNamed = given?.kind === 'call' ? given.name === NAMED : ['column', 'field'].includes(given?.kind ?? '');
      const { name, written } = isNamed ? list : { name: String(index), written: String(index) };
      return { name, written, type: elementOf(call, list) };
    });
    return castTo(`zip(${sqlList(lists)})`, arrayOf({ kind: 'row', fields: withDistinctNames(fields) }));
  },
};

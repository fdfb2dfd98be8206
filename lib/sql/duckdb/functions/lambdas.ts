import { commonType } from '../../coercion.js';
import { arrayOf, BOOLEAN, INTEGER, sameType, UNKNOWN, type SqlType } from '../../types.js';
import { bind, each, fold, keep, strict, strictTyped } from '../binding.js';
import { coerce, coerceTo } from '../casts.js';
import { allTrue, anyTrue, sortKeyOf } from '../comparison.js';
import { failIf, message } from '../failures.js';
import { positionsOfLongest } from '../lists.js';
import { inNode } from '../node/call.js';
import { duckType, typed, type Typed } from '../values.js';
import { argumentOf, expectCount, type CallSite, type Rule } from './rule.js';

/** Works like `each`, for a body that works out its own type. */
export function mapped(list: string, body: (item: string) => Typed): Typed {
  let element = UNKNOWN;
  const sql = each(list, (item) => {
    const result = body(item);
    element = result.type;
    return result.sql;
  });
  return { sql, type: arrayOf(element) };
}

export function predicate(call: CallSite, parameters: Typed[]): string {
  return coerceTo(call.lambda(1, parameters), BOOLEAN, `the lambda of ${call.name}()`, call.offset).sql;
}

function matching(result: (tests: string) => string): Rule {
  return (call) => {
    expectCount(call, 2);
    const { sql, type } = argumentOf(call, 0, 'array');
    return typed(result(each(sql, (item) => predicate(call, [{ sql: item, type: type.element }]))), BOOLEAN);
  };
}

/** The state of `reduce` widens until the step gives the same type that it takes. */
function stateType(call: CallSite, element: SqlType, guess: SqlType): SqlType {
  const next = call.lambda(2, [typed('NULL', guess), typed('NULL', element)]).type;
  const common = commonType(guess, next) ?? call.mismatch();
  return sameType(common, guess) ? guess : stateType(call, element, common);
}

/** Compares each element with those before it, and leaves the sorting to Node. */
function sortedBy(call: CallSite, list: string, type: SqlType): string {
  const order = (a: string, b: string): string => {
    const { sql } = coerceTo(
      call.lambda(1, [
        { sql: a, type },
        { sql: b, type },
      ]),
      INTEGER,
      'the comparator of array_sort()',
      call.offset,
    );
    return bind([sql], (sign) =>
      failIf(
        `${sign} IS NULL OR ${sign} NOT IN (-1, 0, 1)`,
        message`Lambda comparator must return either -1, 0, or 1`,
        sign,
      ),
    );
  };
  const signs = each(list, (item, at) => each(`${list}[:${at} - 1]`, (earlier) => order(item, earlier)));
  return `list_select(${list}, CAST(${inNode('sortedPositions', signs)} AS BIGINT[]))`;
}

export const lambdas: Record<string, Rule> = {
  transform(call) {
    expectCount(call, 2);
    const { sql, type } = argumentOf(call, 0, 'array');
    return mapped(sql, (item) => call.lambda(1, [{ sql: item, type: type.element }]));
  },
  filter(call) {
    expectCount(call, 2);
    const { sql, type } = argumentOf(call, 0, 'array');
    return { sql: keep(sql, (item) => predicate(call, [{ sql: item, type: type.element }])), type };
  },
  all_match: matching(allTrue),
  any_match: matching(anyTrue),
  none_match: matching((tests) => `NOT ${anyTrue(tests)}`),
  zip_with(call) {
    expectCount(call, 3);
    const [left, right] = [argumentOf(call, 0, 'array'), argumentOf(call, 1, 'array')];
    return strictTyped([left, right], (a, b) =>
      mapped(positionsOfLongest([a.sql, b.sql]), (at) =>
        call.lambda(2, [
          { sql: `${a.sql}[${at}]`, type: left.type.element },
          { sql: `${b.sql}[${at}]`, type: right.type.element },
        ]),
      ),
    );
  },
  reduce(call) {
    expectCount(call, 4);
    const {
      sql,
      type: { element },
    } = argumentOf(call, 0, 'array');
    const type = stateType(call, element, call.arg(1).type);
    // DuckDB wants the state and the elements in one type, so each is a pair with the other half empty.
    const pair = (state: string, item: string): string =>
      `struct_pack(state := CAST(${state} AS ${duckType(type)}), item := CAST(${item} AS ${duckType(element)}))`;
    let result = UNKNOWN;
    const reduced = bind([sql, coerce(call.arg(1), type).sql], (list, initial) => {
      const last = fold(
        each(list, (item) => pair('NULL', item)),
        pair(initial, 'NULL'),
        (before, next) =>
          pair(
            coerce(
              call.lambda(2, [
                { sql: `${before}.state`, type },
                { sql: `${next}.item`, type: element },
              ]),
              type,
            ).sql,
            'NULL',
          ),
      );
      return strict([last], (final) => {
        const output = call.lambda(3, [{ sql: `${final}.state`, type }]);
        result = output.type;
        return output.sql;
      });
    });
    return typed(reduced, result);
  },
  array_sort(call) {
    expectCount(call, 1, 2);
    const { sql, type } = argumentOf(call, 0, 'array');
    if (call.count === 2)
      return typed(
        strict([sql], (list) => sortedBy(call, list, type.element)),
        type,
      );
    sortKeyOf({ sql, type }, call.offset);
    return typed(`list_sort(${sql}, 'ASC', 'NULLS LAST')`, type);
  },
};

import { isFloating } from '../../coercion.js';
import { BOOLEAN, typeName, VARCHAR } from '../../types.js';
import { bind, bindBefore, strict } from '../binding.js';
import { coerce, coerceAll, coerceTo } from '../casts.js';
import { containsType, equals, keyOf, needsKey, sortKeyOf } from '../comparison.js';
import { mayFail } from '../failures.js';
import { TABLE_TEXT, textLiteral, typed } from '../values.js';
import type { Rule } from './rule.js';

/** Outside a CASE, DuckDB may evaluate a later argument ahead of its turn, as a common subexpression. */
function firstPresent([first, ...rest]: string[]): string {
  if (rest.length === 0) return first!;
  if (!rest.some(mayFail)) return `coalesce(${[first, ...rest].join(', ')})`;
  const otherwise = firstPresent(rest);
  return bindBefore(first!, otherwise, (value) => `CASE WHEN ${value} IS NULL THEN ${otherwise} ELSE ${value} END`);
}

const extreme: Rule = (call) => {
  const values = coerceAll(call.args(1, Infinity), `${call.name}()`, call.offset);
  const { type } = values[0]!;
  sortKeyOf(values[0]!, call.offset);
  const pick = (...names: string[]): string => {
    // On Athena NaN loses in both least and greatest, but to DuckDB it is the greatest number.
    if (call.name === 'greatest' && isFloating(type)) return `-least(${names.map((name) => `-(${name})`).join(', ')})`;
    const keys = names.map((sql) => keyOf({ sql, type })).join(', ');
    return needsKey(type)
      ? `[${names.join(', ')}][list_position([${keys}], ${call.name}(${keys}))]`
      : `${call.name}(${keys})`;
  };
  return typed(
    strict(
      values.map(({ sql }) => sql),
      pick,
    ),
    type,
  );
};

export const conditionals: Record<string, Rule> = {
  coalesce: (call) =>
    call.lazily(() => {
      const values = coerceAll(call.args(2, Infinity), 'coalesce()', call.offset);
      return { sql: firstPresent(values.map(({ sql }) => sql)), type: values[0]!.type };
    }),
  if: (call) =>
    call.lazily(() => {
      const [test, ...results] = call.args(2, 3);
      const condition = coerceTo(test, BOOLEAN, 'if()', call.offset);
      const [then, otherwise] = coerceAll(results, 'if()', call.offset);
      return {
        sql: `(CASE WHEN ${condition.sql} THEN ${then!.sql} ELSE ${otherwise?.sql ?? 'NULL'} END)`,
        type: then!.type,
      };
    }),
  nullif(call) {
    const [value, other] = call.args(2);
    const { type } = coerceAll([value, other], 'nullif()', call.offset)[0]!;
    const unlessEqual = (a: string, b: string): string => {
      const same = equals(coerce({ ...value, sql: a }, type), coerce({ ...other, sql: b }, type));
      return `CASE WHEN ${same} THEN NULL ELSE ${a} END`;
    };
    return { sql: bind([value.sql, other.sql], unlessEqual), type: value.type };
  },
  greatest: extreme,
  least: extreme,
  try: (call) => call.attempt(),
  grouping: (call) => call.grouping(),
  typeof(call) {
    const [{ sql, type, constant }] = call.args(1);
    // Athena works out a length for text that stems from literals. A table's text has none.
    const isStored = type === TABLE_TEXT || /^t\d+\."[^"#]*"$/.test(sql);
    const isKnown = isStored || ['string', 'cast'].includes(call.written.args[0]!.kind);
    if (!isKnown && containsType(type, ({ kind }) => kind === 'varchar'))
      call.refuse("of text other than a literal, a cast or a table's column");
    const exact = call.written.args[0]!.kind === 'string' ? { ...type, length: [...constant!].length } : type;
    return typed(textLiteral(typeName(exact).replaceAll('"', '')), VARCHAR);
  },
};

import { storableName } from '../../storage.js';
import { arrayOf, BOOLEAN, UNKNOWN, type SqlType } from '../../types.js';
import { cast } from '../casts.js';
import { unified } from '../coercion.js';
import { castTo, structOf, type Value } from '../values.js';
import { elementOf } from './arrays.js';
import { constantOf, sqlList, type CallSite, type Rules } from './rule.js';

export function mapOf(call: CallSite, { type }: Value): SqlType & { kind: 'map' } {
  return type.kind === 'map' ? type : call.mismatch();
}

/** Splits the arguments into those in odd places and those in even ones. */
function alternating(call: CallSite): [Value[], Value[]] {
  const args = call.args(0, Infinity);
  if (args.length % 2 === 1) call.mismatch();
  return [args.filter((_, index) => index % 2 === 0), args.filter((_, index) => index % 2 === 1)];
}

export const maps: Rules = {
  struct: (call) => structOf(call.args(1, Infinity)),
  named_struct(call) {
    const [names, values] = alternating(call);
    return structOf(
      names.map((name, index) => {
        const written = constantOf(call, name, 'name');
        return { ...values[index]!, name: storableName(written), written };
      }),
    );
  },
  map(call) {
    const [keys, values] = alternating(call).map((list) => unified(list, call)) as [Value[], Value[]];
    const sql = keys.length > 0 ? `map(ARRAY[${sqlList(keys)}], ARRAY[${sqlList(values)}])` : 'map()';
    return { sql, type: { kind: 'map', key: keys[0]?.type ?? UNKNOWN, value: values[0]?.type ?? UNKNOWN } };
  },
  map_from_arrays(call) {
    const [keys, values] = call.args(2);
    return {
      sql: `map(${keys.sql}, ${values.sql})`,
      type: { kind: 'map', key: elementOf(call, keys), value: elementOf(call, values) },
    };
  },
  map_from_entries(call) {
    const [entries] = call.args(1);
    const entry = elementOf(call, entries);
    if (entry.kind !== 'row' || entry.fields.length !== 2) return call.mismatch();
    return {
      sql: `map_from_entries(${entries.sql})`,
      type: { kind: 'map', key: entry.fields[0]!.type, value: entry.fields[1]!.type },
    };
  },
  map_keys: (call) => ({ sql: `map_keys(${call.args(1)[0].sql})`, type: arrayOf(mapOf(call, call.args(1)[0]).key) }),
  map_values: (call) => ({
    sql: `map_values(${call.args(1)[0].sql})`,
    type: arrayOf(mapOf(call, call.args(1)[0]).value),
  }),
  map_entries(call) {
    const [map] = call.args(1);
    const fields = (['key', 'value'] as const).map((name) => ({ name, written: name, type: mapOf(call, map)[name] }));
    return castTo(`map_entries(${map.sql})`, arrayOf({ kind: 'row', fields }));
  },
  map_contains_key(call) {
    const [map, key] = call.args(2);
    return { sql: `contains(map_keys(${map.sql}), ${cast(key, mapOf(call, map).key, call).sql})`, type: BOOLEAN };
  },
  map_concat(call) {
    // Athena's map_concat lets the last of two equal keys win, where Databricks fails.
    const all = unified(call.args(2, Infinity), call);
    return {
      sql: `map_from_entries(${all.map(({ sql }) => `map_entries(${sql})`).join(' || ')})`,
      type: mapOf(call, all[0]!),
    };
  },
};

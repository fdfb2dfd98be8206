import { arrayOf, UNKNOWN, type SqlType } from '../../types.js';
import { bind, each, keep, strict, strictTyped } from '../binding.js';
import { coerce, coerceAll, unify } from '../casts.js';
import { needsKey } from '../comparison.js';
import { failIf, message } from '../failures.js';
import { mapFrom, mapOfEntries, mapOfFirstEntries, multimapOf } from '../maps.js';
import { fieldOf, rowOf, typed, type Typed, type TypeOf } from '../values.js';
import { mapped, predicate } from './lambdas.js';
import { argumentOf, expectCount, type CallSite, type Rule } from './rule.js';

export function mapType(call: CallSite, key: SqlType, value: SqlType): TypeOf<'map'> {
  return needsKey(key) ? call.refuse('with maps or zoned timestamps as keys') : { kind: 'map', key, value };
}

function elementOf({ type }: Typed): SqlType {
  return (type as TypeOf<'array'>).element;
}

function partsOf(entry: string, { key, value }: TypeOf<'map'>): Typed[] {
  return [
    { sql: `${entry}.key`, type: key },
    { sql: `${entry}.value`, type: value },
  ];
}

function ofMap(count: number, build: (map: string, type: TypeOf<'map'>, call: CallSite) => Typed): Rule {
  return (call) => {
    expectCount(call, count);
    const map = argumentOf(call, 0, 'map');
    return strictTyped([map], ({ sql }) => build(sql, map.type, call));
  };
}

/** Defines a function of an array of rows of a key and a value. `build` is given them as DuckDB's entries. */
function ofEntries(valueType: (value: SqlType) => SqlType, build: (entries: string) => string): Rule {
  return (call) => {
    expectCount(call, 1);
    const {
      sql,
      type: { element: row },
    } = argumentOf(call, 0, 'array');
    if (row.kind !== 'row' || row.fields.length !== 2) return call.mismatch();
    const entries = each(sql, (item) => {
      const [key, value] = [0, 1].map((index) => fieldOf({ sql: item, type: row }, index).sql);
      return failIf(
        `${key} IS NULL`,
        message`A map entry or its key cannot be null`,
        `struct_pack(key := ${key}, value := ${value})`,
      );
    });
    return typed(bind([entries], build), mapType(call, row.fields[0]!.type, valueType(row.fields[1]!.type)));
  };
}

export const maps: Record<string, Rule> = {
  map(call) {
    if (call.count === 0) return typed('map()', mapType(call, UNKNOWN, UNKNOWN));
    expectCount(call, 2);
    const [keys, values] = [argumentOf(call, 0, 'array'), argumentOf(call, 1, 'array')];
    return typed(mapFrom(keys.sql, values.sql), mapType(call, keys.type.element, values.type.element));
  },
  map_keys: ofMap(1, (map, { key }) => typed(`map_keys(${map})`, arrayOf(key))),
  map_values: ofMap(1, (map, { value }) => typed(`map_values(${map})`, arrayOf(value))),
  map_entries: ofMap(1, (map, { key, value }) => {
    const row: SqlType = { kind: 'row', fields: [key, value].map((type) => ({ name: '', type })) };
    return typed(
      each(`map_entries(${map})`, (entry) => rowOf([`${entry}.key`, `${entry}.value`], row)),
      arrayOf(row),
    );
  }),
  map_from_entries: ofEntries((value) => value, mapOfEntries),
  multimap_from_entries: ofEntries(arrayOf, multimapOf),
  map_concat(call) {
    const all = coerceAll(call.args(2, Infinity), 'map_concat()', call.offset);
    const { type } = all[0]!;
    if (type.kind !== 'map') call.mismatch();
    // The last map comes first, since its values win.
    const merged = (...names: string[]): string =>
      mapOfFirstEntries(
        `flatten([${names
          .map((name) => `map_entries(${name})`)
          .reverse()
          .join(', ')}])`,
      );
    return typed(
      strict(
        all.map(({ sql }) => sql),
        merged,
      ),
      type,
    );
  },
  map_filter: ofMap(2, (map, type, call) =>
    typed(`map_from_entries(${keep(`map_entries(${map})`, (entry) => predicate(call, partsOf(entry, type)))})`, type),
  ),
  transform_keys: ofMap(2, (map, type, call) => {
    const keys = mapped(`map_entries(${map})`, (entry) => call.lambda(1, partsOf(entry, type)));
    return typed(mapFrom(keys.sql, `map_values(${map})`), mapType(call, elementOf(keys), type.value));
  }),
  transform_values: ofMap(2, (map, type, call) => {
    const values = mapped(`map_entries(${map})`, (entry) => call.lambda(1, partsOf(entry, type)));
    return typed(`map(map_keys(${map}), ${values.sql})`, { ...type, value: elementOf(values) });
  }),
  map_zip_with(call) {
    expectCount(call, 3);
    const sides = [argumentOf(call, 0, 'map'), argumentOf(call, 1, 'map')];
    const key = unify(
      sides.map(({ type }) => type.key),
      'map_zip_with()',
      call.offset,
    );
    return strictTyped(
      sides.map((side) => coerce(side, { ...side.type, key })),
      (a, b) => {
        const all = `list_concat(map_keys(${a.sql}), ${keep(`map_keys(${b.sql})`, (name) => `NOT map_contains(${a.sql}, ${name})`)})`;
        const values = mapped(all, (name) =>
          call.lambda(2, [
            { sql: name, type: key },
            ...[a, b].map(({ sql }, index) => ({ sql: `${sql}[${name}]`, type: sides[index]!.type.value })),
          ]),
        );
        return typed(`map(${all}, ${values.sql})`, mapType(call, key, elementOf(values)));
      },
    );
  },
};

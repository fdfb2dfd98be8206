import { each, keep, strict } from './binding.js';
import { failure, message } from './failures.js';

/** Builds a map from its keys and values, and fails where Athena does. */
export function mapFrom(keyList: string, valueList: string): string {
  return strict(
    [keyList, valueList],
    (keys, values) => `CASE
      WHEN len(${keys}) <> len(${values}) THEN ${failure(message`Key and value arrays must be the same length`)}
      WHEN list_count(${keys}) < len(${keys}) THEN ${failure(message`map key cannot be null`)}
      WHEN list_unique(${keys}) < len(${keys}) THEN ${failure(message`Duplicate map keys are not allowed: ${keys}`)}
      ELSE map(${keys}, ${values}) END`,
  );
}

/** Works like `mapFrom`, for a list of key and value structs. The SQL repeats the list. */
export function mapOfEntries(entries: string): string {
  return mapFrom(
    each(entries, (entry) => `${entry}.key`),
    each(entries, (entry) => `${entry}.value`),
  );
}

/** Builds a map from a list of key and value structs, in which the first entry of each key counts. */
export function mapOfFirstEntries(entryList: string): string {
  return strict([entryList], (entries) =>
    strict(
      [each(entries, (entry) => `${entry}.key`)],
      (keys) =>
        `map_from_entries(list_where(${entries}, ${each(keys, (key, at) => `list_position(${keys}, ${key}) = ${at}`)}))`,
    ),
  );
}

/** Builds a map from each key in a list of key and value structs to all of its values. */
export function multimapOf(entryList: string): string {
  return strict([entryList], (entries) => {
    const valuesOf = (key: string): string =>
      each(
        keep(entries, (entry) => `${entry}.key = ${key}`),
        (entry) => `${entry}.value`,
      );
    return mapOfFirstEntries(
      each(entries, (entry) => `struct_pack(key := ${entry}.key, value := ${valuesOf(`${entry}.key`)})`),
    );
  });
}

import { mergeGuesses, type Guess, type GuessedField } from '../values/inference.js';
import { guessOf, parseJson, wholeMatch } from '../values/json-values.js';
import { PATTERNS } from '../values/scalars.js';
import type { FileSource } from './definition/source.js';
import { baseOf } from './discovery.js';
import { columnName } from './formats/reader.js';

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';
const DAY = wholeMatch(PATTERNS.date);

/** Returns the values of the `key=value` folders between the source's path and a file. */
export function folderValues(path: string, source: FileSource): Map<string, string | null> {
  const base = baseOf(source);
  const folders = (base === '.' ? path : path.slice(base.length)).split('/').slice(0, -1);
  return new Map(
    folders.flatMap((folder): [string, string | null][] => {
      const [, key, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
      return key === undefined
        ? []
        : [[columnName(unescaped(key), source), value === HIVE_NULL || value === '' ? null : unescaped(value!)]];
    }),
  );
}

// Hive and Spark write what a folder's name cannot hold as %xx.
function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Infers the columns that folders give: those named by the option, or else those that all these files share. */
export function guessFolderColumns(
  paths: string[],
  source: FileSource,
): { fields: GuessedField[]; conflicting: boolean } {
  const values = paths.map((path) => folderValues(path, source));
  const layouts = new Set(values.map((each) => [...each.keys()].join()));
  const names = source.partitionColumns ?? (layouts.size === 1 ? [...values[0]!.keys()] : []);
  const guess = (text: string | null | undefined): Guess => {
    if (text === null || text === undefined) return 'nothing';
    if (!source.inferColumnTypes) return 'text';
    // Months and days are commonly written 01 to 09.
    return DAY.test(text)
      ? 'date'
      : /^0\d$/.test(text)
        ? 'shortInteger'
        : /^-?\d+$/.test(text)
          ? guessOf(parseJson(text) ?? text)
          : 'text';
  };
  return {
    fields: names.map((name) => ({
      name,
      guess: values.map((each) => guess(each.get(name))).reduce(mergeGuesses, 'nothing'),
    })),
    conflicting: !source.partitionColumns && layouts.size > 1,
  };
}

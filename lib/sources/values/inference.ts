import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  TIMESTAMP,
  VARCHAR,
  type Field,
  type SqlType,
} from '../../sql/types.js';
import { merged, widerScalar } from '../../sql/widening.js';

const SCALAR_TYPES = {
  nothing: VARCHAR,
  text: VARCHAR,
  boolean: BOOLEAN,
  shortInteger: BIGINT,
  bigint: BIGINT,
  longInteger: decimal(38, 0),
  double: DOUBLE,
  date: DATE,
  timestamp: TIMESTAMP,
};

export type ScalarGuess = keyof typeof SCALAR_TYPES;

/** A guess is what the values seen so far could be. Guesses merge in any order, so each file can be inferred apart. */
export type Guess =
  | ScalarGuess
  /** The file states this type. */
  | { type: SqlType }
  | { element: Guess }
  /** Unless they are `ordered`, fields are put in the order of their names, as DLT does for JSON. */
  | { fields: GuessedField[]; ordered?: boolean };

export interface GuessedField {
  name: string;
  guess: Guess;
}

/** In each chain, a later guess holds every value of an earlier one. Anything else together is text. */
const WIDENING: ScalarGuess[][] = [
  ['shortInteger', 'bigint', 'longInteger'],
  ['shortInteger', 'double'],
  ['date', 'timestamp'],
];

export function mergeGuesses(a: Guess, b: Guess): Guess {
  if (a === b || b === 'nothing') return a;
  if (a === 'nothing') return b;
  if (typeof a === 'string' && typeof b === 'string') {
    return (
      WIDENING.find((chain) => chain.includes(a) && chain.includes(b))?.findLast(
        (guess) => guess === a || guess === b,
      ) ?? 'text'
    );
  }
  if ([a, b].some((guess) => typeof guess === 'string' || 'type' in guess)) {
    const type = merged(guessedType(a), guessedType(b), widerScalar);
    return type ? { type } : 'text';
  }
  if (typeof a === 'string' || typeof b === 'string') return 'text';
  if ('element' in a && 'element' in b) return { element: mergeGuesses(a.element, b.element) };
  return 'fields' in a && 'fields' in b ? { ...a, fields: mergeFields([a.fields, b.fields]) } : 'text';
}

export function mergeFields(lists: GuessedField[][]): GuessedField[] {
  const merged = new Map<string, Guess>();
  for (const { name, guess } of lists.flat()) merged.set(name, mergeGuesses(merged.get(name) ?? 'nothing', guess));
  return [...merged].map(([name, guess]) => ({ name, guess }));
}

export function guessedFields(fields: GuessedField[], sorted: boolean): Field[] {
  const ordered = sorted ? fields.toSorted((a, b) => (a.name < b.name ? -1 : 1)) : fields;
  return ordered.map(({ name, guess }) => ({ name, type: guessedType(guess) }));
}

export function guessFor(type: SqlType): Guess {
  if (type.kind === 'array') return { element: guessFor(type.element) };
  return type.kind === 'row'
    ? { fields: type.fields.map(({ name, type }) => ({ name, guess: guessFor(type) })), ordered: true }
    : { type };
}

export function guessedType(guess: Guess): SqlType {
  if (typeof guess === 'string') return SCALAR_TYPES[guess];
  if ('type' in guess) return guess.type;
  if ('element' in guess) return arrayOf(guessedType(guess.element));
  return guess.fields.length === 0 ? VARCHAR : { kind: 'row', fields: guessedFields(guess.fields, !guess.ordered) };
}

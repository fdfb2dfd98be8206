import { LosslessNumber } from 'lossless-json';
import { isDeepStrictEqual } from 'node:util';
import type { Json, JsonObject } from '../json-values.js';
import {
  afterDigits,
  afterEscapedText,
  afterOrdinaryText,
  afterSpace,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  MINUS,
  OPEN_ARRAY,
  OPEN_OBJECT,
  PLUS,
  POINT,
  QUOTE,
  startsWith,
  ZERO,
} from './tokens.js';

/** Spark's parser has the same limit. */
export const DEEPEST_JSON = 1000;
/** A long record is cut off in each window that is too small for it. So further items are kept only once it is known to end. */
const MOST_ITEMS_ON_TRIAL = 100_000;
const THINNED_AT = 4096;
/** An object with more keys is past the limit on fields, unless a hint spares it any guess. */
const MOST_THINNED_KEYS = 100_000;

/** A number's digits are checked as they are read, and NaN would not pass the constructor's check. */
function numberOf(text: string): LosslessNumber {
  const number = new LosslessNumber('0');
  number.value = text;
  return number;
}

const NOT_KEPT = numberOf('0');

/** Only short numbers can stand in one record by the millions, and so few of them differ that they can be shared. */
const LONGEST_SHARED_NUMBER = 4;
const sharedNumbers = new Map<string, LosslessNumber>();

function sharedNumberOf(text: string): LosslessNumber {
  if (text.length > LONGEST_SHARED_NUMBER) return numberOf(text);
  let number = sharedNumbers.get(text);
  if (!number) sharedNumbers.set(text, (number = numberOf(text)));
  return number;
}

/** Python writes numbers that are not finite as words, and Spark reads them. */
const WORDS: [string, Json][] = [
  ['null', null],
  ['true', true],
  ['false', false],
  ['NaN', numberOf('NaN')],
  ['Infinity', numberOf('Infinity')],
  ['+Infinity', numberOf('Infinity')],
  ['+INF', numberOf('Infinity')],
  ['-Infinity', numberOf('-Infinity')],
  ['-INF', numberOf('-Infinity')],
];

/**
 * Parses JSON from UTF-8, and keeps every digit. No library will do: `JSON.parse` rounds numbers, lossless-json takes
 * many times a long string's size in memory, and neither says where a value ends.
 */
export class JsonParser {
  /** The last value ended here, or else its fault lies here. */
  at = 0;
  /** A value was refused for its depth. */
  tooDeep = false;
  /** An object had different values under each of these keys, and the later was kept. The caller empties the list. */
  readonly repeatedKeys: string[] = [];
  private itemsLeft = 0;

  /** `thinned` picks the items of a long list that the caller needs. Without it, all items and keys are kept. */
  constructor(private readonly thinned?: (items: Json[]) => Json[]) {}

  /** Returns undefined if no JSON value starts at `at`. */
  parse(bytes: Buffer, at: number, depth = 0): Json | undefined {
    const repeats = this.repeatedKeys.length;
    this.itemsLeft = MOST_ITEMS_ON_TRIAL;
    const value = this.value(bytes, at, depth);
    if (value === undefined || this.itemsLeft >= 0) return value;
    [this.itemsLeft, this.repeatedKeys.length] = [Infinity, repeats];
    return this.value(bytes, at, depth);
  }

  private value(bytes: Buffer, at: number, depth: number): Json | undefined {
    this.at = at = afterSpace(bytes, at);
    if (depth > DEEPEST_JSON) this.tooDeep = true;
    if (at >= bytes.length || depth > DEEPEST_JSON) return undefined;
    switch (bytes[at]) {
      case QUOTE:
        return this.string(bytes, at);
      case OPEN_OBJECT:
        return this.object(bytes, depth);
      case OPEN_ARRAY:
        return this.array(bytes, depth);
      default:
        return this.number(bytes, at) ?? this.word(bytes, at);
    }
  }

  string(bytes: Buffer, start: number): string | undefined {
    const firstStop = afterOrdinaryText(bytes, start + 1);
    const at = afterEscapedText(bytes, firstStop);
    this.at = at;
    if (!this.takes(bytes, QUOTE)) return undefined;
    if (at === firstStop) return bytes.toString('utf8', start + 1, at);
    try {
      return JSON.parse(bytes.toString('utf8', start, at + 1)) as string;
    } catch {
      this.at = start;
      return undefined;
    }
  }

  private takes(bytes: Buffer, byte: number): boolean {
    if (this.at >= bytes.length || bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  private takesDigits(bytes: Buffer): boolean {
    return this.at < (this.at = afterDigits(bytes, this.at));
  }

  private takesAfterSpace(bytes: Buffer, byte: number): boolean {
    this.at = afterSpace(bytes, this.at);
    return this.takes(bytes, byte);
  }

  private object(bytes: Buffer, depth: number): JsonObject | undefined {
    const object: JsonObject = {};
    this.at++;
    if (this.takesAfterSpace(bytes, CLOSE_OBJECT)) return object;
    let keysLeft = this.thinned ? MOST_THINNED_KEYS : Infinity;
    do {
      const key = this.takesAfterSpace(bytes, QUOTE) ? this.string(bytes, this.at - 1) : undefined;
      if (key === undefined || !this.takesAfterSpace(bytes, COLON)) return undefined;
      const value = this.value(bytes, this.at, depth + 1);
      if (value === undefined) return undefined;
      if (--this.itemsLeft < 0 || --keysLeft < 0) continue;
      if (Object.hasOwn(object, key) && !isDeepStrictEqual(object[key], value)) this.repeatedKeys.push(key);
      setMember(object, key, value);
    } while (this.takesAfterSpace(bytes, COMMA));
    return this.takes(bytes, CLOSE_OBJECT) ? object : undefined;
  }

  private array(bytes: Buffer, depth: number): Json[] | undefined {
    let array: Json[] = [];
    let most = THINNED_AT;
    this.at++;
    if (this.takesAfterSpace(bytes, CLOSE_ARRAY)) return array;
    do {
      const value = this.value(bytes, this.at, depth + 1);
      if (value === undefined) return undefined;
      if (--this.itemsLeft >= 0) array.push(value);
      if (this.thinned && array.length >= most) {
        array = this.thinned(array);
        most = 2 * array.length + THINNED_AT;
      }
    } while (this.takesAfterSpace(bytes, COMMA));
    return this.takes(bytes, CLOSE_ARRAY) ? array : undefined;
  }

  private number(bytes: Buffer, start: number): LosslessNumber | undefined {
    this.takes(bytes, MINUS);
    if (!this.takes(bytes, ZERO) && !this.takesDigits(bytes)) return undefined;
    if (this.takes(bytes, POINT) && !this.takesDigits(bytes)) return undefined;
    if (this.takes(bytes, 0x65) || this.takes(bytes, 0x45)) {
      if (!this.takes(bytes, PLUS)) this.takes(bytes, MINUS);
      if (!this.takesDigits(bytes)) return undefined;
    }
    return this.itemsLeft < 0 ? NOT_KEPT : sharedNumberOf(bytes.toString('latin1', start, this.at));
  }

  private word(bytes: Buffer, start: number): Json | undefined {
    for (const [word, value] of WORDS) {
      if (!startsWith(bytes, start, word)) continue;
      this.at = start + word.length;
      return value;
    }
    const left = bytes.toString('latin1', start, start + 10);
    if (WORDS.some(([word]) => word.startsWith(left))) this.at = bytes.length;
    return undefined;
  }
}

/** An assignment would take the key `__proto__` for the object's prototype. */
export function setMember(object: JsonObject, key: string, value: Json): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

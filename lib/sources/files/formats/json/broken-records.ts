// These functions find where a record ends that is not valid JSON, so that it costs no other record. An end at the
// length of the bytes may mean that they ran out first.
import { JsonParser } from '../../../values/json/parser.js';
import {
  afterSpace,
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  NEWLINE,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  RETURN,
  SPACE,
  TAB,
} from '../../../values/json/tokens.js';

/** This many objects in a row are records, and not a list that lacks its commas. */
const CONVINCING_RUN = 16;
const CONTINUATIONS = [SPACE, TAB, CLOSE_ARRAY, CLOSE_OBJECT];

export function isLineBreak(byte: number | undefined): boolean {
  return byte === NEWLINE || byte === RETURN;
}

export function afterIndent(bytes: Buffer, at: number): number {
  while (bytes[at] === SPACE || bytes[at] === TAB) at++;
  return at;
}

/**
 * A broken record includes the lines that continue it: those that are indented, close it or lie in a list of its own.
 * Among objects that are run together, it ends where the next begins. `midLine` says that another record stands before it on its line.
 */
export function endOfBrokenRecord(bytes: Buffer, start: number, midLine: boolean): number {
  // A line of a log that merely ends in an object is one broken record.
  const leastRun = midLine || bytes[start] === OPEN_OBJECT ? 1 : 2;
  let [braces, brackets, quoted, firstLine, previous] = [0, 0, false, true, 0];
  let spansLines = false;
  const wantsValue = (): boolean =>
    !quoted && (previous === COLON || previous === OPEN_ARRAY || (previous === COMMA && brackets > 0));
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (isLineBreak(byte)) {
      const end = at;
      while (isLineBreak(bytes[at + 1])) at++;
      if (at + 1 === bytes.length) return end;
      spansLines ||= firstLine && braces > 0 && goesOnAt(bytes, afterIndent(bytes, at + 1));
      const goesOn = spansLines && braces > 0 && (bytes[at + 1] !== OPEN_OBJECT || wantsValue());
      if (!goesOn && !CONTINUATIONS.includes(bytes[at + 1]!)) return end;
      [quoted, firstLine] = [false, false];
      continue;
    }
    if (byte === OPEN_OBJECT && at > start) {
      if (previous === CLOSE_OBJECT && braces === 0 && !quoted && leastRun === 1) return at;
      // Braces with no key between them are as likely part of a string.
      const hasKey = bytes[afterIndent(bytes, at + 1)] !== CLOSE_OBJECT;
      if (firstLine && !wantsValue() && hasKey && runOfRecords(bytes, at) >= leastRun) return at;
    }
    if (byte === QUOTE && previous !== BACKSLASH) quoted = !quoted;
    if (!quoted) {
      braces += Number(byte === OPEN_OBJECT) - Number(byte === CLOSE_OBJECT);
      brackets += Number(byte === OPEN_ARRAY) - Number(byte === CLOSE_ARRAY);
    }
    if (byte > SPACE) previous = previous === BACKSLASH && byte === BACKSLASH ? 0 : byte;
  }
  return bytes.length;
}

/** Tells whether a line holds a key or an item of a list, and so cannot be a record. */
function goesOnAt(bytes: Buffer, at: number): boolean {
  const opensAlone = bytes[at] === OPEN_OBJECT && isLineBreak(bytes[at + 1]);
  if (bytes[opensAlone ? afterSpace(bytes, at + 1) : at] === QUOTE) return true;
  const parser = new JsonParser();
  if (parser.parse(bytes, at) === undefined) return false;
  const next = bytes[afterSpace(bytes, parser.at)];
  return next === COMMA || next === CLOSE_ARRAY;
}

/** Counts the objects that are run together from `at` on. Returns 0 if what follows shows that they lie in a value. */
function runOfRecords(bytes: Buffer, at: number): number {
  const parser = new JsonParser();
  let count = 0;
  for (; count < CONVINCING_RUN && bytes[at] === OPEN_OBJECT; count++) {
    if (parser.parse(bytes, at) === undefined) return count;
    at = afterIndent(bytes, parser.at);
  }
  return count === CONVINCING_RUN || at >= bytes.length || isLineBreak(bytes[at]) ? count : 0;
}

/** Returns where a broken element of an array ends, or undefined if its brackets do not show that. */
export function endOfBrokenElement(bytes: Buffer, start: number): number | undefined {
  const open: number[] = [];
  for (let at = start, previous = COLON; (at = afterSpace(bytes, at)) < bytes.length; at++) {
    const byte = bytes[at]!;
    if (open.length === 0 && (byte === COMMA || byte === CLOSE_ARRAY)) return at;
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE && !isLineBreak(bytes[at]); at++)
        if (bytes[at] === BACKSLASH) at++;
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      // An element was cut short if the next opens where no value can.
      if (previous !== COLON && previous !== OPEN_ARRAY && !(previous === COMMA && open.at(-1) === OPEN_ARRAY))
        return open.length <= 1 ? at : undefined;
      open.push(byte);
    } else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && open.pop() && open.length === 0) {
      return at + 1;
    }
    previous = byte;
  }
  return bytes.length;
}

import { createReadStream } from 'node:fs';
import { parseJson, type Json } from '../../../values/json-values.js';
import { FileError, type LocalFile } from '../reader.js';
import { LONGEST_RECORD } from './reader.js';

/** The scanner finds either a JSON value or text that is not valid JSON. */
export type Scanned = { value: Json } | { text: string };

const BLANK = /\s*/y;
const BLANK_OR_COMMA = /[\s,]*/y;
const SCALAR = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"|[^\s,\]]+/y;
const STRUCTURE = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|[{}[\],:]/g;
/** A broken record includes the lines that continue it: those that are indented or only close it. */
const BROKEN = /[^\r\n]*(?:[\r\n]+[ \t\]}][^\r\n]*)*/y;
const LINE = /[^\r\n]*/y;

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/** Returns where the value at `start` ends, -1 if it cannot be a value, or undefined if the text ends first. */
function endOfValue(text: string, start: number): number | undefined {
  if (!'{['.includes(text[start]!)) return endOf(SCALAR, text, start);
  const open: string[] = [];
  STRUCTURE.lastIndex = start;
  for (let last = ':', match; (match = STRUCTURE.exec(text)); last = match[0]) {
    const [token] = match;
    if (token === '{' || token === '[') {
      // A line was cut short if the next record opens where no value can.
      if (last !== ':' && last !== '[' && !(last === ',' && open.at(-1) === '[')) return -1;
      open.push(token);
    } else if ((token === '}' || token === ']') && open.pop() && open.length === 0) {
      return STRUCTURE.lastIndex;
    }
  }
  return undefined;
}

/**
 * Yields the values of a file, several at a time, in any layout: one to a line, over many lines, run together, or as
 * the elements of an array. A file that is one array of objects is streamed, so it may be of any size.
 */
export async function* jsonValues(file: LocalFile, onRepeatedKey: (key: string) => void): AsyncIterable<Scanned[]> {
  let text = '';
  let inArray: boolean | undefined;

  const next = (start: number, complete: boolean): { end: number; found: Scanned[] } | undefined => {
    const waits = (end: number | undefined): boolean =>
      !complete && (end ?? text.length) >= text.length - 2 && text.length - start < LONGEST_RECORD;
    const parsed = (end: number): Json | undefined => parseJson(text.slice(start, end), onRepeatedKey);
    const lineEnd = inArray || text[start] !== '{' ? start : endOf(LINE, text, start);
    const wholeLine =
      text[lineEnd - 1] === '}' && lineEnd < text.length && !text.slice(start, lineEnd).includes('}{')
        ? parsed(lineEnd)
        : undefined;
    if (wholeLine !== undefined) return { end: lineEnd, found: [{ value: wholeLine }] };

    const end = endOfValue(text, start);
    if (waits(end)) return undefined;
    const standsAlone =
      end !== undefined && (inArray || text[start] === '{' || /^[ \t]*([\r\n[{]|$)/.test(text.slice(end, end + 200)));
    const value = standsAlone && end > start ? parsed(end) : undefined;
    if (value !== undefined)
      return {
        end: end!,
        found: Array.isArray(value) && !inArray ? value.map((element) => ({ value: element })) : [{ value }],
      };
    if (inArray && !(end !== undefined && end > start))
      throw new FileError(file.path, `its JSON array is broken or cut short at ${text.slice(start, start + 60)}`);
    const brokenEnd = inArray ? end! : endOf(BROKEN, text, start);
    return waits(brokenEnd) ? undefined : { end: brokenEnd, found: [{ text: text.slice(start, brokenEnd) }] };
  };

  const drain = (complete: boolean): Scanned[] => {
    const values: Scanned[] = [];
    let at = 0;
    if (inArray === undefined) {
      inArray = /^\s*\[\s*\{/.test(text);
      if (inArray) at = text.indexOf('[') + 1;
    }
    while ((at = endOf(inArray ? BLANK_OR_COMMA : BLANK, text, at)) < text.length) {
      const step = inArray && text[at] === ']' ? { end: at + 1, found: [] } : next(at, complete);
      if (!step) break;
      if (text[at] === ']') inArray = false;
      for (const found of step.found) values.push(found);
      at = step.end;
    }
    text = text.slice(at);
    return values;
  };

  for await (const chunk of createReadStream(file.localPath, {
    encoding: 'utf8',
    highWaterMark: 1 << 19,
  }) as AsyncIterable<string>) {
    text += chunk;
    yield drain(false);
  }
  yield drain(true);
  if (inArray) throw new FileError(file.path, 'its JSON array is never closed, so it has been cut short');
}

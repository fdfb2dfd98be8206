import { createReadStream } from 'node:fs';
import { FileError, type LocalFile } from '../reader.js';
import type { CsvFile } from './layout.js';
import { isBlank, lineAt, type CsvRecord, type CsvScanner } from './scanner.js';
import { byteLength, decoded, withBadBytesShown, withBytes } from './text.js';

const LONGEST_MEGABYTES = 8;
export const LONGEST_RECORD = LONGEST_MEGABYTES * 1024 ** 2;
const PROBE_BYTES = 64 * 1024;

export function recordTooLong({ path }: LocalFile, spansLines = false): FileError {
  const advice = spansLines ? `; if a stray quote joins its lines, give the option quote as ''` : '';
  return new FileError(path, `it has a record of over ${LONGEST_MEGABYTES} MB, which is the limit for CSV${advice}`);
}

export function isTooLong(text: string): boolean {
  return text.length * 3 > LONGEST_RECORD && byteLength(text) > LONGEST_RECORD;
}

/** Yields the records of a file, several at a time. Blank ones are left out. */
export async function* csvRecords({ file, layout }: CsvFile, scanner: CsvScanner): AsyncIterable<CsvRecord[]> {
  // Writers put `""` for an empty value in a file of one column, so that it is not taken for a blank line.
  const isEmptyValue = ({ cells }: CsvRecord): boolean =>
    layout.names.length === 1 && cells?.length === 1 && cells[0] === '';
  let text = '';
  const drain = (complete: boolean): CsvRecord[] => {
    const records: CsvRecord[] = [];
    let at = 0;
    for (let record; at < text.length && (record = scanner.at(text, at, complete)); at = record.end) {
      if (isTooLong(record.text)) throw recordTooLong(file, /[\r\n]/.test(record.text));
      if (!isBlank(record) || isEmptyValue(record)) records.push(file.damaged ? unlessDamaged(record) : record);
    }
    text = text.slice(at);
    return records;
  };
  for await (const { lines, end } of wholeLines(file, layout.dataStart)) {
    text += lines;
    yield drain(false);
    while (isTooLong(text)) {
      if (!scanner.endsInQuotes(text) || (await closesCell(file, end, scanner))) throw recordTooLong(file, true);
      // The quote was a stray one, so only its line is lost.
      const line = lineAt(text, 0);
      if (isTooLong(line.text)) throw recordTooLong(file);
      text = text.slice(line.end);
      yield [unlessDamaged(line), ...drain(false)];
    }
  }
  yield drain(true);
}

function unlessDamaged(record: CsvRecord): CsvRecord {
  const text = withBadBytesShown(record.text);
  return text === record.text ? record : { text, end: record.end };
}

async function closesCell(file: LocalFile, from: number, scanner: CsvScanner): Promise<boolean> {
  for await (const { lines } of wholeLines(file, from)) {
    const closes = scanner.closesCell(lines);
    if (closes !== undefined) return closes;
  }
  return false;
}

/** Yields a file's text in pieces that end with a line, each with the position of the byte after it. */
export async function* wholeLines(file: LocalFile, start: number): AsyncIterable<{ lines: string; end: number }> {
  let [held, end] = [Buffer.alloc(0), start];
  for await (const chunk of createReadStream(file.localPath, { start, highWaterMark: 1 << 20 })) {
    const bytes = Buffer.concat([held, chunk as Buffer]);
    // A last carriage return may be half of a line break.
    const length = bytes.lastIndexOf('\n') + 1 || bytes.subarray(0, -1).lastIndexOf('\r') + 1;
    held = bytes.subarray(length);
    if (held.length > LONGEST_RECORD + 1) throw recordTooLong(file);
    if (length > 0) yield { lines: decoded(bytes.subarray(0, length)), end: (end += length) };
  }
  if (held.length > 0) yield { lines: decoded(held), end: end + held.length };
}

/** Returns false if no line can be over the limit. Such a line covers a whole half of it, so a few probes tell. */
export function mayHaveLongLine({ localPath }: LocalFile): boolean {
  return withBytes(localPath, (read, size) => {
    const step = LONGEST_RECORD / 2;
    const lacksBreak = (bytes: Buffer): boolean => !bytes.includes('\n') && !bytes.includes('\r');
    for (let at = 0; size > LONGEST_RECORD && at + step <= size; at += step)
      if (lacksBreak(read(at, PROBE_BYTES)) && lacksBreak(read(at, step))) return true;
    return false;
  });
}

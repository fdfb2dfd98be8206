// A download that fails often saves the server's answer under the file's name. Its first line would become a column.
import { isObject, parseJson } from '../../../values/json-values.js';
import { FileError, type LocalFile } from '../reader.js';
import type { CsvFile } from './layout.js';
import { belowTitle } from './preamble.js';
import { shown, type Row } from './sample.js';

const CAUSE = 'it may be an error that a download has saved';

/** `declared` has the names of the source's schema, if it has one. */
export function refuseOtherLanguage({ path }: LocalFile, rows: Row[], declared: string[] | undefined): void {
  const language = languageOf(rows);
  // A schema of one column is a way to read JSON a line at a time.
  if (!language || (language === 'JSON' && declared?.length === 1)) return;
  throw new FileError(path, `it starts with ${shown(rows[0]!)}, so it is ${language} and not CSV; ${CAUSE}`);
}

function languageOf(rows: Row[]): string | undefined {
  const { text } = rows[0]!;
  if (/^\s*<(!doctype html|html)\b/i.test(text)) return 'HTML';
  if (/^\s*<\?xml\b/.test(text)) return 'XML';
  if (/^\s*[[{]\s*$/.test(text)) return 'JSON';
  // One line of JSON may also stand as a title above the header.
  return isObject(parseJson(text)) && belowTitle(rows) === rows[0] ? 'JSON' : undefined;
}

/** Refuses a file that is a single line of text, among files of several columns. */
export function refuseLoneLine(members: CsvFile[], known: string[]): void {
  const isLoneLine = ({ layout, sample, file }: CsvFile): boolean =>
    layout.header?.length === 1 && sample.length === 0 && !file.headPath;
  if (!members.some(isLoneLine)) return;
  const names = new Set([...known, ...members.flatMap((member) => (isLoneLine(member) ? [] : member.layout.names))]);
  const lone = members.find((member) => isLoneLine(member) && !names.has(member.layout.names[0]!));
  if (!lone || names.size < 2) return;
  const line = shown({ text: lone.layout.header![0] ?? '' });
  throw new FileError(lone.file.path, `its only line, ${line}, names no column of the other files; ${CAUSE}`);
}

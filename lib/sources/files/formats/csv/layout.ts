import { isAscii } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { DMS_COLUMNS } from '../dms.js';
import { columnName, columnNames, FileError, type LocalFile, type ReadContext } from '../reader.js';
import { CsvScanner, isBlank, type Cell, type CsvRecord, type Dialect } from './records.js';

/** A layout describes one CSV file. Files of the same layout are read together. */
export interface CsvLayout extends Dialect {
  /** `names` gives the column that each cell of a record belongs to. */
  names: string[];
  /** `header` holds the header as written, if the file has one. */
  header?: Cell[];
  /** This many bytes come before the first record. */
  dataStart: number;
  /** Nothing but a header of one line stands before the records. */
  plain: boolean;
}

export const HEAD_BYTES = 256 * 1024;
const SEPARATORS = [',', ';', '\t', '|'];
const RECORDS_SEEN = 30;

type Row = CsvRecord & { cells: Cell[]; start: number };

/** Returns undefined for an empty file. */
export function layoutOf(file: LocalFile, context: ReadContext): CsvLayout | undefined {
  const { source } = context;
  const { head, complete } = readHead(file.headPath ?? file.localPath);
  if (head.includes('\0') && /[^\P{Cc}\0\t\r\n]/u.test(head)) throw new FileError(file.path, 'it is not text');
  const skipped = new RegExp(`^(?:[^\\r\\n]*(?:\\r\\n?|\\n|$)){${source.skipRows}}`).exec(head)![0].length;
  // Excel may name the separator on a line of its own.
  const [announcement = '', announced] = /^"?sep=(.)"?(?:\r\n?|\n)/i.exec(head.slice(skipped)) ?? [];
  const given = source.sep ?? announced ?? (source.format === 'tsv' ? '\t' : undefined);
  const start = skipped + announcement.length;
  // Separators that the file lacks all read it alike, so the first stands for them.
  const lacking = SEPARATORS.filter((sep) => !head.includes(sep)).slice(1);
  const readings = (given === undefined ? SEPARATORS.filter((sep) => !lacking.includes(sep)) : [given]).map((sep) => {
    const dialect = { sep, quote: source.quote, escape: source.escape, comment: source.comment };
    return { dialect, rows: firstRows(head, start, complete, dialect) };
  });
  const { dialect, rows } = readings.reduce((best, next) =>
    regularity(next.rows) > regularity(best.rows) ? next : best,
  );
  if (rows.length === 0) {
    if (readings.some(({ rows }) => rows.length > 0) || !/["']/.test(head.slice(start))) return undefined;
    throw new FileError(file.path, 'its first line is not CSV; check its quotes, or give the options sep and quote');
  }
  const { names, header, dataStart } = findHeader(file, rows, context);
  if (file.headPath) return { ...dialect, names, header: header?.cells, dataStart: 0, plain: true };
  const plain = header ? header.start === 0 && !/[\r\n]/.test(header.text) : dataStart === 0;
  return { ...dialect, names, header: header?.cells, dataStart: Buffer.byteLength(head.slice(0, dataStart)), plain };
}

let headBuffer: Buffer | undefined;

function readHead(path: string): { head: string; complete: boolean } {
  headBuffer ??= Buffer.allocUnsafe(HEAD_BYTES);
  const file = openSync(path, 'r');
  try {
    const bytes = headBuffer.subarray(0, readSync(file, headBuffer));
    // For ASCII the two give the same text, and the first is a plain copy.
    return { head: bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8'), complete: bytes.length < HEAD_BYTES };
  } finally {
    closeSync(file);
  }
}

function firstRows(head: string, from: number, complete: boolean, dialect: Dialect): Row[] {
  const scanner = new CsvScanner(dialect);
  const rows: Row[] = [];
  for (
    let start = from, seen = 0, record;
    start < head.length && seen < RECORDS_SEEN && (record = scanner.at(head, start, complete || seen === 0));
    start = record.end
  ) {
    if (isBlank(record)) continue;
    seen++;
    if (record.cells) rows.push({ ...record, cells: record.cells, start });
  }
  return rows;
}

/** Returns the most common number of cells. In a tie the greater number wins. */
function usualWidth(rows: Row[]): number {
  const widths = rows.map(({ cells }) => cells.length);
  const counts = new Map<number, number>();
  for (const width of widths) counts.set(width, (counts.get(width) ?? 0) + 1);
  const times = (width: number): number => counts.get(width) ?? 0;
  return widths.reduce(
    (best, width) => (times(width) > times(best) || (times(width) === times(best) && width > best) ? width : best),
    0,
  );
}

/**
 * Scores a separator high if it cuts many lines alike. If it leaves the first line whole, that line must be a title
 * above a header and data, or else the file has one column and the separator is only part of its values.
 */
function regularity(rows: Row[]): number {
  const width = usualWidth(rows);
  const alike = rows.filter(({ cells }) => cells.length === width);
  if (width < 2) return (rows[0]?.cells.length ?? 0) > 1 ? 0.75 : 0.5;
  if (rows[0]!.cells.length === 1 && (looksLikeData(alike[0]!) || !alike.some(looksLikeData))) return 0;
  return alike.length + width / 1000;
}

function filled({ cells }: Row): string[] {
  return cells.filter((cell): cell is string => !!cell?.trim());
}

function looksLikeData(row: Row): boolean {
  return filled(row).some((cell) => /^\s*[+-]?\d[\d.,:/T -]*$/.test(cell));
}

function findHeader(
  file: LocalFile,
  rows: Row[],
  { source, known, warn }: ReadContext,
): { names: string[]; header?: Row; dataStart: number } {
  const first = rows[0]!;
  const declared = source.schema?.map(({ name }) => name).filter((name) => name !== source.columnNameOfCorruptRecord);
  // DMS puts the operation before the columns, in change files only.
  const positional = declared
    ? source.format === 'dms' && first.cells.length > declared.length
      ? [DMS_COLUMNS.madeFrom, ...declared]
      : declared
    : first.cells.map((_, index) => `_c${index}`);
  const headerless = { names: positional, dataStart: first.start };
  if (source.header === false) return headerless;

  const matches = (row: Row): number => filled(row).filter((cell) => known.includes(columnName(cell, source))).length;
  const surelyNaming = (row: Row): boolean =>
    matches(row) > 0 && (!looksLikeData(row) || matches(row) > filled(row).length / 2);
  // A header such as `country,2023,2024` has one known name, and numbers name its other columns.
  const firstHasName = first.cells.some(
    (cell, index) => cell && (source.header ? known : known.slice(index, index + 1)).includes(columnName(cell, source)),
  );
  const naming = (row: Row): boolean => surelyNaming(row) || (row === first && firstHasName);
  // No row can beat a first row that has as many matches as the widest row has cells.
  const firstIsBest = naming(first) && matches(first) >= Math.max(...rows.map(({ cells }) => cells.length));
  const named = (known.length === 0 ? [] : firstIsBest ? [first] : rows)
    .filter((row) => naming(row) && (row === first || matches(row) > filled(row).length / 2))
    .reduce<Row | undefined>((best, row) => (!best || matches(row) > matches(best) ? row : best), undefined);
  const shown = first.text.slice(0, 80);
  if (!named && declared && source.header === undefined) {
    if (!looksLikeData(first) || matches(first) > 0)
      warn(
        `${file.path}: its first line, ${shown}, does not name the columns of the schema, and was loaded as data; set the option header to say which it is`,
      );
    return headerless;
  }
  const header = named ?? belowTitle(rows);
  const above = rows.slice(0, rows.indexOf(header));
  if (above.length > 0)
    warn(
      `${file.path}: passed over ${above.length} ${above.length === 1 ? 'line' : 'lines'} above the header, starting ${shown}`,
    );
  const found = { header, dataStart: header.end };
  if (!named && declared?.length === header.cells.length && !looksLikeData(header)) {
    warn(`${file.path}: its header, ${shown}, names no column of the schema, so its columns were taken in order`);
    return { ...found, names: declared };
  }
  if (!named && known.length > source.schemaHints.length) {
    throw new FileError(
      file.path,
      `its first line, ${shown}, names ${matches(first) > 0 ? 'too few' : 'none'} of the columns ${known.slice(0, 8).join(', ')}; it may lack a header, or not belong here`,
    );
  }
  const mayBeData = named
    ? !surelyNaming(named)
    : filled(header).length > 0 && header.cells.every((cell) => !cell || !/\p{L}/u.test(cell));
  if (mayBeData && source.header === undefined) {
    warn(`${file.path}: its first line, ${shown}, was taken as the header; if it is data, set header to false`);
  }
  const names = columnNames(
    header.cells.map((cell) => cell ?? ''),
    source,
  );
  const repeated = names.filter(
    (name, index) =>
      header.cells[index]?.trim() && /_\d+$/.test(name) && name !== columnName(header.cells[index], source),
  );
  if (repeated.length > 0)
    warn(`${file.path}: several headers give one name, so ${repeated.join(', ')} go by their order`);
  return { ...found, names };
}

/** Returns the first row, unless the file starts with a title: sparse lines above a row that names every column. */
function belowTitle(rows: Row[]): Row {
  const width = usualWidth(rows);
  const isSparse = (row: Row): boolean =>
    filled(row).length <= width / 2 && (row.cells.length < width || !row.cells.at(-1));
  const full = rows.findIndex((row) => filled(row).length === width);
  const shortAbove =
    full > 0 &&
    rows.slice(0, full).every((row) => row.cells.length < width) &&
    rows.slice(full + 1).some(looksLikeData);
  const header = shortAbove ? rows[full] : rows.find((row) => !isSparse(row));
  return header && header.cells.length === width && filled(header).length >= width - 1 && !looksLikeData(header)
    ? header
    : rows[0]!;
}

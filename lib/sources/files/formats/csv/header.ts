import { MOST_COLUMNS } from '../../../../sql/storage.js';
import type { FileSource } from '../../definition/source.js';
import { changeCsvOf } from '../index.js';
import { columnName, columnNames, FileError, type LocalFile, type ReadContext } from '../reader.js';
import { resemblesRowsBelow } from './doubts.js';
import { belowComments, belowSummary, belowTitle, secondHeader } from './preamble.js';
import { refuseOtherLanguage } from './saved-errors.js';
import { filled, looksLikeData, shown, usualWidth, type Row } from './sample.js';
import { lineAt } from './scanner.js';
import { withBadBytesShown } from './text.js';

export interface Heading {
  names: string[];
  header?: Row;
  fewestCells?: number;
  /** The first record starts at this character. */
  dataStart: number;
}

export function tooManyColumns({ path }: LocalFile, count: number): FileError {
  return new FileError(path, `it has ${count} columns, and the limit is ${MOST_COLUMNS}`);
}

export function declaredNames({ schema, columnNameOfCorruptRecord }: FileSource): string[] | undefined {
  return schema?.map(({ name }) => name).filter((name) => name !== columnNameOfCorruptRecord);
}

/** Finds the line that names a file's columns, if one does. `rows` are the first records of `head`. */
export function findHeader(file: LocalFile, head: string, rows: Row[], context: ReadContext): Heading {
  const { source, known } = context;
  const warn = (message: string): void => context.warn(`${file.path}: ${message}`);
  const declared = declaredNames(source);
  if (source.header === false) return headerless(file, rows, context);

  const { named, matches, isSure } = namingRow(rows, context);
  const body = named ? rows : belowComments(rows);
  const first = body[0]!;
  const linesAbove = (row: Row): number => head.slice(0, row.start).split(/\r\n?|\n/).length - 1;
  const passOver = (start: Row): void => {
    const text = head.slice(rows[0]!.top, start.start);
    const above = text === '' ? 0 : text.split(/[\r\n]+/).filter((line) => /[^\s,;|]/.test(line)).length;
    const option = text.startsWith('#') ? `comment as '#'` : `skipRows as ${linesAbove(start)}`;
    if (above > 0)
      warn(
        `passed over ${above} ${above === 1 ? 'line' : 'lines'} above the header, starting ${withBadBytesShown(shown(lineAt(text, 0)))}; to say so, give the option ${option}`,
      );
  };
  if (!named) refuseOtherLanguage(file, rows, declared);
  if (!named && declared && source.header === undefined) {
    const isChange = changeCsvOf(source)?.areChanges(body);
    if ((!looksLikeData(first) && !isChange) || matches(first) > 0)
      warn(
        `its first line, ${shown(first)}, does not name the columns of the schema, and was loaded as data; set the option header to say which it is`,
      );
    return headerless(file, rows, context);
  }
  const header = withoutLastSeparator(named ?? belowSummary(body) ?? belowTitle(body), rows);
  const place = rows.findIndex(({ start }) => start === header.start);
  const below = rows.slice(place + 1);
  passOver(rows[place]!);
  const found = { header, dataStart: header.end };
  if (!named && declared?.length === header.cells.length && !looksLikeData(header)) {
    warn(`its header, ${shown(header)}, names no column of the schema, so its columns were taken in order`);
    return { ...found, names: declared };
  }
  if (!named && known.length > source.schemaHints.length) {
    if (header.cells.length > MOST_COLUMNS) throw tooManyColumns(file, header.cells.length);
    throw new FileError(
      file.path,
      `its first line, ${shown(first)}, names ${matches(first) > 0 ? 'too few' : 'none'} of the columns ${known.slice(0, 8).join(', ')}; it may lack a header, or not belong here`,
    );
  }
  const hasNoLetter = filled(header).length > 0 && header.cells.every((cell) => !cell || !/\p{L}/u.test(cell));
  const records = below.flatMap(({ text, cells }) => (text === header.text ? [] : [cells]));
  const mayBeData = named ? !isSure : hasNoLetter || resemblesRowsBelow(header.cells, records);
  if (mayBeData && source.header === undefined)
    warn(`its first line, ${shown(header)}, was taken as the header; if it is data, set header to false`);
  const second = secondHeader(header, below);
  if (second)
    warn(
      `the line ${shown(second)} looks like the header of another table; if the data starts there, give the option skipRows as ${linesAbove(second)}`,
    );
  return { ...found, names: namesOf(header, context, warn) };
}

function headerless(file: LocalFile, rows: Row[], context: ReadContext): Heading {
  const { source } = context;
  const [first, declared] = [rows[0]!, declaredNames(source)];
  const changeCsv = changeCsvOf(source);
  if (declared && changeCsv) return { ...changeCsv.columnsOf(file, rows, declared, context), dataStart: first.top };
  return { names: declared ?? first.cells.map((_, index) => `_c${index}`), dataStart: first.top };
}

/** Finds the row that best names the columns known so far. */
function namingRow(
  rows: Row[],
  { source, known }: ReadContext,
): { named?: Row; isSure: boolean; matches: (row: Row) => number } {
  const first = rows[0]!;
  const knownNames = new Set(known);
  const counts = new Map<Row, number>();
  const matches = (row: Row): number => {
    if (!counts.has(row)) counts.set(row, filled(row).filter((cell) => knownNames.has(nameOf(cell))).length);
    return counts.get(row)!;
  };
  // A cell of megabytes is no name, and mapping it would take long.
  const nameOf = (cell: string): string => (cell.length > LONGEST_NAME ? '' : columnName(cell, source));
  const mostlyMatches = (row: Row): boolean => matches(row) > filled(row).length / 2;
  const surelyNaming = (row: Row): boolean => matches(row) > 0 && (!looksLikeData(row) || mostlyMatches(row));
  // A header such as `country,2023,2024` has one known name, and numbers name its other columns.
  const firstHasName = first.cells.some(
    (cell, index) => cell && (source.header ? knownNames.has(nameOf(cell)) : known[index] === nameOf(cell)),
  );
  const naming = (row: Row): boolean => surelyNaming(row) || (row === first && firstHasName);
  // No row can beat a first row that has as many matches as the widest row has cells.
  const firstIsBest = naming(first) && matches(first) >= Math.max(...rows.map(({ cells }) => cells.length));
  const named = (known.length === 0 ? [] : firstIsBest ? [first] : rows)
    .filter((row) => naming(row) && (row === first || mostlyMatches(row)))
    .reduce<Row | undefined>((best, row) => (!best || matches(row) > matches(best) ? row : best), undefined);
  return { named, matches, isSure: named !== undefined && surelyNaming(named) };
}

const LONGEST_NAME = 100_000;

/** Separators that end the header and none of the records add no columns. */
function withoutLastSeparator(header: Row, rows: Row[]): Row {
  const below = rows.filter(({ start, text }) => start > header.start && text !== header.text);
  const named = header.cells.findLastIndex((cell) => cell?.trim()) + 1;
  const width = Math.max(named, usualWidth(below));
  return below.length > 0 && named > 0 ? { ...header, cells: header.cells.slice(0, width) } : header;
}

function namesOf({ cells }: Row, { source, known }: ReadContext, warn: (message: string) => void): string[] {
  const names = columnNames(
    cells.map((cell) => cell ?? ''),
    source,
  );
  const advice = 'to name them yourself, give a schema with header false and skipRows 1';
  const repeated = names.filter(
    (name, index) => cells[index]?.trim() && /_\d+$/.test(name) && name !== columnName(cells[index], source),
  );
  if (repeated.length > 0)
    warn(`several headers give one name, so ${repeated.slice(0, 20).join(', ')} go by their order; ${advice}`);
  // Only the names are on record, so nothing tells which of two such headers a file with one of them has.
  const [own, knownNames] = [new Set(names), new Set(source.schema ? [] : known)];
  const twinned = names.find((name) => knownNames.has(`${name}_2`) && !own.has(`${name}_2`));
  if (twinned)
    warn(
      `its header ${cells[names.indexOf(twinned)]} was loaded as ${twinned}; if two headers of another file gave that name, it may belong in ${twinned}_2; ${advice}`,
    );
  return names;
}

import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { fitterFor } from '../../../values/json-fitting.js';
import { wholeMatch } from '../../../values/json-values.js';
import { patternFor } from '../../../values/scalars.js';
import { Evidence, respeller, type Conventions } from '../../../values/spellings.js';
import type { FileSource } from '../../definition/source.js';
import type { DataColumn, LocalFile } from '../reader.js';
import { THOUSANDS_OR_FRACTION } from './conversion.js';
import type { CsvLayout } from './layout.js';
import { csvRecords, CsvScanner, type Cell, type CsvRecord } from './records.js';

/**
 * Writes a file again as regular CSV, for DuckDB: with no header, with the values of `columns` in their standard spelling,
 * and with one more cell in each record. That holds the text of a broken record, whose own cells are then empty.
 */
export async function rewriteCsv(
  file: LocalFile,
  layout: CsvLayout,
  columns: DataColumn[],
  source: FileSource,
): Promise<string> {
  const { names, dataStart, header } = layout;
  const records = (): AsyncIterable<CsvRecord[]> =>
    csvRecords(file.localPath, dataStart, new CsvScanner(layout, names.length));
  const typed = names.map((name) => columns.find((column) => column.name === name && column.type.kind !== 'varchar'));
  const conventions = await conventionsOf(records, typed, source);
  const standardisers = typed.map((column) => column && standardiser(column, conventions));
  const trimmed = (cell: string): string => {
    const start = source.ignoreLeadingWhiteSpace ? cell.trimStart() : cell;
    return source.ignoreTrailingWhiteSpace ? start.trimEnd() : start;
  };
  const standard = (cell: Cell, index: number): Cell =>
    cell === null || trimmed(cell) === source.nullValue ? null : (standardisers[index] ?? trimmed)(cell);
  const line = ({ cells, text }: CsvRecord): string => {
    if (cells && header && cells.length === header.length && cells.every((cell, index) => cell === header[index]))
      return '';
    const fits = cells && cells.length >= names.length && cells.slice(names.length).every((cell) => cell === null);
    const regular = fits ? [...cells.slice(0, names.length).map(standard), null] : [...names.map(() => null), text];
    return `${regular.map((cell) => (cell === null ? '' : `"${cell.replaceAll('"', '""')}"`)).join(',')}\n`;
  };
  const target = `${file.localPath}.rewritten`;
  await pipeline(async function* () {
    for await (const some of records()) yield some.map(line).join('');
  }, createWriteStream(target));
  return target;
}

async function conventionsOf(
  records: () => AsyncIterable<CsvRecord[]>,
  typed: (DataColumn | undefined)[],
  source: FileSource,
): Promise<Conventions> {
  const evidence = new Evidence();
  if (typed.some(Boolean)) {
    for await (const some of records()) {
      for (const { cells } of some)
        if (cells?.length === typed.length)
          typed.forEach((column, index) => column && cells[index] && evidence.see(cells[index], column.type));
    }
  }
  return evidence.conventions(source);
}

/** A value that does not fit even when respelled stays as it was written, to be rescued. */
function standardiser(
  { type, declared }: DataColumn,
  conventions: Conventions,
): ((cell: string) => string) | undefined {
  const [respell, pattern] = [respeller(type, conventions), patternFor(type, declared)];
  if (!respell || !pattern) return undefined;
  const [matches, fit, doubtful] = [wholeMatch(pattern), fitterFor(type, true), wholeMatch(THOUSANDS_OR_FRACTION)];
  return (cell) => {
    const standard = respell(cell);
    if (standard === undefined || !matches.test(standard) || fit(standard).value === null) return cell;
    // An extra zero marks the value as a fraction, so that it is not doubted again.
    return doubtful.test(standard) ? `${standard}0` : standard;
  };
}

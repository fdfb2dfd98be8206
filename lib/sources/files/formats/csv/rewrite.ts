import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { isNumeric } from '../../../../sql/coercion.js';
import { wholeMatch } from '../../../values/json-values.js';
import { textFitter } from '../../../values/scalar-fitting.js';
import { patternFor } from '../../../values/scalars.js';
import { cutFractionWarning, Evidence, type Conventions } from '../../../values/spellings.js';
import type { DataColumn, LocalFile, ReadContext } from '../reader.js';
import { THOUSANDS_OR_FRACTION } from './conversion.js';
import { joinsRecords } from './doubts.js';
import { withEscapes } from './escapes.js';
import type { CsvFile, CsvLayout } from './layout.js';
import { csvRecords } from './records.js';
import { headerMatcher } from './repeated-header.js';
import { shown } from './sample.js';
import { CsvScanner, type Cell, type CsvRecord } from './scanner.js';

/** These cells follow a record's own: the text of a broken record, and JSON members for misfits and for surplus cells. */
export const ADDED_CELLS = ['unparsed', 'misfits', 'surplus'];

export interface Rewritten {
  path: string;
  /** No line has more bytes than this. */
  longestLine: number;
}

/** Writes a file again as regular CSV, for DuckDB: with no header, and with the values of `columns` fitted to their types. */
export async function rewriteCsv(csv: CsvFile, columns: DataColumn[], context: ReadContext): Promise<Rewritten> {
  const { file } = csv;
  const { source, warn } = context;
  const layout = await withEscapes(csv, context);
  const { names, sep, fewestCells = names.length } = layout;
  const permissive = source.mode === 'PERMISSIVE';
  const scanner = new CsvScanner(layout, ...widthsAcrossLines(csv, permissive));
  const records = (): AsyncIterable<CsvRecord[]> => csvRecords(csv, scanner);
  const byName = new Map(columns.map((column) => [column.name, column]));
  const typed = names
    .map((name) => byName.get(name))
    .map((column) => (column && patternFor(column.type, true) ? column : undefined));
  const conventions = await conventionsOf(records, typed, file, context);
  const fitters = typed.map((column) => column && cellFitter(column, layout, conventions));
  const [ragged, joined, repeats] = [new Occurrences(), new Occurrences(), new Occurrences()];

  const valueOf = (cell: Cell): Cell => {
    const start = source.ignoreLeadingWhiteSpace ? cell?.trimStart() : cell;
    const value = source.ignoreTrailingWhiteSpace ? start?.trimEnd() : start;
    return value === source.nullValue ? null : (value ?? null);
  };
  const regular = (record: CsvRecord): Cell[] => {
    const { cells, text } = record;
    const isRagged = !cells || cells.length < fewestCells || cells.slice(names.length).some((cell) => cell !== null);
    if (!cells || (isRagged && !permissive)) return [...names.map(() => null), text, null, null];
    if (isRagged) ragged.add(record);
    if (joinsRecords(text, sep, names.length)) joined.add(record);
    const misfits: string[] = [];
    const values = names.map((name, index) => {
      const [value, fit] = [valueOf(cells[index] ?? null), fitters[index]];
      if (value === null || !fit) return value;
      const trimmed = value.trim();
      const fitted = trimmed === '' ? null : fit(trimmed);
      if (fitted === undefined) misfits.push(member(name, value));
      return fitted ?? null;
    });
    const surplus = cells
      .slice(names.length)
      .flatMap((cell, index) => (cell === null ? [] : member(`_c${names.length + index}`, cell)));
    // As in Spark, a schema's own column for broken records also shows the ragged ones.
    const unparsed =
      isRagged && source.columnNameOfCorruptRecord && byName.has(source.columnNameOfCorruptRecord) ? text : null;
    values.push(unparsed, misfits.join() || null, surplus.join() || null);
    return values;
  };
  const isHeader = headerMatcher(layout);
  const repeatsHeader = (record: CsvRecord): boolean => {
    if (!isHeader(record.cells)) return false;
    if (names.length === 1 && !record.text.startsWith('\ufeff')) repeats.add(record);
    return true;
  };

  const rewritten = { path: `${file.localPath}.rewritten`, longestLine: 0 };
  await pipeline(async function* () {
    for await (const some of records()) {
      const lines = some.filter((record) => !repeatsHeader(record)).map((record) => lineOf(regular(record)));
      for (const line of lines)
        if (line.length * 3 > rewritten.longestLine)
          rewritten.longestLine = Math.max(rewritten.longestLine, Buffer.byteLength(line));
      yield lines.join('');
    }
  }, createWriteStream(rewritten.path));

  // Inference has no columns yet, and would only say the same again.
  if (columns.length === 0) return rewritten;
  const surplusGoes = source.rescuedDataColumn
    ? `kept in ${source.rescuedDataColumn}`
    : 'left out, unless you give the option rescuedDataColumn';
  if (ragged.first)
    warn(
      `${file.path}: ${ragged.counted()} more or fewer than ${names.length} cells, such as ${shown(ragged.first)}; missing cells are NULL, and further ones are ${surplusGoes}`,
    );
  if (joined.first)
    warn(
      `${file.path}: ${joined.counted()} quotes around lines that look like records of their own, such as ${JSON.stringify(shown(joined.first))}; if quotes are only text in this file, give the option quote as ''`,
    );
  if (repeats.first)
    warn(
      `${file.path}: ${repeats.counted()} only the header's text, ${shown(repeats.first)}, which was skipped as a repeat of it; if that is a value, set header to false and skipRows to 1`,
    );
  return rewritten;
}

class Occurrences {
  first?: CsvRecord;
  private count = 0;

  add(record: CsvRecord): void {
    this.first ??= record;
    this.count++;
  }

  counted(): string {
    return this.count === 1 ? '1 record has' : `${this.count} records have`;
  }
}

const FEW_CELLS = 3;

/** Returns the fewest and the most cells of a record that spans lines. Any other is put down to a stray quote. */
function widthsAcrossLines({ layout, sample }: CsvFile, permissive: boolean): [number, number] {
  const { names, fewestCells = names.length } = layout;
  if (!permissive) return [fewestCells, names.length];
  const usual = sample[0]?.cells.length ?? names.length;
  return [Math.min(fewestCells, usual) - FEW_CELLS, Math.max(names.length, usual) + FEW_CELLS];
}

function member(name: string, value: string): string {
  return `${JSON.stringify(name)}:${JSON.stringify(value)}`;
}

function lineOf(cells: Cell[]): string {
  return `${cells.map((cell) => (cell === null ? '' : `"${cell.includes('"') ? cell.replaceAll('"', '""') : cell}"`)).join(',')}\n`;
}

async function conventionsOf(
  records: () => AsyncIterable<CsvRecord[]>,
  typed: (DataColumn | undefined)[],
  { path }: LocalFile,
  { source, warn }: ReadContext,
): Promise<Conventions> {
  const evidence = new Evidence();
  if (typed.some(Boolean)) {
    for await (const some of records()) {
      for (const { cells } of some)
        if (cells?.length === typed.length || source.mode === 'PERMISSIVE')
          typed.forEach((column, index) => column && cells?.[index] && evidence.see(cells[index], column.type, index));
    }
  }
  const doubt = evidence.doubt(source);
  if (doubt) warn(`${path}: ${doubt}`);
  const warning = cutFractionWarning(source.path);
  return { ...evidence.conventions(source), onCutFraction: () => warn(warning) };
}

const DOUBTFUL = wholeMatch(THOUSANDS_OR_FRACTION);
/** A spreadsheet shows a whole number of twelve digits or more so, and saves it without the rest of its digits. */
const SHORTENED = /^-?\d[.,]\d{1,5}E\+(1[1-9]|[2-9]\d)$/;

function cellFitter(
  { type, declared }: DataColumn,
  { sep }: CsvLayout,
  conventions: Conventions,
): (text: string) => string | undefined {
  const fit = textFitter(type, declared, conventions);
  const doubtsPoints = sep === ';' && isNumeric(type) && conventions.decimalSeparator === undefined;
  const isWhole = type.kind === 'bigint' || (type.kind === 'decimal' && type.scale === 0);
  return (text) => ((doubtsPoints && DOUBTFUL.test(text)) || (isWhole && SHORTENED.test(text)) ? undefined : fit(text));
}

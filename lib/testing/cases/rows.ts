import { CsvError, parse } from 'csv-parse/sync';
import type { Location } from '../../pipeline/graph.js';
import { Untyped } from '../given/values.js';
import { mistake, type Entry } from './entry.js';
import { readBeside, textOf } from './files.js';

/** Holds rows as a test file gives or expects them. */
export interface WrittenRows {
  rows: { values: Record<string, unknown>; location: Location }[];
  /** A header names columns even if there are no rows. */
  header?: { names: string[]; location: Location };
  schema?: string;
  location: Location;
}

const SEPARATORS = [',', ';', '\t', '|'];

/** Reads rows from a list, from CSV text, or from a map that has `rows` or `file` and options. */
export function readRows(entry: Entry, name: string, folder: string, takesSchema: boolean): WrittenRows {
  const what = `the rows of ${name}`;
  const { location } = entry;
  if (entry.kind === 'nothing') throw entry.mistake(`${what} are missing; for none, write []`);
  if (entry.kind !== 'map') return { ...inline(entry, what), location };
  const keys = ['rows', 'file', ...(takesSchema ? (['schema'] as const) : [])] as const;
  if (!keys.some((key) => entry.map(what).has(key)))
    throw entry.mistake(`${what} must be a list, with "-" before each row, or CSV text, or { file: PATH }`);
  const { rows, file, schema } = entry.fields(name, keys);
  if (rows && file) throw entry.mistake(`${name} takes rows or a file, not both`);
  if (!rows && !file) throw entry.mistake(`${what} are missing; for none, write rows: []`);
  const options = { schema: schema?.text('schema'), location };
  if (rows) return { ...inline(rows, what), ...options };
  const path = file!.text('file');
  if (!/\.(csv|tsv|txt)$/i.test(path))
    throw file!.mistake('a file of rows is CSV, and ends in .csv; to hand a source any other file, use giveFiles');
  const data = readBeside(folder, file!.location, path);
  return { ...csvRows(textOf(data), { file: data.file, line: 1 }), ...options };
}

function inline(entry: Entry, what: string): Pick<WrittenRows, 'rows' | 'header'> {
  if (entry.kind === 'scalar') {
    const text = entry.text(what);
    // Without "|" YAML joins the lines, which would read as a header and no rows.
    if (!text.includes('\n') || entry.isFolded)
      throw entry.mistake(`${what} must be a list, or CSV text on the lines below a "|", or { file: PATH }`);
    return csvRows(text, entry.textLocation);
  }
  const rows = entry.list(what).map((row) => {
    row.map('a row');
    return { values: row.data() as Record<string, unknown>, location: row.location };
  });
  return { rows };
}

/** Reads CSV as `lakeline query` writes it: an empty cell is NULL, and `""` is the empty string. */
function csvRows(text: string, start: Location): Pick<WrittenRows, 'rows' | 'header'> {
  const at = (line: number): Location => ({ file: start.file, line: start.line + line - 1 });
  const [head, ...records] = csvRecords(text, at);
  if (!head) throw mistake(start, 'CSV starts with a line of column names; for no rows, write []');
  // Spreadsheets end lines with the separators of columns that were once used.
  const width = (record: CsvRecord['record']): number => record.findLastIndex((cell) => cell !== null) + 1;
  const names = head.record.slice(0, width(head.record)).map((cell) => cell?.text ?? '');
  const header = { names, location: at(head.info.lines) };
  const bad = names.findIndex((name, index) => name === '' || names.indexOf(name) < index);
  if (bad >= 0) throw mistake(header.location, `column ${bad + 1} needs a name of its own in the first line`);
  const rows = records.map(({ record, info }) => {
    if (record.length !== head.record.length || width(record) > names.length) {
      throw mistake(
        at(info.lines),
        `this row has ${record.length} cells, and the first line names ${names.length}; leave NULL empty, and put quotes around a cell that holds the separator`,
      );
    }
    return { values: Object.fromEntries(names.map((name, index) => [name, record[index]])), location: at(info.lines) };
  });
  return { rows, header };
}

type CsvRecord = { record: (Untyped | null)[]; info: { lines: number } };

function csvRecords(text: string, at: (line: number) => Location): CsvRecord[] {
  const firstLine = /.*\S.*/.exec(text.replace(/"[^"]*"/g, 'x'))?.[0] ?? '';
  try {
    return parse(text, {
      delimiter: SEPARATORS.find((separator) => firstLine.includes(separator)) ?? ',',
      record_delimiter: ['\r\n', '\n'],
      trim: true,
      skip_empty_lines: true,
      relax_column_count: true,
      info: true,
      cast: (cell, { quoting }) => (cell !== '' || quoting ? new Untyped(cell) : null),
    }) as unknown as CsvRecord[];
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw mistake(
      at(Number(error.lines)),
      'a quote is out of place; put quotes around a whole cell, and double those inside it',
    );
  }
}

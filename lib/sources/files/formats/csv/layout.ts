import { MOST_LEAVES } from '../../../../sql/storage.js';
import { changeCsvOf } from '../index.js';
import { FileError, type LocalFile, type ReadContext } from '../reader.js';
import { findHeader, tooManyColumns, type Heading } from './header.js';
import { isTooLong, LONGEST_RECORD, recordTooLong } from './records.js';
import { firstRows, looksLikeData, usualWidth, type Row } from './sample.js';
import type { Cell, Dialect } from './scanner.js';
import { byteLength, decoded, withBytes } from './text.js';
import { logHeading, logFields } from './web-log.js';

/** A layout describes one CSV file. Files of the same layout are read together. */
export interface CsvLayout extends Dialect {
  /** `names` gives the column that each cell of a record belongs to. */
  names: string[];
  /** `header` holds the header as written, if the file has one. */
  header?: Cell[];
  /** A record may lack its last cells, down to this many, because it was written before their columns were added. */
  fewestCells?: number;
  /** This many bytes come before the first record. */
  dataStart: number;
  /** Nothing but a header of one line stands before the records. */
  plain: boolean;
}

export interface CsvFile {
  file: LocalFile;
  layout: CsvLayout;
  /** These are the first records below the header. */
  sample: Row[];
}

/** A layout is found in at most this many bytes, which hold the longest header. */
export const HEAD_BYTES = LONGEST_RECORD + 1024 ** 2;
const HEAD_SIZES = [256 * 1024, 2 * 1024 ** 2, HEAD_BYTES];
const SEPARATORS = [',', ';', '\t', '|'];

/** Returns undefined for an empty file. */
export function withLayout(file: LocalFile, context: ReadContext): CsvFile | undefined {
  const { head, dialect, rows, fields } = readHead(file, context);
  if (rows.length === 0) return undefined;
  if (isTooLong(rows[0]!.text)) throw recordTooLong(file);
  if (rows[0]!.cells.length > MOST_LEAVES) throw tooManyColumns(file, rows[0]!.cells.length);
  const heading: Heading = fields ? logHeading(fields, rows, context) : findHeader(file, head, rows, context);
  const { header, dataStart, ...columns } = heading;
  const plain = header ? header.start === 0 && !/[\r\n]/.test(header.text) : dataStart === 0;
  const start = file.headPath
    ? { dataStart: 0, plain: true }
    : { dataStart: byteLength(head.slice(0, dataStart)), plain };
  return {
    file,
    layout: { ...dialect, ...columns, header: header?.cells, ...start },
    sample: file.headPath ? [] : rows.filter((row) => row.start >= dataStart),
  };
}

interface Head {
  head: string;
  dialect: Dialect;
  rows: Row[];
  /** A web server's log names its fields in a comment. */
  fields?: string[];
}

/** Reads as much of a file's start as it takes to see two records. */
function readHead(file: LocalFile, context: ReadContext): Head {
  return withBytes(file.headPath ?? file.localPath, (read, size) => {
    for (let step = 0; ; step++) {
      const length = HEAD_SIZES[step]!;
      const head = decoded(read(0, length));
      if (head.includes('\0') && /[^\P{Cc}\0\t\r\n]/u.test(head)) throw new FileError(file.path, 'it is not text');
      const [complete, last] = [size <= length, size <= length || length === HEAD_BYTES];
      const { start, readings, fields } = readingsOf(head, complete, context);
      const best = readings.reduce((best, next) => (regularity(next.rows) > regularity(best.rows) ? next : best));
      if (best.rows.length < 2 && !last) continue;
      if (best.rows.length > 0) return { head, fields, ...best };
      if (!complete)
        throw new FileError(
          file.path,
          `its first record does not end within ${LONGEST_RECORD / 1024 ** 2} MB, the limit for CSV`,
        );
      const { quote, comment } = best.dialect;
      const isQuoted = (line: string): boolean => line.includes(quote) && !(comment && line.startsWith(comment));
      const lines = head.slice(start).split(/[\r\n]+/);
      if (readings.some(({ rows }) => rows.length > 0) || !quote || !lines.some(isQuoted)) return { head, ...best };
      throw new FileError(file.path, 'its first line is not CSV; check its quotes, or give the options sep and quote');
    }
  });
}

/** Reads the first rows with each separator that the file may have. */
function readingsOf(
  head: string,
  complete: boolean,
  context: ReadContext,
): { start: number; readings: Pick<Head, 'dialect' | 'rows'>[]; fields?: string[] } {
  const { source } = context;
  const skipped = new RegExp(`^(?:[^\\r\\n]*(?:\\r\\n?|\\n|$)){${source.skipRows}}`).exec(head)![0].length;
  // Excel may name the separator on a line of its own.
  const [announcement = '', announced] = /^"?sep=(.)"?(?:\r\n?|\n)/i.exec(head.slice(skipped)) ?? [];
  const start = skipped + announcement.length;
  const fields = logFields(head.slice(start), context);
  const usual = source.format === 'tsv' ? '\t' : fields && (head.includes('\t') ? '\t' : ' ');
  const given = source.sep ?? announced ?? usual;
  // Separators that the file lacks all read it alike, so the first stands for them.
  const lacking = SEPARATORS.filter((sep) => !head.includes(sep)).slice(1);
  const readings = (given === undefined ? SEPARATORS.filter((sep) => !lacking.includes(sep)) : [given]).flatMap(
    (sep) => {
      const dialect = {
        sep,
        quote: source.quote,
        escape: source.escape,
        comment: source.comment ?? (fields && '#'),
        nullWord: source.nullValue === undefined ? changeCsvOf(source)?.nullWord : undefined,
      };
      // Backslashes may be needed to read these rows. Whether they are escapes is settled later, by the whole file.
      const escape = source.escape === source.quote ? '\\' : source.escape;
      const escaping = head.includes(escape) ? [{ escape }, { escape, escapesAll: true }] : [];
      return [{}, ...escaping].map((escapes) => ({
        dialect,
        rows: firstRows(head, start, complete, { ...dialect, ...escapes }),
      }));
    },
  );
  return { start, readings, fields };
}

/**
 * Scores a separator high if it cuts many lines alike. If it leaves the first line whole, that line must be a title
 * above a header and data, or else the file has one column and the separator is only part of its values.
 */
function regularity(rows: Row[]): number {
  const width = usualWidth(rows);
  const alike = rows.filter(({ cells }) => cells.length === width);
  if (width < 2) return (rows[0]?.cells.length ?? 0) > 1 ? 0.75 : 0.5;
  const isTitled = rows[0]!.text.startsWith('#') || (!looksLikeData(alike[0]!) && alike.some(looksLikeData));
  if (rows[0]!.cells.length === 1 && !isTitled) return 0;
  return alike.length + width / 1e3 + rows.length / 1e6;
}

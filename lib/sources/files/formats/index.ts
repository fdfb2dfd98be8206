import type { Field } from '../../../sql/types.js';
import { DEBEZIUM_COLUMNS, type ChangeFormat } from '../../change-formats.js';
import type { GuessedField } from '../../values/inference.js';
import { FILE_FORMATS, type FileFormat, type FileSource } from '../definition/source.js';
import type { Row } from './csv/sample.js';
import { DMS_COLUMNS, DMS_CSV } from './dms.js';
import type { Inference, LocalFile, ReadContext } from './reader.js';
import { joinXmlFields } from './xml/shape.js';

/** Code outside a format's own reader knows the format only by these traits. */
export interface FormatTraits {
  /** A file with one of these endings is of this format, unless the source names another. */
  endings: string[];
  /** A large file can be cut into parts here. Without it, a file is read whole. */
  splitsAt?: 'line' | 'line outside quotes' | 'line between objects';
  /** Values that do not fit go to a rescue column, unless the source declares a schema. */
  rescuesByDefault: boolean;
  /** The files carry their own types, which the table follows when they widen. */
  widensByDefault?: boolean;
  /** Every column is text, unless the source infers types. */
  isText?: boolean;
  /** Cells are separated by a character, so a comma in a number may be a decimal separator. */
  isDelimited?: boolean;
  /** Inferred columns are sorted by name, as Spark sorts them. */
  sortsColumns?: boolean;
  changeFormat?: ChangeFormat;
  /** Its events have places in a database's log, so every file is surveyed. Each event has these columns. */
  logColumns?: Field[];
  changeCsv?: ChangeCsv;
  extraColumns?: ExtraColumns;
  /** Joins what the tasks have inferred, if the format has rules of its own for that. `known` are the columns so far. */
  joinFields?: (inferences: Inference[], known: Field[], source: FileSource) => GuessedField[];
}

/** A change format that is written as CSV reads so. */
export interface ChangeCsv {
  /** This word is NULL unless it is quoted. */
  nullWord: string;
  areChanges(rows: Row[]): boolean;
  /** Names the cells of a file that has no header, from the names that the source declares. */
  columnsOf(
    file: LocalFile,
    rows: Row[],
    declared: string[],
    context: ReadContext,
  ): { names: string[]; fewestCells?: number };
}

/** A format adds these columns to those of its files. */
export interface ExtraColumns {
  columns: Field[];
  /** They are made from this column of the files, which the query does not see. */
  madeFrom: string;
  /** Returns DuckDB SQL for each column, from SQL for `madeFrom`, the file's name and the row's number in it. */
  sql(madeFrom: string, fileName: string, position: string): string[];
}

/** A new format takes a name in `FILE_FORMATS`, a line here and one in `readers.ts`. The compiler asks for both lines. */
export const FORMATS: Record<FileFormat, FormatTraits> = {
  csv: { endings: ['csv'], splitsAt: 'line outside quotes', rescuesByDefault: true, isText: true, isDelimited: true },
  tsv: {
    endings: ['tsv', 'tab'],
    splitsAt: 'line outside quotes',
    rescuesByDefault: true,
    isText: true,
    isDelimited: true,
  },
  json: {
    endings: ['json', 'jsonl', 'ndjson'],
    splitsAt: 'line between objects',
    rescuesByDefault: true,
    isText: true,
    sortsColumns: true,
  },
  parquet: { endings: ['parquet'], rescuesByDefault: true },
  avro: { endings: ['avro'], rescuesByDefault: true },
  // Every line fits a column of text, so there is nothing to rescue.
  text: { endings: [], splitsAt: 'line', rescuesByDefault: false, isText: true },
  // A change that is rescued is a change not applied, so the change formats fail instead.
  debezium: {
    endings: [],
    splitsAt: 'line between objects',
    rescuesByDefault: false,
    widensByDefault: true,
    changeFormat: 'debezium',
    logColumns: DEBEZIUM_COLUMNS,
  },
  dms: {
    endings: [],
    rescuesByDefault: false,
    isDelimited: true,
    changeFormat: 'dms',
    changeCsv: DMS_CSV,
    extraColumns: DMS_COLUMNS,
  },
  // An .xls file is refused by the reader, which says how to convert it.
  excel: { endings: ['xlsx', 'xlsm', 'xls'], rescuesByDefault: true, isText: true },
  xml: { endings: ['xml'], rescuesByDefault: true, isText: true, sortsColumns: true, joinFields: joinXmlFields },
};

export function changeCsvOf({ format }: FileSource): ChangeCsv | undefined {
  return format && FORMATS[format].changeCsv;
}

const COMPRESSED_ENDINGS = ['gz', 'gzip', 'zst', 'zstd', 'zip', 'bz2', 'bzip2', 'snappy', 'sz'];

export function formatByEnding(path: string): FileFormat | undefined {
  const [, ...endings] = path.toLowerCase().split('.');
  const ending = endings.findLast((each) => !COMPRESSED_ENDINGS.includes(each)) ?? '';
  return FILE_FORMATS.find((format) => FORMATS[format].endings.includes(ending));
}

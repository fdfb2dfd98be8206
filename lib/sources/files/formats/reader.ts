import type { DuckDBType, DuckDBValue } from '@duckdb/node-api';
import { UserError } from '../../../common/errors.js';
import { literal } from '../../../sql/quote.js';
import { BATCH_COLUMN, storableName } from '../../../sql/storage.js';
import type { Field } from '../../../sql/types.js';
import type { RowSize } from '../../parquet-copy.js';
import type { GuessedField } from '../../values/inference.js';
import type { FileSource } from '../definition/source.js';

/** A local file is a source file or a part of one, decoded on this machine. It may be a link to the user's file. */
export interface LocalFile {
  /** `index` is the file's position among the task's files. */
  index: number;
  /** The user knows the file by this path. */
  path: string;
  localPath: string;
  /** Every part but the first has a copy of the start of its file here. */
  headPath?: string;
  /** The text is UTF-8 with a few bad bytes, which are left as they are. Only the records that hold them are unreadable. */
  damaged?: boolean;
}

export interface ReadContext {
  source: FileSource;
  /** These columns are known from a schema, hints or earlier batches. */
  known: string[];
  /** Each row needs its position in its file. */
  numbersRows: boolean;
  duckdb: (sql: string) => Promise<DuckDBValue[][]>;
  columnsOf: (sql: string) => Promise<{ name: string; type: DuckDBType }[]>;
  warn: (message: string) => void;
}

export interface DataColumn extends Field {
  /** The user chose the type, by a schema or a hint. */
  declared: boolean;
}

export interface Inference {
  fields: GuessedField[];
  hasRows: boolean;
}

/**
 * Takes a DuckDB query of rows, perhaps more than once, and returns the indexes of the files that had misfits. A reader
 * that knows the size of its rows gives it, which spares a sample.
 */
export type Consume = (query: string, size?: RowSize) => Promise<number[]>;

/** Turns files of one format into typed rows. */
export interface Reader {
  /** Text is decoded to UTF-8 first. */
  readsText: boolean;
  /** The format is itself a zip archive, so the reader gets the archive as it is. Compression around it is still removed. */
  readsZip?: boolean;
  /** Returns the encoding that a file's first bytes name. It counts if there is neither the option nor a byte-order mark. */
  declaredEncoding?: (opening: Buffer) => string | undefined;
  /** Infers the columns in the files. Those in `settled` need no guess. */
  infer(files: LocalFile[], settled: string[], context: ReadContext): Promise<Inference>;
  /**
   * The query gives `c0`, `c1`, … which cast exactly to the columns' types, then `file` (the index) and `position` and, each
   * NULL when there is none: `unparsed`, the text of a record that could not be read; `misfits`, values that do not fit
   * their column; `extras`, values that have no column. The last two are JSON members.
   */
  read(files: LocalFile[], columns: DataColumn[], context: ReadContext, consume: Consume): Promise<void>;
}

/** A `FileError` means that a file cannot be read at all. */
export class FileError extends UserError {
  constructor(
    readonly path: string,
    readonly reason: string,
    readonly missing = false,
  ) {
    super(
      `${path} cannot be read: ${reason}. Replace it with a good copy, move it away, or set ${missing ? 'ignoreMissingFiles' : 'ignoreCorruptFiles'}`,
    );
  }
}

export const METADATA_COLUMN = '_metadata';

/** Returns the column that a name in a file stands for. A name that Lakeline itself uses gets a suffix. */
export function columnName(written: string, source: FileSource): string {
  const name = storableName(written);
  return [BATCH_COLUMN, METADATA_COLUMN, source.rescuedDataColumn].includes(name) || /^_col\d+$/.test(name)
    ? `${name}_2`
    : name;
}

/** An empty name becomes `_c` and its position; a repeated one gets `_2`, `_3` and so on. */
export function columnNames(written: string[], source: FileSource): string[] {
  return uniqueNames(written.map((text, index) => columnName(text, source) || `_c${index}`));
}

export function uniqueNames(given: string[]): string[] {
  const names = new Set<string>();
  for (const name of given) {
    let unique = name;
    for (let copy = 2; names.has(unique); copy++) unique = `${name}_${copy}`;
    names.add(unique);
  }
  return [...names];
}

/** A hinted column's guess is not used, so it needs no warning. A field is named with points. */
export function isHinted(name: string, { schemaHints }: FileSource): boolean {
  return schemaHints.some(({ path }) => `${name}.`.startsWith(`${path.join('.')}.`));
}

export function ignoredColumnsWarning(file: LocalFile, names: string[]): string {
  return `${file.path}: not in the schema, so not loaded: ${names.slice(0, 20).join(', ')}${names.length > 20 ? ', …' : ''}`;
}

/** Returns DuckDB SQL that joins JSON members, each NULL or `"name":value`, and is NULL if all are. */
export function membersSql(members: string[]): string {
  return members.length > 0 ? `nullif(concat_ws(',', ${members.join(', ')}), '')` : 'CAST(NULL AS VARCHAR)';
}

export function memberSql(name: string, when: string, value: string): string {
  return `CASE WHEN ${when} THEN ${literal(`${JSON.stringify(name)}:`)} || to_json(${value}) END`;
}

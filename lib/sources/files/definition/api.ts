import { UserError } from '../../../common/errors.js';
import { identifier, literal } from '../../../pipeline/api/quoting.js';
import type { FileFormat, FileSource } from './source.js';

/** The options of DLT's `read_files`. */
export interface FileOptions {
  /** Gzip and zstd are recognised by content. @default by the endings of the files' names */
  format?: FileFormat;

  /** Only files whose name matches this glob. */
  pathGlobFilter?: string;
  /** With false, `*` in the path also spans folders. @default true */
  useStrictGlobber?: boolean;
  /** Only files modified after this time, such as `2024-01-31 10:00:00` (UTC). */
  modifiedAfter?: string;
  /** Only files modified before this time (UTC). */
  modifiedBefore?: string;
  /** With false, a stream passes over the files that are there when it first runs. @default true */
  includeExistingFiles?: boolean;
  /** Reads a file again, whole, when it has changed. Its earlier rows stay. @default false */
  allowOverwrites?: boolean;
  /** Skips an unreadable file with a warning, and loads it once it has changed. @default false */
  ignoreCorruptFiles?: boolean;
  /** Skips a file that is gone by the time it is read. @default false */
  ignoreMissingFiles?: boolean;
  /** On AWS: whether S3 events stand in for a listing. @default only in scheduled updates */
  useNotifications?: boolean;
  /** How often to list all the same, for events that were lost. @default '1 day' */
  backfillInterval?: string;
  /** The most files in one batch. An update runs as many batches as it takes. @default 1000 */
  maxFilesPerTrigger?: number;
  /** A batch takes no more files once it has this size, such as `10g`. */
  maxBytesPerTrigger?: number | string;
  /** A larger file of uncompressed lines is parsed in parts. @default '512m' */
  maxPartitionBytes?: number | string;

  /** Columns such as `id BIGINT, tags ARRAY<STRING>`. @default inferred from the first files */
  schema?: string;
  /** Types for some columns or fields, such as `amount DECIMAL(10,2), user.born DATE`; the others are inferred. */
  schemaHints?: string;
  /** With false, every inferred column of CSV or JSON is text. @default true */
  inferColumnTypes?: boolean;
  /** What becomes of a column that the schema lacks. @default 'addNewColumns', or with a `schema` 'none' */
  schemaEvolutionMode?: FileSource['schemaEvolutionMode'];
  /** The `key=value` folders that become columns, separated by commas. @default those that all the first files share */
  partitionColumns?: string;
  /** The column that keeps, as JSON, whatever does not fit. @default '_rescued_data', or with a `schema` none */
  rescuedDataColumn?: string;
  /** The column of the `schema` that takes the text of a record that cannot be parsed. @default '_corrupt_record' */
  columnNameOfCorruptRecord?: string;
  /** What becomes of a malformed record. @default it is rescued; with no rescue column the flow fails */
  mode?: FileSource['mode'];

  /** The character set of text files. @default by the byte-order mark, else UTF-8, else Windows-1252 */
  encoding?: string;
  /** A Java pattern such as `dd/MM/yyyy`. */
  dateFormat?: string;
  /** A Java pattern such as `dd/MM/yyyy HH:mm`. */
  timestampFormat?: string;
  /** CSV. @default as each file's numbers show */
  decimalSeparator?: '.' | ',';
  /** CSV: whether a line names the columns. @default true, unless it names none of a `schema` */
  header?: boolean;
  /** CSV: lines to pass over before the header. */
  skipRows?: number;
  /** CSV. @default comma, semicolon, tab or bar, by each file's first lines */
  sep?: string;
  /** CSV; empty if cells are never quoted. @default '"' */
  quote?: string;
  /** CSV: what stands before a quote inside a quoted value. @default another quote */
  escape?: string;
  /** CSV: lines that start with this character are passed over. */
  comment?: string;
  /** CSV: text that means NULL, besides an empty cell. */
  nullValue?: string;
  /** CSV: trims the start of text. @default false */
  ignoreLeadingWhiteSpace?: boolean;
  /** CSV: trims the end of text. @default false */
  ignoreTrailingWhiteSpace?: boolean;
  /** Text: one row for each file, not for each line. @default false */
  wholeText?: boolean;
  /** Debezium with no schema envelope: the connector's `decimal.handling.mode`. @default as each value shows */
  decimalHandling?: FileSource['decimalHandling'];
  /** Debezium with no schema envelope: what a number in a timestamp column counts. */
  timestampUnit?: FileSource['timestampUnit'];
}

/** Files to read. In a template string it stands for a call of `read_files`. */
export class FileSourceHandle {
  constructor(
    private readonly path: string,
    private readonly options: FileOptions,
  ) {
    const [name] = Object.entries(options).find(([, value]) => String(value).includes('[object Object]')) ?? [];
    const example = name?.startsWith('schema') ? ", such as 'id BIGINT, name STRING'" : '';
    if (name) throw new UserError(`files(): option "${name}" is an object, but must be text${example}`);
  }

  /** The call of `read_files`. */
  toString(): string {
    const options = Object.entries(this.options)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `${identifier(name)} => ${literal(String(value))}`);
    return `read_files(${[literal(this.path), ...options].join(', ')})`;
  }
}

/**
 * Files in a folder or matching a glob. A relative path starts at the pipeline's folder on a laptop, and at the landing
 * bucket on AWS.
 */
export function files(path: string, options: FileOptions = {}): FileSourceHandle {
  return new FileSourceHandle(path, options);
}

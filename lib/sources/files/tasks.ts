import type { ByteRange, StoredFile } from '../../ports/object-store.js';
import type { Field } from '../../sql/types.js';
import type { FileFormat, FileSource } from './definition/source.js';
import type { Survey } from './formats/reader.js';
import type { MetadataUse } from './metadata.js';

/** How a source's files are read. It is settled by a stream's first files, and later ones can only add to it. */
export interface FileSchema {
  format: FileFormat;
  columns: Field[];
  /** The columns that come from `key=value` folders. */
  folderColumns: string[];
}

export interface FilePart extends StoredFile {
  /** Set for a part of a large file. */
  range?: ByteRange;
}

interface Task {
  source: FileSource & { format: FileFormat };
  files: FilePart[];
}

/** Work on files that is done away from the update: on AWS, by a Lambda of its own. */
export type IngestTask = SplitTask | SurveyTask | ParseTask;

export interface SplitTask extends Task {
  kind: 'split';
}

export interface SurveyTask extends Task {
  kind: 'survey';
  known: string[];
  /** The known columns that cannot change. */
  settled: string[];
}

export interface ParseTask extends Task, Pick<FileSchema, 'columns' | 'folderColumns'> {
  kind: 'parse';
  metadata: MetadataUse;
  /** Where in the work store to put the Parquet file. */
  output: string;
}

export interface IngestResult {
  ranges?: ByteRange[];
  survey?: Survey;
  /** Whether a parse wrote its output. Files with no records give none. */
  written?: boolean;
  /** Files that could not be read, and were let go by an option. */
  skipped?: string[];
  warnings: string[];
}

/** Runs tasks, and gives their results in order. Throws `Suspended` if they are left to run elsewhere. */
export type IngestRunner = (tasks: IngestTask[]) => Promise<IngestResult[]>;

const TASK_BYTES = 128 * 1024 * 1024;
const TASK_FILES = 250;
const LINE_FORMATS: FileFormat[] = ['csv', 'tsv', 'json', 'text', 'debezium'];

/** Divides files into shares that one task can hold on disk and finish in time. Rows are numbered only in whole files. */
export async function shares(
  { source, files }: Task,
  mayBeSplit: boolean,
  ingest: IngestRunner,
): Promise<FilePart[][]> {
  const splits = mayBeSplit && LINE_FORMATS.includes(source.format) && !source.wholeText;
  const large = files.filter(({ size }) => splits && size > source.maxPartitionBytes);
  const results = await ingest(large.map((file) => ({ kind: 'split', source, files: [file] })));
  const parts = large.flatMap((file, index) =>
    results[index]!.ranges!.map((range, _, all) => [all.length > 1 ? { ...file, range } : file]),
  );

  const whole: FilePart[][] = [];
  let bytes = Infinity;
  for (const file of files.filter((file) => !large.includes(file))) {
    if (bytes + file.size > TASK_BYTES || whole.at(-1)?.length === TASK_FILES) {
      whole.push([]);
      bytes = 0;
    }
    whole.at(-1)!.push(file);
    bytes += file.size;
  }
  return [...whole, ...parts];
}

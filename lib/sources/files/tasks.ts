import type { ByteRange, StoredFile } from '../../ports/object-store.js';
import type { TaskQueue, TaskRunner } from '../../ports/task-runner.js';
import type { FileSchema, MetadataUse } from '../../state/format/sources.js';
import { TASK_PREFIXES } from '../../state/keys.js';
import type { FileFormat, FileSource } from './definition/source.js';
import { FORMATS } from './formats/index.js';
import type { Inference } from './formats/reader.js';

export interface FilePart extends StoredFile {
  /** `range` is set for a part of a large file. */
  range?: ByteRange;
}

interface Task {
  source: FileSource & { format: FileFormat };
  files: FilePart[];
}

/** An ingest task works on files away from the update. On AWS it runs in a Lambda of its own. */
export type IngestTask = SplitTask | InferenceTask | ParseTask | PeekTask;

/** Reads one byte of a file, to show that the worker may. */
export interface PeekTask {
  kind: 'peek';
  path: string;
}

export interface SplitTask extends Task {
  kind: 'split';
}

export interface InferenceTask extends Task {
  /** A task's JSON is stored and hashed, so this kind and its result keep their released name. */
  kind: 'survey';
  known: string[];
  /** These known columns cannot change. */
  settled: string[];
}

export interface ParseTask extends Task, Pick<FileSchema, 'columns' | 'folderColumns'> {
  kind: 'parse';
  metadata: MetadataUse;
  /** The Parquet file goes to this path in the work store. */
  output: string;
}

export interface IngestResult {
  ranges?: ByteRange[];
  survey?: Inference;
  /** A parse has written its output. Files with no records give none. */
  written?: boolean;
  /** These files could not be read, and an option allowed skipping them. */
  skipped?: string[];
  /** These files are no longer as they were listed, so none of their rows are in the output. */
  changed?: string[];
  /** Each local file that was read whole has the CRC-32 of its stored bytes here. */
  checksums?: Record<string, number>;
  warnings: string[];
}

export const INGEST_QUEUE: TaskQueue<IngestTask, IngestResult> = {
  source: 'files',
  workerName: 'ingest',
  idPrefix: TASK_PREFIXES.files,
  remedy: 'if the files are very large, split them',
  // The check before an update and the update itself ask for the same inferences.
  keepsAnswer: ({ kind }) => kind !== 'parse',
  outputOf: (task, { written }) => (task.kind === 'parse' && written ? task.output : undefined),
};

const TASK_BYTES = 128 * 1024 * 1024;
const SMALL_TASK_BYTES = 32 * 1024 * 1024;
const TASK_FILES = 250;

/** Resets the options that only choose files, so that reads which differ in no others share their tasks' answers. */
export function forWorker<Source extends FileSource>(source: Source): Source {
  return {
    ...source,
    pathGlobFilter: undefined,
    modifiedAfter: undefined,
    modifiedBefore: undefined,
    useNotifications: undefined,
    maxBytesPerTrigger: undefined,
    useStrictGlobber: true,
    includeExistingFiles: true,
    allowOverwrites: false,
    backfillInterval: 0,
    maxFilesPerTrigger: 0,
  };
}

/** Divides files into shares that one task can hold on disk and finish in time. Rows are numbered only in whole files. */
export async function shares(
  { source, files }: Task,
  mayBeSplit: boolean,
  runTasks: TaskRunner,
): Promise<FilePart[][]> {
  const splits = mayBeSplit && FORMATS[source.format].splitsAt !== undefined && !source.wholeText;
  const taskBytes = runTasks.smallWorkers ? SMALL_TASK_BYTES : TASK_BYTES;
  const maxPartitionBytes = Math.min(source.maxPartitionBytes, runTasks.smallWorkers ? taskBytes : Infinity);
  const isLarge = ({ size }: StoredFile): boolean => splits && size > maxPartitionBytes;
  const large = files.filter(isLarge);
  const results = await runTasks(
    INGEST_QUEUE,
    large.map((file): IngestTask => ({ kind: 'split', source: { ...source, maxPartitionBytes }, files: [file] })),
  );
  const parts = large.flatMap((file, index) =>
    results[index]!.ranges!.map((range, _, all) => [all.length > 1 ? { ...file, range } : file]),
  );

  const whole: FilePart[][] = [];
  let bytes = Infinity;
  for (const file of files.filter((file) => !isLarge(file))) {
    if (bytes + file.size > taskBytes || whole.at(-1)?.length === TASK_FILES) {
      whole.push([]);
      bytes = 0;
    }
    whole.at(-1)!.push(file);
    bytes += file.size;
  }
  return [...whole, ...parts];
}

import type { DuckDBResultReader } from '@duckdb/node-api';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, UserError } from '../../../common/errors.js';
import type { ObjectStore } from '../../../ports/object-store.js';
import { plainMessage } from '../../../sql/duckdb/values.js';
import { formatByEnding, type FileFormat } from '../definition/source.js';
import { FileError, type LocalFile, type ReadContext, type Reader } from '../formats/reader.js';
import type { IngestResult, IngestTask, ParseTask, SurveyTask } from '../tasks.js';
import { fetchFiles } from './fetching.js';
import { writeParquet } from './parquet-output.js';
import { parserDatabase, type ParserDatabase } from './parser-database.js';
import { splitFile } from './splitting.js';

export interface IngestPlaces {
  sources: ObjectStore;
  work: ObjectStore;
  /** A folder of this machine for decoded copies. */
  scratch: string;
  /** The size of the largest file or part that this machine can take. */
  largestBytes?: number;
}

const SMALL_TASK_BYTES = 1024 ** 2;

/** Beyond this DuckDB spills to disk, so a file's size does not decide the memory. */
function memoryMegabytes(task: SurveyTask | ParseTask): number {
  return 256 + Math.floor((task.kind === 'parse' ? task.columns.length : 0) / 2);
}

async function readerFor(format: FileFormat, path: string): Promise<Reader> {
  if (format === 'parquet' || (format === 'dms' && formatByEnding(path) === 'parquet'))
    return (await import('../formats/parquet/reader.js')).parquetReader;
  if (format === 'csv' || format === 'tsv' || format === 'dms')
    return (await import('../formats/csv/reader.js')).csvReader;
  const formats = {
    json: async () => (await import('../formats/records/json.js')).json,
    avro: async () => (await import('../formats/records/avro.js')).avro,
    text: async () => (await import('../formats/records/text.js')).text,
    debezium: async () => (await import('../formats/records/debezium.js')).debezium,
  };
  return (await import('../formats/records/reader.js')).recordReader(await formats[format]());
}

/** The one parser path: a laptop and the ingest Lambda both run this. */
export async function runIngestTask(task: IngestTask, places: IngestPlaces): Promise<IngestResult> {
  if (task.kind === 'split') return { ranges: await splitFile(task, places.sources), warnings: [] };
  const { largestBytes = Infinity } = places;
  const huge = task.files.find(({ size, range }) => (range ? range.end - range.start : size) > largestBytes);
  if (huge) {
    throw new UserError(
      `${huge.path} is over the ${largestBytes / 1024 ** 3} GB that one Lambda takes, and only uncompressed lines whose rows need no numbers can be split; write it as several files`,
    );
  }
  await mkdir(places.scratch, { recursive: true });
  const folder = await mkdtemp(join(places.scratch, 'lakeline-'));
  try {
    return await withContext(task, folder, (context) => readFiles(task, folder, places, context));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function withContext(
  task: SurveyTask | ParseTask,
  folder: string,
  use: (context: ReadContext) => Promise<Omit<IngestResult, 'warnings'>>,
): Promise<IngestResult> {
  // A survey that finds no new column needs no DuckDB.
  let opened: Promise<ParserDatabase> | undefined;
  const open = (): Promise<ParserDatabase> => parserDatabase(join(folder, 'spill'), memoryMegabytes(task));
  const warnings = new Set<string>();
  const run = async (sql: string): Promise<DuckDBResultReader> =>
    (await (opened ??= open())).connection.runAndReadAll(sql).catch((error: unknown) => {
      throw new UserError(`files in ${task.source.path} cannot be read: ${plainMessage(messageOf(error))}`);
    });
  try {
    const result = await use({
      source: task.source,
      known:
        task.kind === 'survey'
          ? task.known
          : task.columns.map(({ name }) => name).filter((name) => !task.folderColumns.includes(name)),
      numbersRows: task.kind === 'parse' && (task.metadata === 'row' || task.source.format === 'dms'),
      warn: (message) => void warnings.add(message),
      duckdb: async (sql) => (await run(sql)).getRows(),
      async columnsOf(sql) {
        const empty = await run(`${sql} LIMIT 0`);
        return empty.columnNames().map((name, index) => ({ name, type: empty.columnType(index) }));
      },
    });
    return { ...result, warnings: [...warnings] };
  } finally {
    (await opened)?.release(task.files.reduce((sum, { size }) => sum + size, 0) <= SMALL_TASK_BYTES);
  }
}

async function readFiles(
  task: SurveyTask | ParseTask,
  folder: string,
  places: IngestPlaces,
  context: ReadContext,
): Promise<Omit<IngestResult, 'warnings'>> {
  const { source } = task;
  const reader = await readerFor(source.format, task.files[0]!.path);
  const skipped: string[] = [];
  const skipOrFail = (error: unknown): void => {
    // The other parts of a file may load, and would load again with its repaired copy.
    const skips =
      error instanceof FileError &&
      (error.missing ? source.ignoreMissingFiles : source.ignoreCorruptFiles) &&
      !task.files[0]!.range;
    if (!skips) throw error;
    skipped.push(error.path);
    if (task.kind === 'parse')
      context.warn(`${error.path} was skipped, because ${error.reason}; it is read when it has changed`);
  };
  const fetched = await fetchFiles(task.files, reader.readsText, folder, places.sources, context);
  for (const file of fetched) if (file instanceof FileError) skipOrFail(file);

  for (;;) {
    const files = fetched.filter((file): file is LocalFile => !skipped.includes(file.path));
    try {
      if (task.kind === 'survey') return { survey: await reader.survey(files, task.settled, context) };
      const parquet = join(folder, 'output.parquet');
      const written = files.length > 0 && (await writeParquet(task, files, reader, context, parquet, places.sources));
      if (written) await places.work.moveIn(parquet, task.output);
      return { written, skipped };
    } catch (error) {
      skipOrFail(error);
    }
  }
}

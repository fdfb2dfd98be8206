import type { DuckDBResultReader } from '@duckdb/node-api';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, UserError } from '../../../common/errors.js';
import { plainMessage } from '../../../sql/duckdb/values.js';
import type { SourceWorker, WorkerPorts } from '../../interface/worker.js';
import { FORMATS } from '../formats/index.js';
import { FileError, type LocalFile, type ReadContext } from '../formats/reader.js';
import { READERS } from '../formats/readers.js';
import type { InferenceTask, IngestResult, IngestTask, ParseTask } from '../tasks.js';
import { fetchFiles } from './fetching.js';
import { writeParquet } from './parquet-output.js';
import { parserDatabase, type ParserDatabase } from './parser-database.js';
import { splitFile } from './splitting.js';

export interface IngestPorts extends Omit<WorkerPorts, 'secrets'> {
  /** This machine can take a file or a part of at most this size. */
  largestBytes?: number;
}

export const fileWorker: SourceWorker<IngestTask, IngestResult> = { run: runIngestTask };

const SMALL_TASK_BYTES = 1024 ** 2;

/** Returns the limit beyond which DuckDB spills to disk, so that a file's size does not decide the memory. */
function memoryMegabytes(task: InferenceTask | ParseTask): number {
  return 256 + Math.floor((task.kind === 'parse' ? task.columns.length : 0) / 2);
}

/** A laptop and the ingest Lambda both parse files through this function. */
export async function runIngestTask(task: IngestTask, ports: IngestPorts): Promise<IngestResult> {
  if (task.kind === 'split') return { ranges: await splitFile(task, ports.sources), warnings: [] };
  const { largestBytes = Infinity } = ports;
  const huge = task.files.find(({ size, range }) => (range ? range.end - range.start : size) > largestBytes);
  if (huge) {
    throw new UserError(
      `${huge.path} is over the ${largestBytes / 1024 ** 3} GB that one Lambda takes, and only uncompressed lines whose rows need no numbers can be split; write it as several files`,
    );
  }
  await mkdir(ports.scratch, { recursive: true });
  const folder = await mkdtemp(join(ports.scratch, 'lakeline-'));
  try {
    return await withContext(task, folder, (context) => readFiles(task, folder, ports, context));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function withContext(
  task: InferenceTask | ParseTask,
  folder: string,
  use: (context: ReadContext) => Promise<Omit<IngestResult, 'warnings'>>,
): Promise<IngestResult> {
  // An inference that finds no new column needs no DuckDB.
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
      numbersRows:
        task.kind === 'parse' && (task.metadata === 'row' || FORMATS[task.source.format].extraColumns !== undefined),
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
  task: InferenceTask | ParseTask,
  folder: string,
  ports: IngestPorts,
  context: ReadContext,
): Promise<Omit<IngestResult, 'warnings'>> {
  const { source } = task;
  const reader = await READERS[source.format](task.files[0]!.path);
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
  const fetched = await fetchFiles(task.files, reader.readsText, folder, ports.sources, context);
  for (const file of fetched) if (file instanceof FileError) skipOrFail(file);

  for (;;) {
    const files = fetched.filter((file): file is LocalFile => !skipped.includes(file.path));
    try {
      if (task.kind === 'survey') return { survey: await reader.infer(files, task.settled, context) };
      const parquet = join(folder, 'output.parquet');
      const written = files.length > 0 && (await writeParquet(task, files, reader, context, parquet, ports.sources));
      if (written) await ports.work.moveIn(parquet, task.output);
      return { written, skipped };
    } catch (error) {
      skipOrFail(error);
    }
  }
}

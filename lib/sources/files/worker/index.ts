import type { DuckDBResultReader } from '@duckdb/node-api';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { messageOf, UserError } from '../../../common/errors.js';
import { machineFault, readFailure } from '../../../sql/duckdb/faults.js';
import { changedWhileRead } from '../../changed-files.js';
import type { SourceWorker, WorkerPorts } from '../../interface/worker.js';
import { FORMATS } from '../formats/index.js';
import { FileError, type ReadContext, type Reader } from '../formats/reader.js';
import { READERS } from '../formats/readers.js';
import type { FilePart, InferenceTask, IngestResult, IngestTask, ParseTask } from '../tasks.js';
import { disksIn } from './disk.js';
import { fetchFile } from './fetching.js';
import { Intake } from './intake.js';
import { keepCopies, takeCopies } from './kept-copies.js';
import { parserDatabase, type ParserDatabase } from './parser-database.js';
import { localFiles, parse } from './parsing.js';
import { splitFile } from './splitting.js';
import { checkEncoding } from './text/decoding.js';

export interface IngestPorts extends Omit<WorkerPorts, 'secrets'> {
  /** This machine can take a file or a part of at most this size. */
  largestBytes?: number;
  /** This machine has room for this much of a task's files once they are unpacked. */
  mostUnpackedBytes?: number;
}

export const fileWorker: SourceWorker<IngestTask, IngestResult> = { run: runIngestTask };

/** DuckDB keeps buffers for each column, however few rows there are. */
function megabytesForColumns(task: InferenceTask | ParseTask): number {
  return Math.floor((task.kind === 'parse' ? task.columns.length : 0) / 2);
}

/** A laptop and the ingest Lambda both parse files through this function. */
export async function runIngestTask(task: IngestTask, ports: IngestPorts): Promise<IngestResult> {
  if (task.kind === 'peek') return peek(task.path, ports);
  if (task.kind === 'split') return { ranges: await splitFile(task, ports.sources), warnings: [] };
  await mkdir(ports.scratch, { recursive: true });
  const folder = await mkdtemp(join(ports.scratch, 'lakeline-'));
  try {
    return await withContext(task, folder, ports, (context) => readFiles(task, folder, ports, context));
  } catch (error) {
    // Readers write working files too.
    const fault = error instanceof UserError ? undefined : machineFault(messageOf(error));
    throw fault ? new UserError(`files in ${task.source.path} cannot be read: ${fault}`) : error;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function peek(path: string, { sources }: IngestPorts): Promise<IngestResult> {
  try {
    await buffer(await sources.read(path, { start: 0, end: 1 }));
    return { warnings: [] };
  } catch (error) {
    throw new UserError(`cannot read ${sources.locate(path)}: ${messageOf(error)}`);
  }
}

/** Gives `use` all of a reader's context but `warn`, since a reading that is repeated drops its warnings. */
async function withContext(
  task: InferenceTask | ParseTask,
  folder: string,
  { isSmall }: IngestPorts,
  use: (context: Omit<ReadContext, 'warn'>) => Promise<IngestResult>,
): Promise<IngestResult> {
  // An inference that finds no new column needs no DuckDB.
  let opened: Promise<ParserDatabase> | undefined;
  const open = (): Promise<ParserDatabase> => parserDatabase(join(folder, 'spill'), isSmall, megabytesForColumns(task));
  const run = async (sql: string): Promise<DuckDBResultReader> =>
    (await (opened ??= open())).connection.runAndReadAll(sql).catch((error: unknown) => {
      throw readFailure(`files in ${task.source.path}`, error);
    });
  try {
    return await use({
      source: task.source,
      known:
        task.kind === 'survey'
          ? task.known
          : task.columns.map(({ name }) => name).filter((name) => !task.folderColumns.includes(name)),
      numbersRows:
        task.kind === 'parse' && (task.metadata === 'row' || FORMATS[task.source.format].extraColumns !== undefined),
      duckdb: async (sql) => (await run(sql)).getRows(),
      async columnsOf(sql) {
        const empty = await run(`${sql} LIMIT 0`);
        return empty.columnNames().map((name, index) => ({ name, type: empty.columnType(index) }));
      },
    });
  } finally {
    (await opened)?.release(task.files.reduce((sum, { size }) => sum + size, 0));
  }
}

async function readFiles(
  task: InferenceTask | ParseTask,
  folder: string,
  ports: IngestPorts,
  context: Omit<ReadContext, 'warn'>,
): Promise<IngestResult> {
  const parquet = join(folder, 'output.parquet');
  const reader = await READERS[task.source.format](task.files[0]!.path);
  const intake = await fetchAll(task, folder, reader, ports);
  const { warnings, ...result } = await intake.read(async (arrivals): Promise<IngestResult> => {
    const said = new Set(arrivals.flatMap((arrival) => arrival.warnings));
    const reading = { ...context, warn: (message: string) => void said.add(message) };
    const found =
      task.kind === 'survey'
        ? { survey: await reader.infer(localFiles(arrivals), task.settled, reading) }
        : { written: await parse(task, arrivals, reader, reading, parquet, ports.sources) };
    return { ...found, warnings: [...said] };
  });

  const { arrivals, skipped, changed } = intake;
  if (task.kind === 'survey') {
    if (arrivals.length + task.known.length === 0 && changed.length > 0) throw changedWhileRead(changed[0]!);
    // On AWS the parse runs in another Lambda.
    for (const arrival of ports.mostUnpackedBytes === undefined ? arrivals : []) {
      if (!arrival.isLinked && !arrival.file.range)
        keepCopies(copyKey(arrival.file, task, ports), arrival, ports.scratch);
    }
    return { ...result, warnings };
  }
  if (result.written) await ports.work.moveIn(parquet, task.output);
  return {
    ...result,
    skipped: skipped.map(({ path }) => path),
    changed,
    checksums: Object.fromEntries(
      arrivals.flatMap(({ file, checksum }) => (checksum === undefined ? [] : [[file.path, checksum]])),
    ),
    warnings: [...skipped.map(({ warning }) => warning).sort(), ...warnings],
  };
}

async function fetchAll(
  task: InferenceTask | ParseTask,
  folder: string,
  reader: Reader,
  ports: IngestPorts,
): Promise<Intake> {
  const { source } = task;
  const { sources: store, largestBytes = Infinity } = ports;
  await checkEncoding(source.encoding);
  const newDisk = disksIn(folder, ports.mostUnpackedBytes);
  const intake = new Intake(source, store);
  await intake.fetch(task.files, async (file) => {
    if ((file.range ? file.range.end - file.range.start : file.size) > largestBytes) {
      throw new FileError(
        file.path,
        `it is over the ${largestBytes / 1024 ** 3} GB that one Lambda takes, and only uncompressed lines whose rows need no numbers can be split; write it as several files`,
      );
    }
    const disk = newDisk();
    return (
      takeCopies(copyKey(file, task, ports), () => disk.newPath()) ?? fetchFile(file, { source, reader, store, disk })
    );
  });
  return intake;
}

/** Covers all that a file's copies depend on. */
function copyKey(
  { path, size, modifiedAt, tag, range }: FilePart,
  { source }: InferenceTask | ParseTask,
  ports: IngestPorts,
): string {
  const { format, encoding } = source;
  return JSON.stringify([
    ports.scratch,
    ports.sources.locate(path),
    path,
    size,
    modifiedAt,
    tag,
    range,
    format,
    encoding,
  ]);
}

// Readers hand their rows to DuckDB as lines of JSON. DuckDB takes up to 2,048 lines at a time, but never from two
// files, so rows with long lists are spread over several.
import { open } from 'node:fs/promises';
import { duckType } from '../sql/duckdb/values.js';
import { literal } from '../sql/quote.js';
import { mapScalars, VARCHAR, type SqlType } from '../sql/types.js';
import type { ByteWriter } from './values/json/byte-writer.js';
import { NEWLINE } from './values/json/tokens.js';

const VALUES_IN_FILE = 1_000_000;
/** No JSON holds a form feed, so one marks where a file ends. */
const FILE_END = 0x0c;

/** Ends rows, and marks the end of a file whenever they have brought enough values in lists. */
export class RowEnds {
  private values = 0;

  constructor(private readonly out: ByteWriter) {}

  write(listValues: number): void {
    this.out.byte(NEWLINE);
    if ((this.values += listValues) < VALUES_IN_FILE) return;
    this.out.byte(FILE_END);
    this.values = 0;
  }
}

export interface RowFiles {
  paths: string[];
  bytes: number;
  longestChunk: number;
}

/** Writes chunks of whole rows to files whose names start with `path`. */
export async function writeRowFiles(chunks: AsyncIterable<Buffer>, path: string): Promise<RowFiles> {
  const files: RowFiles = { paths: [path], bytes: 0, longestChunk: 0 };
  let file = await open(path, 'w');
  const write = async (chunk: Buffer): Promise<void> => {
    for (let end; (end = chunk.indexOf(FILE_END)) >= 0; chunk = chunk.subarray(end + 1)) {
      await file.writeFile(chunk.subarray(0, end));
      await file.close();
      files.paths.push(`${path}.${files.paths.length}`);
      file = await open(files.paths.at(-1)!, 'w');
    }
    await file.writeFile(chunk);
  };
  let writing: Promise<void> | undefined;
  try {
    for await (const chunk of chunks) {
      files.bytes += chunk.length;
      files.longestChunk = Math.max(files.longestChunk, chunk.length);
      // Each chunk is written while the next is made. Its failure is met here, a turn later.
      await writing;
      (writing = write(chunk)).catch(() => {});
    }
    await writing;
  } finally {
    await writing?.catch(() => {});
    await file.close();
  }
  return files;
}

/** Returns the table function that reads the rows, given the DuckDB type under each key. */
export function readRowFilesSql({ paths, longestChunk }: RowFiles, types: Record<string, string>): string {
  const columns = Object.entries(types).map(([key, type]) => `${key}: ${literal(type)}`);
  return `read_json([${literal(paths)}], format = 'newline_delimited', maximum_object_size = ${longestChunk + 1024},
    hive_partitioning = false, columns = {${columns.join(', ')}})`;
}

/** Bytes come as escaped text, which only a cast decodes. Timestamps are staged as the text that they are. */
export function fittedType(type: SqlType): string {
  return duckType(
    mapScalars(type, (scalar) => (scalar.kind === 'varbinary' || scalar.kind === 'timestamp' ? VARCHAR : scalar)),
  );
}

import { join } from 'node:path';
import { messageOf, UserError } from '../../../common/errors.js';
import { machineFault, readFailure } from '../../../sql/duckdb/faults.js';
import { duckType } from '../../../sql/duckdb/values.js';
import { identifier } from '../../../sql/quote.js';
import type { Field } from '../../../sql/types.js';
import type { OffsetRange } from '../../../state/format/sources.js';
import { parserDatabase } from '../../files/worker/parser-database.js';
import { copyToParquet } from '../../parquet-copy.js';
import { fittedType, readRowFilesSql, writeRowFiles, type RowFiles } from '../../row-files.js';
import { stagedFields, stagedType } from '../../staging.js';
import type { MessageLog } from '../client/message-log.js';
import { kafkaColumns } from '../definition/columns.js';
import type { KafkaSource } from '../definition/source.js';
import { ROW_KEYS, RowWriter, TEXT_KEY } from './rows.js';

/** Compression takes a third of the time, and saves little on a small file. */
const MOST_UNCOMPRESSED_BYTES = 128 * 1024 ** 2;

/** Bytes reach DuckDB as base64, or as text. */
const DECODED: Record<string, (sql: string) => string> = {
  key: (sql) => `from_base64(${sql})`,
  value: (sql) => `coalesce(encode(${TEXT_KEY}), from_base64(${sql}))`,
  headers: (sql) => `list_transform(${sql}, lambda header: {'key': header.key, 'value': from_base64(header.value)})`,
};

/** Writes the ranges' messages as a Parquet file in `folder`, and returns its path and their earliest time. */
export async function writeMessages(
  log: MessageLog,
  { source, ranges }: { source: KafkaSource; ranges: OffsetRange[] },
  folder: string,
  warn: (message: string) => void,
  isSmall?: boolean,
): Promise<{ parquet: string; oldest?: string }> {
  const parquet = join(folder, 'output.parquet');
  const failure = (error: unknown): UserError => readFailure(`the messages of ${ranges[0]?.topic}`, error);
  const writer = new RowWriter(source, warn);
  async function* chunks(): AsyncIterable<Buffer> {
    for (const range of ranges) yield* writer.rowsOf(log, range);
  }
  const rows = await writeRowFiles(chunks(), join(folder, 'rows.json')).catch((error: unknown) => {
    throw machineFault(messageOf(error)) ? failure(error) : error;
  });

  const columns = kafkaColumns(source);
  const database = await parserDatabase(join(folder, 'spill'), isSmall);
  try {
    await copyToParquet((sql) => database.connection.runAndReadAll(sql), {
      query: rowsSql(columns, rows),
      columns: stagedFields(columns),
      target: parquet,
      hasLongLists: rows.paths.length > 1,
      uncompressed: rows.bytes < MOST_UNCOMPRESSED_BYTES,
    });
  } catch (error) {
    throw failure(error);
  } finally {
    database.release(rows.bytes);
  }
  return { parquet, oldest: writer.oldest < Infinity ? new Date(writer.oldest).toISOString() : undefined };
}

function rowsSql(columns: Field[], rows: RowFiles): string {
  const types = Object.fromEntries(columns.map(({ name, type }) => [ROW_KEYS[name]!, fittedType(type)]));
  const staged = columns.map(({ name, type }) => {
    const key = ROW_KEYS[name]!;
    return `CAST(${DECODED[name]?.(key) ?? key} AS ${duckType(stagedType(type))}) AS ${identifier(name)}`;
  });
  return `SELECT ${staged.join(', ')} FROM ${readRowFilesSql(rows, { ...types, [TEXT_KEY]: 'VARCHAR' })}`;
}

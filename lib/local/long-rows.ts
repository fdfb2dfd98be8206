// DuckDB reads and writes its own tables 2,048 rows at a time, however long the rows are. It reads Parquet no more
// than a row group at a time, so batches of long rows are kept as Parquet files, the parts of their table.
import { randomUUID } from 'node:crypto';
import { hasTwin } from '../sql/duckdb/deep-lists.js';
import { duckType } from '../sql/duckdb/values.js';
import { identifier, literal } from '../sql/quote.js';
import { typesWithin, type Field, type SqlType } from '../sql/types.js';
import type { Shape } from './bulky-tables.js';

/** Parts lie in this folder of the work store. */
export const PARTS_FOLDER = 'table-parts';

const LONG_ROW_BYTES = 1500;
const LONG_VALUE_BYTES = 64;
/** A batch of fewer bytes does no harm, however long its rows are. */
const LONG_BATCH_BYTES = 16 * 1024 ** 2;
/** Snappy shrinks a file to no less than this part of its size. */
const BEST_COMPRESSION = 1 / 25;

/** A column's chunk takes this much memory. A NULL or a repeated item in a list takes next to none in the file. */
const CHUNK_BYTES = 'greatest(total_uncompressed_size, 4 * (num_values - row_group_num_rows))';

export function mayBeLong(parquetBytes: number, columns: Field[]): boolean {
  const isList = ({ kind }: SqlType): boolean => kind === 'array' || kind === 'map';
  return (
    parquetBytes > LONG_BATCH_BYTES * BEST_COMPRESSION || columns.some(({ type }) => typesWithin(type).some(isList))
  );
}

/** Selects the names of the columns that make the rows of some Parquet files long. */
export function longColumnsSql(glob: string): string {
  return `SELECT DISTINCT name FROM (
      SELECT split_part(path_in_schema, ', ', 1) AS name, row_group_num_rows AS row_count, ${CHUNK_BYTES} AS bytes,
        sum(bytes) OVER (PARTITION BY file_name, row_group_id) AS group_bytes
      FROM parquet_metadata(${literal(glob)}))
    WHERE group_bytes > ${LONG_ROW_BYTES} * row_count AND bytes > ${LONG_VALUE_BYTES} * row_count
    QUALIFY sum(bytes) OVER () > ${LONG_BATCH_BYTES}`;
}

/** Returns the long columns that rows written from `sources` are likely to have, which are those of the same name. */
export function inheritedLongColumns(columns: Field[], sources: Shape[]): string[] | undefined {
  const long = new Set(sources.flatMap(({ longColumns = [] }) => longColumns));
  const names = columns.map(({ name }) => name).filter((name) => long.has(name));
  return names.length > 0 ? names : undefined;
}

/** Parquet cuts intervals to milliseconds, and deep lists are slow to read from it. */
export function fitsParts(columns: Field[]): boolean {
  return !columns.some((column) => hasTwin(column) || typesWithin(column.type).some(({ kind }) => kind === 'interval'));
}

export function newPart(): string {
  return `${PARTS_FOLDER}/${randomUUID()}.parquet`;
}

/** The statement must run on one thread, which keeps the rows in order all the same. */
export function writePartSql(query: string, path: string): string {
  return `SET SESSION preserve_insertion_order = false; COPY (${query}) TO ${literal(path)}
    (FORMAT parquet, ROW_GROUP_SIZE_BYTES '16MB', DICTIONARY_SIZE_LIMIT 0)`;
}

/** DuckDB reads every path as a glob. */
export function asGlob(path: string): string {
  return path.replace(/[[*?]/g, '[$&]');
}

export function readPartsSql(columns: Field[], paths: string[]): string {
  const items = columns.map(({ name, type }) => `CAST(${identifier(name)} AS ${duckType(type)})`);
  return `SELECT ${items.join(', ')} FROM read_parquet([${literal(paths.map(asGlob))}], hive_partitioning = false)`;
}

/** Selects whether a part has so few bytes that DuckDB's own table can take its rows. */
export function isSmallSql(path: string): string {
  return `SELECT coalesce(sum(${CHUNK_BYTES}), 0) < ${LONG_BATCH_BYTES} FROM parquet_metadata(${literal(asGlob(path))})`;
}

// DuckDB holds two blocks for each leaf that it writes, and a row group's worth of rows. Both sizes are fixed for a
// file, and those that make ordinary tables fast take gigabytes for very wide rows. Tables of such rows
// lie in a second file, under names that only the catalog in the first file knows. So one commit there switches them.
import { randomUUID } from 'node:crypto';
import { literal } from '../sql/quote.js';
import { leafCount } from '../sql/storage.js';
import type { Field } from '../sql/types.js';

export const BULKY_FILE = 'bulky.duckdb';
/** The main file is attached as `pipeline` or `memory`. */
export const BULKY_DATABASE = 'bulky';

const MOST_ORDINARY_LEAVES = 400;

export interface Shape {
  columns: Field[];
  /** These columns have made rows kilobytes long. */
  longColumns?: string[];
}

export function isWide({ columns }: Shape): boolean {
  return leafCount(columns) > MOST_ORDINARY_LEAVES;
}

export function newBulkyName(): string {
  return `t_${randomUUID().replaceAll('-', '')}`;
}

export function attachBulkySql(path: string, readOnly: boolean, name = BULKY_DATABASE): string {
  const options = readOnly ? 'READ_ONLY' : "BLOCK_SIZE 16384, ROW_GROUP_SIZE 2048, STORAGE_VERSION 'v1.5.0'";
  return `ATTACH IF NOT EXISTS ${literal(path)} AS ${name} (${options})`;
}

/** Returns the memory in which a statement on these tables works, or undefined if they are all ordinary. */
export function bulkyMegabytes(shapes: Shape[]): number | undefined {
  if (!shapes.some((shape) => shape.longColumns ?? isWide(shape))) return undefined;
  const leaves = Math.max(...shapes.map(({ columns }) => leafCount(columns)));
  return Math.min(560, 384 + Math.ceil(leaves / 16));
}

/** These settings hold while a statement on bulky tables runs. */
export const BULKY_SETTINGS = {
  threads: '1',
  enable_external_file_cache: 'false',
  write_buffer_row_group_count: '1',
  // Both methods copy the text of thousands of rows outside the memory limit.
  disabled_compression_methods: 'zstd,dict_fsst',
};

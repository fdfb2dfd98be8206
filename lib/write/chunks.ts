import { isFloating } from '../sql/coercion.js';
import { sameValues } from '../sql/comparing.js';
import { partitionValue, type PartitionField } from '../sql/layout.js';
import { identifier } from '../sql/quote.js';
import { VARCHAR, type Field } from '../sql/types.js';
import type { Rows } from '../state/format/write.js';
import { columnList } from './batch.js';

// Only the distinct partitions are numbered. A window over the rows themselves would hold them all on one of Athena's nodes.

export const PARTITIONS_PER_COMMIT = 100;
const CHUNK = '"__chunk"';

/** A chunk holds rows that one commit can take. */
export interface Chunk {
  sql: string;
  count: number;
}

/** Describes stored rows, and the layout of the table that they are for. */
export interface Partitioned {
  table: string;
  columns: Field[];
  partitionBy: PartitionField[];
}

interface PartitionKey extends Field {
  item: string;
}

function keysOf({ columns, partitionBy }: Partitioned): PartitionKey[] {
  return partitionBy.map((field, index) => {
    const [name, { type }] = [`__partition_${index}`, columns.find((column) => column.name === field.column)!];
    // Text is grouped and joined alike; NaN and a negative zero need not be.
    const value = isFloating(type) ? `CAST(${partitionValue(field)} AS varchar)` : partitionValue(field);
    return { name, type: isFloating(type) ? VARCHAR : type, item: `${value} AS ${identifier(name)}` };
  });
}

/** Selects a row for each partition, with its chunk. */
function partitionsSql(rows: Partitioned, aggregates: string[] = []): string {
  const keys = keysOf(rows);
  return `SELECT *, (row_number() OVER (ORDER BY ${columnList(keys)}) - 1) / ${PARTITIONS_PER_COMMIT} AS ${CHUNK} FROM (
  SELECT ${[...keys.map(({ item }) => item), ...aggregates].join(', ')} FROM ${rows.table} GROUP BY ${keys.map((_, index) => index + 1).join(', ')})`;
}

/** Selects a row for each chunk, in order, with the chunk's number and then its counts. */
export function countsByChunkSql(rows: Partitioned, counts: string[]): string {
  if (rows.partitionBy.length === 0) return `SELECT 0, ${counts.join(', ')} FROM ${rows.table}`;
  const name = (index: number): string => identifier(`__count_${index}`);
  const partitions = partitionsSql(
    rows,
    counts.map((sql, index) => `${sql} AS ${name(index)}`),
  );
  return `SELECT ${CHUNK}, ${counts.map((_, index) => `sum(${name(index)})`).join(', ')} FROM (${partitions}) GROUP BY 1 ORDER BY 1`;
}

/** Splits `chosen`, which are some of the `rows`. `tallies` are from `countsByChunkSql`, and count `chosen` first. */
export function chunksOf(rows: Partitioned, chosen: Rows, tallies: number[][]): Chunk[] {
  const filled = tallies.filter(([, count]) => count! > 0);
  if (filled.length === 1) return [{ sql: chosen.sql, count: filled[0]![1]! }];
  const keys = keysOf(rows);
  return filled.map(([chunk, count]) => ({
    sql: `SELECT ${columnList(chosen.columns)} FROM (SELECT *, ${keys.map(({ item }) => item).join(', ')} FROM (${chosen.sql})) AS r
JOIN (SELECT ${columnList(keys)} FROM (${partitionsSql(rows)}) WHERE ${CHUNK} = ${chunk}) AS p ON ${sameValues(keys, 'r', 'p')}`,
    count: count!,
  }));
}

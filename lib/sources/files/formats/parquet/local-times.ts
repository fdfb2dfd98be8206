// DuckDB gives one type to Parquet's times with no zone, which are TIMESTAMP_NTZ to Databricks, and to INT96 instants.
import { literal } from '../../../../sql/quote.js';
import { mapScalars, TIMESTAMP_NTZ, type Field } from '../../../../sql/types.js';
import type { LocalFile, ReadContext } from '../reader.js';

/** Marks those times among `columns`, which must be all the file's columns, in the order of its schema. */
export async function withLocalTimes(columns: Field[], file: LocalFile, { duckdb }: ReadContext): Promise<Field[]> {
  const times = await duckdb(
    `SELECT contains(logical_type, 'isAdjustedToUTC=0') FROM parquet_schema(${literal(file.localPath)})
     WHERE type = 'INT96' OR starts_with(converted_type, 'TIMESTAMP') OR starts_with(logical_type, 'Timestamp')`,
  );
  return columns.map(({ name, type }) => ({
    name,
    type: mapScalars(type, (scalar) => (scalar.kind === 'timestamp' && times.shift()?.[0] ? TIMESTAMP_NTZ : scalar)),
  }));
}

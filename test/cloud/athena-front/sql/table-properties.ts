// The closed list comes from https://docs.aws.amazon.com/athena/latest/ug/querying-iceberg-creating-tables.html.
import { QueryFailure, unsupported } from '../errors.js';
import type { Reader } from './reader.js';
import { quoteString } from './tokens.js';

export type TableProperties = Map<string, string>;

const POSITIVE = /^[1-9]\d*$/;
const BELOW_50 = /^[1-4]?\d$/;

const ALLOWED_VALUES = new Map([
  ['format', /^(parquet|orc|avro)$/i],
  ['write_compression', /^(zstd|snappy|gzip|lz4|none)$/i],
  ['optimize_rewrite_data_file_threshold', BELOW_50],
  ['optimize_rewrite_delete_file_threshold', BELOW_50],
  ['vacuum_min_snapshots_to_keep', POSITIVE],
  ['vacuum_max_snapshot_age_seconds', POSITIVE],
  ['vacuum_max_metadata_files_to_keep', POSITIVE],
  ['write_data_path_enabled', /^(true|false)$/i],
]);

/** Reads `('key'='value', ...)`. */
export function readTableProperties(reader: Reader): TableProperties {
  return new Map(
    reader.list(() => {
      const key = reader.string();
      reader.expect('=');
      return [key.toLowerCase(), reader.string()] as const;
    }),
  );
}

export function takeProperty(properties: TableProperties, key: string): string | undefined {
  const value = properties.get(key);
  properties.delete(key);
  return value;
}

/** Checks Athena's properties, and gives Trino's `name = value` settings that store them in the table. */
export function trinoProperties(properties: TableProperties): string[] {
  for (const [key, value] of properties) {
    const allowed = ALLOWED_VALUES.get(key);
    if (!allowed) throw unsupported(`Unsupported table property key: ${key}`);
    if (!allowed.test(value)) throw new QueryFailure('INVALID_TABLE_PROPERTY', `Invalid value for ${key}: ${value}`);
  }
  const extra = new Map(properties);
  const format = takeProperty(extra, 'format');
  // Trino's snapshot expiry honours this under Iceberg's own name.
  const snapshotsToKeep = extra.get('vacuum_min_snapshots_to_keep');
  if (snapshotsToKeep) extra.set('history.expire.min-snapshots-to-keep', snapshotsToKeep);
  return [
    ...(format ? [`format = ${quoteString(format.toUpperCase())}`] : []),
    ...(extra.size > 0
      ? [`extra_properties = MAP(${stringArray([...extra.keys()])}, ${stringArray([...extra.values()])})`]
      : []),
  ];
}

/** Returns the WITH clause of Trino's CREATE TABLE. */
export function withClause(location: string, partitioning: string[], properties: TableProperties): string {
  const settings = [`location = ${quoteString(location.replace(/\/+$/, ''))}`, ...trinoProperties(properties)];
  if (partitioning.length > 0) settings.push(`partitioning = ${stringArray(partitioning)}`);
  return `WITH (${settings.join(', ')})`;
}

const stringArray = (items: string[]) => `ARRAY[${items.map(quoteString).join(', ')}]`;

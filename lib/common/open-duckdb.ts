import type { DuckDBInstance } from '@duckdb/node-api';

/**
 * Opens DuckDB, which is the local engine and also the file parser of both engines. It never downloads an extension,
 * and keeps to UTC whatever the host's time zone.
 */
export async function openDuckDb(path: string, settings: Record<string, string> = {}): Promise<DuckDBInstance> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  await keepLeadingBom();
  const instance = await DuckDBInstance.create(path, {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    ...settings,
  });
  const connection = await instance.connect();
  await connection.run("SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'");
  connection.closeSync();
  return instance;
}

/** The client decodes every string with one TextDecoder, which drops a leading U+FEFF. It offers no setting for that. */
async function keepLeadingBom(): Promise<void> {
  // The module is not public API, and a client that has moved it should still open.
  const accessors = await import('@duckdb/node-api/lib/vectors/dataAccessors.js').catch(() => undefined);
  const exact = new TextDecoder('utf-8', { ignoreBOM: true });
  if (accessors?.textDecoder) Object.assign(accessors.textDecoder, { decode: exact.decode.bind(exact) });
}

import { DuckDBInstance } from '@duckdb/node-api';
import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { brotliDecompressSync } from 'node:zlib';
import { create, extract } from 'tar';
import { LocalDriver } from '../support/local-driver.js';
import { compressed } from './compressed.js';
import { ids, type Sample } from './samples/sample.js';
import type { Site } from './site.js';
import type { Documents } from './stored.js';

export async function localSite({ definition }: Pick<Sample, 'definition'>): Promise<Site> {
  const pipeline = new LocalDriver();
  const { folder } = pipeline;
  await pipeline.define(definition);
  return {
    kind: 'local',
    pipeline,
    update: (tamper, options = {}) => pipeline.update(options, tamper),
    async feed({ files, iceberg = {} }) {
      const standIns = Object.entries(iceberg).map(([table, rows]) => [
        `theirs/${table}/${rows[0]}.json`,
        ids(...rows),
      ]);
      const all = { ...files, ...Object.fromEntries(standIns) };
      await pipeline.land(all);
      // A ledger holds each file's time, of which a tar keeps only whole seconds.
      const second = Math.floor(Date.now() / 1000);
      for (const path of Object.keys(all)) utimesSync(join(folder, path), second, second);
    },
    documents: () => documentsIn(join(folder, '.lakeline/pipeline.duckdb')),
    stagedFiles: async () =>
      readdirSync(join(folder, '.lakeline'), { recursive: true, encoding: 'utf8' }).filter((path) =>
        path.endsWith('.parquet'),
      ),
    async save(file) {
      writeFileSync(file, compressed(await buffer(create({ cwd: folder, portable: true }, ['.']))));
    },
    async restore(file) {
      extract({ cwd: folder, sync: true, strict: true }).end(brotliDecompressSync(readFileSync(file)));
    },
  };
}

/** Format 1 has a table of documents, and a log of later commits. */
async function documentsIn(file: string) {
  const database = await DuckDBInstance.create(file, { access_mode: 'READ_ONLY' });
  const connection = await database.connect();
  const rows = async (sql: string) => (await connection.runAndReadAll(sql)).getRowObjectsJS();
  const folded = await rows('SELECT part, key, value FROM state.documents');
  const logged = await rows('SELECT documents FROM state.commits ORDER BY number');
  connection.closeSync();
  database.closeSync();

  const documents: Documents = {};
  for (const { part, key, value } of [...folded, ...logged.flatMap((row) => JSON.parse(row.documents as string))]) {
    if (value === null) delete documents[part]?.[key];
    else (documents[part] ??= {})[key] = JSON.parse(value);
  }
  return documents;
}

import { zipSync } from 'fflate';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withBundle } from '../../lib/cdk/bundling.js';

describe('a bundle', () => {
  it.each(['advance', 'ingest', 'kafka', 'note-arrivals'] as const)(
    "of %s is within Lambda's limits, and only those that write Parquet carry DuckDB",
    (handler) => {
      withBundle(handler, {}, (folder) => {
        const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) =>
          statSync(join(folder, path)).isFile(),
        );
        const contents = Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
        expect(Object.values(contents).reduce((sum, { length }) => sum + length, 0)).toBeLessThan(250e6);
        expect(zipSync(contents, { level: 1 }).length).toBeLessThan(50e6);
        expect(paths.includes(join('node_modules/@duckdb/node-bindings-linux-x64/libduckdb.so'))).toBe(
          handler === 'ingest' || handler === 'kafka',
        );
      });
    },
  );
});

import { buildSync } from 'esbuild';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { SourceKind } from '../sources/source.js';
import { LINUX_BINDING, linuxBinding } from './duckdb-binding.js';

/** A handler is a file of lambdas/. The worker for files is `ingest`, and any other is named after its source. */
export type Handler = 'advance' | 'note-arrivals' | 'ingest' | SourceKind;

/** Only workers write Parquet, which takes DuckDB's native binding. */
const WITHOUT_DUCKDB: Handler[] = ['advance', 'note-arrivals'];

const bundled = new Map<Handler, Uint8Array>();

/** Bundles a handler only once, so that the pipelines of an app share its code. */
function codeOf(handler: Handler): Uint8Array {
  const code =
    bundled.get(handler) ??
    buildSync({
      entryPoints: [fileURLToPath(new URL(`../../lambdas/${handler}${extname(import.meta.url)}`, import.meta.url))],
      write: false,
      bundle: true,
      platform: 'node',
      target: 'node20',
      mainFields: ['module', 'main'],
      external: ['@duckdb/node-bindings-*'],
      // Without the comments that name source paths, the bundle and so its hash are the same on every machine.
      minifyWhitespace: true,
      lineLimit: 200,
    }).outputFiles[0]!.contents;
  bundled.set(handler, code);
  return code;
}

/**
 * Bundles a handler, with the AWS SDK that it was tested with, into a folder that lasts while `use` runs. `files` are
 * put beside the handler. Bundling needs no Docker.
 */
export function withBundle<Result>(
  handler: Handler,
  files: Record<string, string>,
  use: (folder: string) => Result,
): Result {
  const folder = mkdtempSync(join(tmpdir(), `lakeline-${handler}-`));
  try {
    writeFileSync(join(folder, 'index.js'), codeOf(handler));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    if (!WITHOUT_DUCKDB.includes(handler))
      cpSync(linuxBinding(), join(folder, 'node_modules', LINUX_BINDING), { recursive: true, dereference: true });
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

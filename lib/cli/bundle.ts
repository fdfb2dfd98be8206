import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type * as Program from './program.js';

// Finding, reading and compiling some 700 modules would take longer than a small update. So the build joins them into
// one script, and stores V8's bytecode for it.

export const BUNDLE = fileURLToPath(new URL('bundled/program.js', import.meta.url));
// V8's own check would accept bytecode from another build of Node with the same V8, and a tarball moves between builds.
export const BYTECODE = `${BUNDLE}.${process.version}-${process.platform}-${process.arch}.v8`;

type Factory = (module: { exports?: typeof Program }, require: (id: string) => unknown, url: string) => void;

export function compileBundle(cachedData?: Buffer): Script {
  // The bytecode keeps this name wherever the build is moved, and an absolute path would be taken for the user's code.
  return new Script(readFileSync(BUNDLE, 'utf8'), { filename: 'lakeline/dist/lib/cli/bundled/program.js', cachedData });
}

export function loadProgram(): typeof Program {
  const url = new URL('bundled/program.js', import.meta.url).href;
  const own = createRequire(url);
  // The binding is a dependency of DuckDB's API, and need not be visible from here.
  const require = (id: string): unknown =>
    id === '@duckdb/node-bindings' ? createRequire(own.resolve('@duckdb/node-api'))(id) : own(id);
  const module: Parameters<Factory>[0] = {};
  const bytecode = existsSync(BYTECODE) ? readFileSync(BYTECODE) : undefined;
  (compileBundle(bytecode).runInThisContext() as Factory)(module, require, url);
  return module.exports!;
}

// This script is preloaded into the command, and sends it SIGKILL just after its KILL_AT'th DuckDB statement has begun.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const native = require('@duckdb/node-bindings');

let left = Number(process.env.KILL_AT);
// The command carries its own copy of the client, and the native module's functions cannot be replaced in it.
const counting = Object.fromEntries(Object.getOwnPropertyNames(native).map((name) => [name, native[name]]));
for (const name of ['query', 'execute_prepared']) {
  counting[name] = (...args) => {
    if (--left === 0) setTimeout(() => process.kill(process.pid, 'SIGKILL'), 0);
    return native[name](...args);
  };
}
require.cache[require.resolve('@duckdb/node-bindings')].exports = counting;

import pLimit from 'p-limit';
import { cpSync, rmSync } from 'node:fs';
import type { Runtime } from '../../lib/update/runtime.js';
import type { RunOptions } from './driver.js';
import { tempFolder } from './folder.js';
import { LocalDriver } from './local-driver.js';

const WRITES = {
  engine: ['execute', 'createTable', 'widen', 'setComments', 'drop', 'swapIn', 'attachParquet', 'publishView'],
  state: ['commit', 'putMany', 'expire'],
  work: ['removeFolder'],
};

/** Puts `around` about every write of an update. */
export function aroundWrites(
  around: (write: () => Promise<unknown>, name: string, args: unknown[]) => Promise<unknown>,
) {
  return (runtime: Runtime): Runtime => {
    const guarded =
      (write, name) =>
      (...args) =>
        around(() => write(...args), name, args);
    const ports = Object.entries(WRITES).map(([port, names]) => [
      port,
      Object.assign(
        Object.create(runtime[port]),
        Object.fromEntries(names.map((name) => [name, guarded(runtime[port][name].bind(runtime[port]), name)])),
      ),
    ]);
    const tasks = ['ingest', 'kafka'].map((name) => [
      name,
      (all) => (all.length > 0 ? guarded(runtime[name], name)(all) : []),
    ]);
    return { ...runtime, ...Object.fromEntries([...ports, ...tasks]) };
  };
}

export function copyOf(pipeline: LocalDriver) {
  const copy = new LocalDriver(tempFolder());
  cpSync(pipeline.folder, copy.folder, { recursive: true, preserveTimestamps: true });
  return copy;
}

/**
 * Runs an update, and copies its folder after every write, with the database still open. That is what a kill then, or
 * just before the next write, would leave. Each copy is handed to `afterCrash`.
 */
export async function forEveryCrash(
  pipeline: LocalDriver,
  options: RunOptions,
  afterCrash: (copy: LocalDriver, moment: string, updateId: string) => Promise<void>,
) {
  const copies: [LocalDriver, string][] = [];
  // Writes take turns, so that nothing is under way while a copy is made.
  const inTurn = pLimit(1);
  const copying = aroundWrites((write, name) =>
    inTurn(async () => {
      const result = await write();
      copies.push([copyOf(pipeline), `after write ${copies.length + 1}, ${name}`]);
      return result;
    }),
  );
  await pipeline.update(options, copying, 'crashed');
  if (copies.length < 8) throw new Error(`the update made only ${copies.length} writes`);
  for (const [copy, moment] of copies) {
    await afterCrash(copy, moment, 'crashed');
    rmSync(copy.folder, { recursive: true });
  }
}

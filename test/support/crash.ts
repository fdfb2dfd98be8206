import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { expect } from 'vitest';
import type { UpdateReport } from '../../lib/update/report/summary.js';
import type { Runtime } from '../../lib/update/runtime.js';
import type { RunOptions } from './driver.js';
import { tempFolder } from './folder.js';
import type { LocalDriver } from './local-driver.js';
import { sampleOf } from './sampling.js';

const FILE_READS = ['list', 'read', 'locate'];

/** Every method that is not listed here counts as a write, so that a new one cannot escape the crash matrix. */
const READS: Record<string, string[]> = {
  engine: ['sqlName', 'query', 'describe', 'tableNames', 'columnsOf', 'markOf', 'differ', 'sumsOf', 'rowsMerged'],
  state: ['get', 'list', 'last', 'events'],
  sources: FILE_READS,
  work: FILE_READS,
};

/** These members of a runtime store nothing. Any other function is a write, and any other object is a port. */
const NOT_STORING = [
  'graph',
  'signal',
  'existingTables',
  'localPipelines',
  'commandFor',
  'onEvent',
  'wasAskedToStop',
  'cost',
];

const CRASHED_UPDATE = 'crashed';

type Around = (write: () => Promise<unknown>, name: string, args: unknown[]) => Promise<unknown>;

/** Puts `around` about every write of an update. */
export function aroundWrites(around: Around) {
  const wrapPort = (port: object, reads: string[] = []) =>
    new Proxy(port, {
      get(_, name) {
        const member = port[name];
        if (typeof member !== 'function' || typeof name === 'symbol' || name in Object.prototype) return member;
        if (reads.includes(name)) return member.bind(port);
        return (...args) => around(() => member.apply(port, args), name, args);
      },
    });
  const wrap = (name: string, member: unknown) => {
    if (NOT_STORING.includes(name)) return member;
    if (typeof member !== 'function') return member instanceof Object ? wrapPort(member, READS[name]) : member;
    // A task runner that is given no tasks writes nothing.
    return (...args) =>
      name === 'runTasks' && args[1].length === 0 ? member(...args) : around(() => member(...args), name, args);
  };
  return (runtime: Runtime) =>
    Object.fromEntries(Object.entries(runtime).map(([name, member]) => [name, wrap(name, member)])) as Runtime;
}

/** Gives a driver of the same class and with the same options, over a copy of the folder. */
export function copyOf<Pipeline extends LocalDriver>(pipeline: Pipeline): Pipeline {
  const folder = tempFolder();
  cpSync(pipeline.folder, folder, { recursive: true, preserveTimestamps: true });
  return Object.assign(Object.create(Object.getPrototypeOf(pipeline)), pipeline, { folder });
}

function hashOfFolder(folder: string) {
  const hash = createHash('sha1');
  for (const path of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
    hash.update(`${path}\0`);
    if (statSync(join(folder, path)).isFile()) hash.update(readFileSync(join(folder, path)));
  }
  return hash.digest('hex');
}

/** Runs an update, and copies its folder after each write, with the database still open, as a kill would leave it. */
async function crashPointsOf(pipeline: LocalDriver, options: RunOptions) {
  const points: { left: LocalDriver; write: number; name: string }[] = [];
  let [writes, lastHash] = [0, ''];
  // Writes take turns, so that nothing is under way while a copy is made.
  const inTurn = pLimit(1);
  const copying = aroundWrites((write, name) =>
    inTurn(async () => {
      const result = await write();
      writes++;
      // A write that changes no byte leaves the same crash as the one before it.
      const hash = hashOfFolder(pipeline.folder);
      if (hash !== lastHash) points.push({ left: copyOf(pipeline), write: writes, name });
      lastHash = hash;
      return result;
    }),
  );
  await pipeline.update(options, copying, CRASHED_UPDATE);
  if (points.length < 8) throw new Error(`the update has only ${points.length} crash points`);
  return points;
}

export interface Recovery {
  /** The crash came after this write of the update, counting from 1. */
  write: number;
  /** A Lambda's retry resumes the crashed update, whereas a new run takes over from it. */
  resumes: boolean;
  /** Repeats the request, as the crashed update if `resumes` is set, and otherwise as a new one. */
  recover(tamper?: Parameters<LocalDriver['update']>[1]): Promise<UpdateReport>;
}

/**
 * Runs an update, and calls `afterCrash` with what a kill after each of its writes would leave, once for each way of
 * recovery. In a sampled file, `npm test` tries only one of those crash points.
 */
export async function forEveryCrash(
  pipeline: LocalDriver,
  options: RunOptions,
  afterCrash: (crashed: LocalDriver, recovery: Recovery) => Promise<void>,
) {
  const points = await crashPointsOf(pipeline, options);
  for (const { left, write, name } of sampleOf(points, 1, expect.getState().currentTestName)) {
    for (const resumes of [true, false]) {
      const crashed = resumes ? copyOf(left) : left;
      const recover = (tamper) => crashed.update(options, tamper, resumes ? CRASHED_UPDATE : undefined);
      try {
        await afterCrash(crashed, { write, resumes, recover });
      } catch (error) {
        const way = resumes ? 'resuming' : 'taking over';
        error.message = `${way} after write ${write} (${name}): ${error.message}`;
        throw error;
      }
      rmSync(crashed.folder, { recursive: true });
    }
  }
}

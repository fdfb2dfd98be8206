import { crc32 } from 'node:zlib';
import { UserError } from '../common/errors.js';
import { isSameVersion, type ObjectStore, type StoredFile } from '../ports/object-store.js';
import type { LedgerEntry } from '../state/format/pipeline.js';
import type { Extent } from '../state/format/repair.js';
import { lookUp, MOST_LOOKED_UP } from '../state/ledger.js';
import type { PlanContext, PositionContext } from './interface/planner.js';
import type { Loss, PastRead } from './interface/replay.js';

// Every source that keeps a ledger compares its loaded files with their present state in this way.

/** Lists all of a source's files, which is cheaper than asking for many of them one by one. */
type ListAll = () => Promise<StoredFile[]>;

interface LoadedFile {
  read: PastRead;
  path: string;
  now: StoredFile | undefined;
  how: Loss['how'] | undefined;
}

/** The advance Lambda may list the sources and not read them, which `stat` would need. */
export async function listedFile(store: ObjectStore, path: string): Promise<StoredFile | undefined> {
  return (await store.list(path)).find((file) => file.path === path);
}

export function extentOfFiles(files: StoredFile[]): Extent {
  return { files: files.map(({ path }) => path) };
}

/** A checkout, a copy of the folder or a restored file gives the same bytes a new time. */
export async function hasSameBytes(store: ObjectStore, file: StoredFile, entry: LedgerEntry): Promise<boolean> {
  if (file.size !== entry.size || file.tag !== undefined) return false;
  // An archive keeps only whole seconds.
  if (entry.checksum === undefined) return file.modifiedAt === entry.modifiedAt.replace(/\d+Z$/, '000Z');
  try {
    let checksum = 0;
    for await (const chunk of (await store.read(file.path)) as AsyncIterable<Buffer>) checksum = crc32(chunk, checksum);
    return checksum === entry.checksum;
  } catch {
    // Whoever goes on to read the file reports why that fails.
    return false;
  }
}

async function loadedFiles(
  reads: PastRead[],
  { ports: { state, sources }, ledger }: PositionContext<unknown>,
  listAll: ListAll,
): Promise<LoadedFile[]> {
  const wanted = reads.flatMap((read) => (read.extent.files ?? []).map((path) => ({ read, path })));
  const paths = wanted.map(({ path }) => path);
  const entries = await lookUp(state, ledger, paths);
  const found =
    paths.length > MOST_LOOKED_UP ? await listAll() : await Promise.all(paths.map((path) => listedFile(sources, path)));
  const present = new Map(found.flatMap((file) => (file ? [[file.path, file]] : [])));

  const lossOf = async ({ batch, isDoubted }: PastRead, path: string): Promise<Loss['how'] | undefined> => {
    const [now, entry] = [present.get(path), entries.get(path)];
    if (entry && entry.batch > batch) return 'overwritten';
    if (!now || !entry) return now ? 'changed' : 'gone';
    const isTrusted = isSameVersion(now, entry) && !(isDoubted && entry.checksum !== undefined);
    return isTrusted || (await hasSameBytes(sources, now, entry)) ? undefined : 'changed';
  };
  const files: LoadedFile[] = [];
  for (const { read, path } of wanted)
    files.push({ read, path, now: present.get(path), how: await lossOf(read, path) });
  return files;
}

export async function lostFiles(
  reads: PastRead[],
  context: PositionContext<unknown>,
  listAll: ListAll,
): Promise<Loss[]> {
  const files = await loadedFiles(reads, context, listAll);
  return files.flatMap(({ read: { batch }, path, how }) => (how ? [{ batch, name: path, how }] : []));
}

/** Returns the files of past reads as they are now. Throws if one that nobody asked to reload has changed or gone. */
export async function filesToReplay(
  reads: PastRead[],
  context: PlanContext<unknown>,
  listAll: ListAll,
): Promise<StoredFile[]> {
  const files = await loadedFiles(reads, context, listAll);
  for (const { read, path, how } of files) {
    if (how === undefined || read.extent.reloaded?.includes(path)) continue;
    if (!read.isRewound) {
      throw new UserError(
        `batch ${read.batch} is being repaired, and its file ${path} ${how === 'gone' ? 'is gone' : 'has changed'}; restore it, or take it as it is with ${context.reload([path])}`,
      );
    }
    if (how === 'gone') context.warn(`${path} was rewound and is gone, so its rows do not come back`);
  }
  return files.flatMap(({ now, how }) => (now?.size && how !== 'overwritten' ? [now] : []));
}

/** A ledger names each file's batch, so it can stand in for records. */
export async function unrecordedFiles(
  upTo: number,
  { ports, ledger }: PositionContext<unknown>,
): Promise<{ batch: number; extent: Extent }[]> {
  const byBatch = new Map<number, string[]>();
  for (const [path, { batch, skipped }] of await ports.state.list<LedgerEntry>(ledger)) {
    if (skipped || batch === 0 || batch > upTo) continue;
    if (!byBatch.has(batch)) byBatch.set(batch, []);
    byBatch.get(batch)!.push(path);
  }
  return [...byBatch].map(([batch, files]) => ({ batch, extent: { files: files.sort() } }));
}

import { UsageError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { flowsInto, isTable, type Flow } from '../../pipeline/graph.js';
import type { Loss } from '../../sources/interface/replay.js';
import { listedFile } from '../../sources/loaded-files.js';
import { sourcePlanner } from '../../sources/registry/planner.js';
import type { SourceInput } from '../../sources/source.js';
import { tableFingerprint } from '../../state/fingerprints.js';
import type { LedgerEntry } from '../../state/format/pipeline.js';
import type { BatchRecord } from '../../state/format/repair.js';
import { isDue } from '../../state/ledger.js';
import type { Table } from '../../state/tables.js';
import { inputsByKey } from '../plan/input-keys.js';
import { pastReads } from '../plan/replay.js';
import type { Update } from '../runtime.js';
import { positionContext, recordsOf } from './records.js';
import type { Roots } from './roots.js';

/** Holds the paths that a reload was given, and notes which of them have been found. */
class Wanted {
  private readonly byAddress: Map<string, string>;
  private readonly found = new Set<string>();
  readonly loaded: string[] = [];

  constructor(
    private readonly update: Update,
    readonly paths: string[],
  ) {
    this.byAddress = new Map(paths.map((path) => [this.addressOf(path), path]));
  }

  /** Tells whether a loaded file is asked for by its name, or only if it has changed: with its folder, or with all files. */
  wants(path: string): 'named' | 'if changed' | undefined {
    if (this.paths.length === 0) return 'if changed';
    this.loaded.push(path);
    const address = this.addressOf(path);
    const folders = [...address.matchAll(/[\\/]/g)].map(({ index }) => address.slice(0, index));
    const matching = [address, ...folders].filter((each) => this.byAddress.has(each));
    for (const each of matching) this.found.add(this.byAddress.get(each)!);
    return matching[0] === address ? 'named' : matching.length > 0 ? 'if changed' : undefined;
  }

  /** A whole read keeps no list of its files, so it is asked whether it would take one. */
  isReadWholeBy(input: SourceInput): boolean {
    const { replay } = sourcePlanner(input);
    const taken = this.paths.filter((path) => replay.takesFile?.(input, path.replace(/^\.\/|\/$/g, '')));
    for (const path of taken) this.found.add(path);
    return this.paths.length === 0 ? replay.takesFile !== undefined : taken.length > 0;
  }

  checkAllFound(): void {
    const found = new Set([...this.found].map((path) => this.addressOf(path)));
    const stray = this.paths.find((path) => !found.has(this.addressOf(path)));
    if (stray === undefined) return;
    throw new UsageError(
      `no table has loaded ${stray}, and a new file is loaded by an ordinary update${suggest(stray, this.loaded) || '; write the path as the definition does'}`,
    );
  }

  private addressOf(path: string): string {
    return this.update.sources.locate(path.replace(/^\.\//, '')).replace(/\/+$/, '');
  }
}

/** Finds the batches that a reload reads again, and the tables that read its files whole. */
export async function reloadRoots(update: Update, paths: string[]): Promise<Roots> {
  const roots: Roots = new Map();
  const wanted = new Wanted(update, paths);
  for (const { name } of update.graph.datasets.filter(isTable)) {
    const table = update.tables.named(name);
    if (!table.state.live) continue;
    // A reload also finishes one that has failed.
    if (paths.length === 0 && table.state.live.backlog?.rewound.length === 0) roots.set(name, {});
    let records: Map<number, BatchRecord> | undefined;
    const reloaded = new Set<number>();
    for (const flow of flowsInto(update.graph, name)) {
      for (const [key, input] of inputsByKey(update.graph, flow)) {
        if (input.kind === 'dataset') continue;
        if (!input.stream) {
          if (wanted.isReadWholeBy(input)) roots.set(name, {});
          continue;
        }
        const { ledger } = positionContext(update, table, flow.name, key);
        const files = [...(await update.state.list<LedgerEntry>(ledger))].flatMap(([path, entry]) => {
          const how = entry.batch > 0 && wanted.wants(path);
          return how ? [{ path, entry, isNamed: how === 'named' }] : [];
        });
        if (files.length === 0) continue;
        if (paths.length > 0) roots.set(name, {});
        records ??= new Map((await recordsOf(update, table)).map((record) => [record.batch, record]));
        for (const batch of await markFiles({ update, table, flow, key, input }, files, records)) reloaded.add(batch);
      }
    }
    if (reloaded.size > 0) roots.set(name, { reloaded: [...reloaded].map((batch) => records!.get(batch)!) });
  }
  wanted.checkAllFound();
  return roots;
}

interface Stream {
  update: Update;
  table: Table;
  flow: Flow;
  key: string;
  input: SourceInput;
}

interface WantedFile {
  path: string;
  entry: LedgerEntry;
  isNamed: boolean;
}

/** Changes the extents among `records` so that they take these files as they are now, and returns those records' batches. */
async function markFiles(stream: Stream, files: WantedFile[], records: Map<number, BatchRecord>): Promise<number[]> {
  const { flow, key } = stream;
  const own = [...records.values()].filter((record) => record.flow === flow.name);
  const stale = await staleFiles(stream, files, own);
  const lastBatchOf = new Map(files.map(({ path, entry }) => [path, entry.batch]));
  return own.flatMap((record) => {
    const { files: before = [], reloaded: earlier = [] } = record.extents[key] ?? {};
    const holds = (path: string): boolean =>
      record.covers ? before.includes(path) : lastBatchOf.get(path) === record.batch;
    const reloaded = [...stale].filter(holds);
    // With overwrites, the earlier copies of a file go, and its last one is replaced.
    const others = before.filter((path) => !stale.has(path));
    if (reloaded.length === 0 && others.length === before.length) return [];
    const extent = { files: [...others, ...reloaded].sort(), reloaded: [...new Set([...earlier, ...reloaded])] };
    records.set(record.batch, {
      ...records.get(record.batch)!,
      extents: { ...records.get(record.batch)!.extents, [key]: extent },
    });
    return [record.batch];
  });
}

/** Returns the files whose rows would differ if they were read now. */
async function staleFiles(
  { update, table, flow, key, input }: Stream,
  files: WantedFile[],
  records: BatchRecord[],
): Promise<Set<string>> {
  const named = new Set(files.filter(({ isNamed }) => isNamed).map(({ path }) => path));
  const others = new Set(files.filter(({ isNamed }) => !isNamed).map(({ path }) => path));
  const lossesAmong = (paths: Set<string>, isDoubted: boolean): Promise<Loss[]> => {
    const reads = pastReads(records, key).map(({ batch, extent }) => ({
      batch,
      extent: { files: (extent.files ?? []).filter((path) => paths.has(path)) },
      isDoubted,
    }));
    return sourcePlanner(input).replay.losses(input, reads, positionContext(update, table, flow.name, key));
  };
  const changed = (await lossesAmong(others, false)).filter(({ how }) => how === 'changed');
  const stale = new Set([...changed, ...(await lossesAmong(named, true))].map(({ name }) => name));

  // The same bytes may give other rows under a new definition.
  const definition = tableFingerprint(update.graph, table.name).current;
  for (const { extents, written } of records)
    if (written?.definition !== definition)
      for (const path of extents[key]?.files ?? []) if (named.has(path)) stale.add(path);
  for (const { path, entry, isNamed } of files) {
    const file = isNamed && entry.skipped ? await listedFile(update.sources, path) : undefined;
    if (file && isDue(file, entry, false)) stale.add(path);
  }
  return stale;
}

import type { StoredFile } from '../../../ports/object-store.js';
import type { FileChoice } from '../../../state/format/sources.js';
import { isDue, readLedger } from '../../../state/ledger.js';
import type { SourcePorts } from '../../interface/planner.js';
import { belongsTo, filesOf, listFiles } from '../discovery.js';
import { arrivedSince } from './arrivals.js';
import type { FileRequest } from './file-input.js';

const MOST_LOOKED_UP = 20;

/** Returns the files for a stream's next batch, oldest first. */
export async function newFiles(ports: SourcePorts, read: FileRequest, ledger: string): Promise<FileChoice> {
  const { source, previous } = read;
  const startedAt = new Date().toISOString();
  const arrived = await arrivedFiles(ports, read, ledger);
  const candidates = arrived ?? (await listFiles(source, ports.sources));
  const loaded = await readLedger(
    ports.state,
    ledger,
    candidates.map(({ path }) => path),
  );
  const waiting = candidates
    .filter((file) => isDue(file, loaded.get(file.path), source.allowOverwrites))
    .sort((a, b) => a.modifiedAt.localeCompare(b.modifiedAt));

  let bytes = 0;
  const files = waiting
    .slice(0, source.maxFilesPerTrigger)
    .filter(({ size }) => (bytes += size) - size < (source.maxBytesPerTrigger ?? Infinity));
  const more = files.length < waiting.length;
  return { files, more, listedAt: arrived ? previous?.listedAt : more ? undefined : startedAt };
}

/** Returns the files noted since the last listing that may be due, or undefined if only a listing can tell. */
async function arrivedFiles(
  { state, sources }: SourcePorts,
  { source, previous, arrivals }: FileRequest,
  ledger: string,
): Promise<StoredFile[] | undefined> {
  const listedAt = previous?.listedAt;
  const trusted =
    arrivals !== undefined && (source.useNotifications ?? arrivals === 'preferred') && !source.path.includes('://');
  if (!trusted || !listedAt || Date.now() - Date.parse(listedAt) >= source.backfillInterval * 1000) return undefined;
  const noted = (await arrivedSince(state, listedAt)).filter(belongsTo(source));
  const loaded = await readLedger(state, ledger, noted);
  const open = noted.filter((path) => source.allowOverwrites || !loaded.has(path) || loaded.get(path)!.skipped);
  if (open.length > MOST_LOOKED_UP) return undefined;
  const found = await Promise.all(
    open.map(async (path) => (await sources.list(path)).filter((file) => file.path === path)),
  );
  return filesOf(source, found.flat());
}

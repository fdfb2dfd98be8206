import { isSameVersion, type StoredFile } from '../../../ports/object-store.js';
import type { LedgerEntry } from '../../../state/format/pipeline.js';
import type { PlanContext, SourcePorts } from '../../interface/planner.js';
import { hasSameBytes } from '../../loaded-files.js';
import type { FileFormat } from '../definition/source.js';
import { changedLoads, isFullLoad } from './change-logs.js';

const MOST_NAMED = 20;

/** Returns the paths of loaded files that now hold other bytes. One more than are named is enough to tell of the rest. */
export async function changedFiles(
  { state, sources }: SourcePorts,
  ledger: string,
  files: StoredFile[],
  loaded: Map<string, LedgerEntry>,
): Promise<string[]> {
  const changed: string[] = [];
  const touched = [];
  for (const file of files) {
    const entry = loaded.get(file.path);
    // A file that was skipped or passed over has given no rows that could be out of date.
    if (!entry || entry.skipped || entry.batch === 0 || isSameVersion(file, entry)) continue;
    if (await hasSameBytes(sources, file, entry))
      touched.push({ partition: ledger, key: file.path, value: { ...entry, modifiedAt: file.modifiedAt } });
    else if (changed.push(file.path) > MOST_NAMED) break;
  }
  // With its new time on record, a file is not read for its checksum again.
  if (touched.length > 0) await state.putMany(touched);
  return changed;
}

/** A replaced full load has its own advice, since loading it again would not replace the table's rows. */
export function changeWarnings(
  paths: string[],
  format: FileFormat,
  { rebuild, reload }: PlanContext<unknown>,
): string[] {
  const loads = paths.filter((path) => isFullLoad(format, path));
  const others = paths.filter((path) => !loads.includes(path));
  return [
    ...(loads.length > 0 ? [changedLoads(loads, rebuild)] : []),
    ...(others.length > 0 ? [changedSinceLoaded(others, reload)] : []),
  ];
}

function changedSinceLoaded(paths: string[], reload: PlanContext<unknown>['reload']): string {
  const named = `${paths.slice(0, MOST_NAMED).join(', ')}${paths.length > MOST_NAMED ? ' and others' : ''}`;
  const [has, it] = paths.length === 1 ? ['has changed since it was', 'it'] : ['have changed since they were', 'them'];
  return (
    `${named} ${has} loaded, and a stream reads a file only once. To add the new rows beside the earlier ones, set ` +
    `allowOverwrites; to leave the table as it is, restore or remove ${it}; to replace the earlier rows, run ` +
    reload(paths.length > MOST_NAMED ? [] : paths)
  );
}

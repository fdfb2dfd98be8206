import { UserError } from '../../../common/errors.js';
import type { StoredFile } from '../../../ports/object-store.js';
import type { StateStore } from '../../../ports/state-store.js';
import type { LedgerEntry } from '../../../state/format/pipeline.js';
import { isDue } from '../../../state/ledger.js';
import type { ExistingRead } from '../definition/source.js';

export function rowsChanged(table: string, how: string, rebuild: string): UserError {
  return new UserError(
    `rows of ${table} have been updated or deleted (${how}), and a stream takes only new ones; ` +
      `rebuild with ${rebuild}, or pass over such changes with STREAM(${table}) WITH (skipChangeCommits)`,
  );
}

/** Returns the new files of a table that is streamed by its files. Throws if a loaded file has changed or gone. */
export async function checkOnlyAdded(
  state: StateStore,
  ledger: string,
  { name, skipChangeCommits }: Omit<ExistingRead, 'kind'>,
  files: StoredFile[],
  rebuild: string,
): Promise<StoredFile[]> {
  const loaded = new Map([...(await state.list<LedgerEntry>(ledger))].filter(([, { withdrawn }]) => !withdrawn));
  const present = new Map(files.map((file) => [file.path, file]));
  for (const [path, entry] of skipChangeCommits ? [] : loaded) {
    const file = present.get(path);
    if (!file || isDue(file, entry, true))
      throw rowsChanged(name, `${path} ${file ? 'has changed' : 'is gone'}`, rebuild);
  }
  return files.filter(({ path }) => !loaded.has(path));
}

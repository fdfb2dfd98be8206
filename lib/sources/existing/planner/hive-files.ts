import type { ObjectStore, StoredFile } from '../../../ports/object-store.js';

/** Lists the files that Athena reads for a Hive table. It skips hidden files, and partitions that Glue lacks. */
export async function hiveFiles(store: ObjectStore, location: string, folders: string[]): Promise<StoredFile[]> {
  const elsewhere = folders.filter((folder) => !`${folder}/`.startsWith(`${location}/`));
  const listed = new Map<string, StoredFile>();
  for (const folder of [location, ...elsewhere])
    for (const file of await store.list(folder)) listed.set(file.path, file);

  const known = new Set(folders);
  const isRead = (path: string): boolean => {
    const names = path.split('/');
    while (names.length > 0 && !/^[._]/.test(names.pop()!)) if (known.has(names.join('/'))) return true;
    return false;
  };
  return [...listed.values()].filter(({ path, size }) => size > 0 && isRead(path));
}

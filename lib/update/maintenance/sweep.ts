import { helperTable } from '../../ports/catalog.js';
import { batchHelperOwner, WORK_FOLDERS } from '../../state/keys.js';
import type { Update } from '../runtime.js';

const DAY_MS = 24 * 3600_000;

/** Removes expired events, and whatever interrupted work wrote after its batch had been closed. */
export async function sweep({ engine, state, work, tables, graph }: Update): Promise<void> {
  const isStray = (helper: string): boolean => {
    const owner = batchHelperOwner(helper);
    const { intent, chore } = owner === undefined ? {} : tables.named(owner).state;
    return owner !== undefined && !(intent ?? chore);
  };
  for (const helper of (await engine.tableNames('helpers')).filter(isStray)) await engine.drop(helperTable(helper));
  const staged = new Set((await work.list(WORK_FOLDERS.staging)).map(({ path }) => path.split('/')[1]!));
  for (const helper of [...staged].filter(isStray)) await work.removeFolder(`${WORK_FOLDERS.staging}/${helper}`);
  // An erasure that waits for its turn has written its values already.
  const wanted = new Set(tables.all.map((table) => table.state.erasing?.request?.values));
  for (const { path, modifiedAt } of await work.list(WORK_FOLDERS.erasures))
    if (!wanted.has(path) && Date.now() - Date.parse(modifiedAt) > DAY_MS) await work.removeFolder(path);
  await state.expire(new Date(Date.now() - graph.settings.eventSeconds * 1000));
}

import { helperTable } from '../../ports/catalog.js';
import { batchHelperOwner, WORK_FOLDERS } from '../../state/keys.js';
import type { Update } from '../runtime.js';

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
  await state.expire(new Date(Date.now() - graph.settings.eventSeconds * 1000));
}

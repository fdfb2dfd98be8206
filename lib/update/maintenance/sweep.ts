import { WORK_FOLDERS } from '../../aws/contract/deployment.js';
import { helperTable } from '../../ports/engine.js';
import type { Update } from '../runtime.js';

const OF_A_BATCH = /^(.+)__b\d+_\d+(?:_read)?$/;

/** Removes expired events, and what work that was cut off wrote after its batch had been closed. */
export async function sweep({ engine, state, work, tables, graph }: Update): Promise<void> {
  const isStray = (helper: string): boolean => {
    const owner = OF_A_BATCH.exec(helper)?.[1];
    const { intent, chore } = owner === undefined ? {} : tables.named(owner).state;
    return owner !== undefined && !(intent ?? chore);
  };
  for (const helper of (await engine.tableNames('helpers')).filter(isStray)) await engine.drop(helperTable(helper));
  const staged = new Set((await work.list(WORK_FOLDERS.staging)).map(({ path }) => path.split('/')[1]!));
  for (const helper of [...staged].filter(isStray)) await work.removeFolder(`${WORK_FOLDERS.staging}/${helper}`);
  await state.expire(new Date(Date.now() - graph.settings.eventSeconds * 1000));
}

import type { StateStore } from '../ports/state-store.js';
import { KEYS, PARTITIONS } from './keys.js';
import { publicParts, readTableStates } from './tables.js';

/**
 * Calls `announce` with the tables and quarantines whose rows have changed since it last succeeded. So a change is told
 * at least once, whichever update made it and however that ended.
 */
export async function announceChanges(state: StateStore, announce: (tables: string[]) => Promise<void>): Promise<void> {
  const [states, before = {}] = await Promise.all([
    readTableStates(state),
    state.get<Record<string, string>>(PARTITIONS.pipeline, KEYS.announced),
  ]);
  const versions = new Map<string, string>();
  for (const [table, { live }] of states) {
    if (!live) continue;
    for (const [name, { published }] of publicParts(table, live)) versions.set(name, `${live.number}/${published}`);
  }
  // A table that has never had a row is no news.
  const isNews = (name: string, version: string): boolean =>
    Object.hasOwn(before, name) ? before[name] !== version : !version.endsWith('/0');
  const changed = [...versions].filter(([name, version]) => isNews(name, version)).map(([name]) => name);
  await announce(changed.sort());
  if (changed.length > 0)
    await state.putMany([{ partition: PARTITIONS.pipeline, key: KEYS.announced, value: Object.fromEntries(versions) }]);
}

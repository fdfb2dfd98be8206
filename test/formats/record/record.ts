import { existsSync } from 'node:fs';
import { expect } from 'vitest';
import { aroundWrites } from '../../support/crash.js';
import { RECORDED_AT, setClock } from '../clock.js';
import type { Sample } from '../samples/sample.js';
import { fixtureFile, type Site, type Tamper } from '../site.js';
import { phaseOf } from '../stored.js';
import { expectHolds } from '../upgrade.js';

class Killed extends Error {}

/** Plays a sample's first two rounds and saves what is stored, unless that fixture exists. */
export async function record(site: Site, sample: Sample) {
  const file = fixtureFile(process.env.LAKELINE_FIXTURES!, site, sample.name);
  if (existsSync(file)) return;
  setClock(RECORDED_AT);
  await site.feed(sample.rounds[0]);
  for (const tamper of [undefined, ...sample.rebuilt.map(rebuilding)]) {
    const { state, datasets } = await site.update(tamper);
    expect([state, ...datasets.flatMap(({ errors }) => errors)]).toEqual(['COMPLETED']);
  }
  await site.feed(sample.rounds[1]);
  await expect(site.update(killing(sample.open))).rejects.toThrow(Killed);
  expectHolds(await site.documents(), site, sample);
  await site.save(file);
}

/** Makes `table` look as if a full refresh had been requested, since the in-process update on AWS takes no options. */
function rebuilding(table: string): Tamper {
  return (runtime) => {
    const { state } = runtime;
    const list = state.list.bind(state);
    state.list = async (partition, fromKey) => {
      const documents = await list(partition, fromKey);
      if (partition === 'tables') documents.get(table).fullRefreshDue = true;
      return documents;
    };
    return runtime;
  };
}

/**
 * Stops each of these tables in its phase, while the others run to their end. Tables advance side by side, so one kill
 * can leave them all like this.
 */
function killing(open: Sample['open']): Tamper {
  const firstCommits = new Map<string, string>();
  return aroundWrites(async (write, name, [entries]) => {
    const entry = name === 'commit' && (entries as Entry[]).find(({ partition }) => partition === 'tables');
    const intent = entry && entry.value?.intent;
    if (!intent || phaseOf(intent) !== open[entry.key]) return write();
    if (open[entry.key] !== 'committing') return write().then(() => stop(entry));
    // The worst moment is when the first of several commits has taken effect and is not yet on record as done.
    if (intent.steps[firstCommits.get(entry.key)]) return stop(entry);
    if (intent.attempt?.work.kind === 'write' && !firstCommits.has(entry.key))
      firstCommits.set(entry.key, intent.attempt.step);
    return write();
  });
}

/** Stops one table when it next looks at the state that it saved. A commit that throws would stop every table. */
function stop({ value }: Entry) {
  Object.defineProperty(value, 'intent', {
    get() {
      throw new Killed();
    },
  });
}

type Entry = { partition: string; key: string; value?: ReturnType<typeof JSON.parse> };

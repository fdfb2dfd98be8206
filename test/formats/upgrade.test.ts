import { describe, expect, it } from 'vitest';
import { aroundWrites } from '../support/crash.js';
import { localSite } from './local-site.js';
import { SAMPLES } from './samples/index.js';
import type { Site } from './site.js';
import type { Documents } from './stored.js';
import { Upgrade } from './upgrade.js';

describe.each(SAMPLES)('local state of format 1 of the sample $name', (sample) => {
  const upgraded = async () => Upgrade.from('format-1', await localSite(sample), sample);

  it('goes on when new input is waiting at the upgrade', async () => {
    const upgrade = await upgraded();
    await upgrade.loadThirdRound();
    await upgrade.findNothingNew();
  });

  it('resumes the update that the release had begun, and its open batches, when a deploy lands in the middle', async () => {
    const site = await localSite(sample);
    await Upgrade.from('format-1', site, sample);
    const { pipeline, tables } = await site.documents();
    const { updateId, pass } = pipeline.state.open;
    const passes = new Set();
    const noting = aroundWrites((write, name, [entries]) => {
      if (name === 'commit')
        for (const { value } of entries) passes.add(value?.open?.pass ?? value?.intent?.pass ?? pass);
      return write();
    });
    expect((await site.pipeline.update({}, noting, updateId)).state).toBe('COMPLETED');
    expect(passes).toEqual(new Set([pass]));
    await expectSameBatchesPublished(site, tables);
  });

  it('finishes the open batches in a new update, rather than planning them again', async () => {
    const site = await localSite(sample);
    const upgrade = await Upgrade.from('format-1', site, sample);
    const { tables } = await site.documents();
    await upgrade.finishOpenBatches();
    await expectSameBatchesPublished(site, tables);
  });

  // An update with no batch still saves each checkpoint, so the next one meets the current build's fingerprints.
  it('goes on when the first update after the upgrade has no new input', async () => {
    const upgrade = await upgraded();
    await upgrade.finishOpenBatches();
    await upgrade.loadThirdRound();
  });
});

it('the samples leave a batch open in every phase', () => {
  const phases = new Set(SAMPLES.flatMap(({ open }) => Object.values(open)));
  expect(phases).toEqual(new Set(['planned', 'staged', 'committing', 'written']));
});

/** A batch that is undone and planned again gets a new number, so its own is never published. */
async function expectSameBatchesPublished(site: Site, tables: Documents[string]) {
  const open = Object.entries(tables).flatMap(([name, { intent }]) => (intent ? [`${name},${intent.batch}`] : []));
  const sql = "SELECT origin.dataset_name, origin.batch_id FROM event_log WHERE level = 'METRICS'";
  expect(await site.pipeline.rows(sql)).toEqual(expect.arrayContaining(open));
}

import { describe, expect, it } from 'vitest';
import { localSite } from './local-site.js';
import { SAMPLES } from './samples/index.js';
import { Upgrade } from './upgrade.js';

describe.each(SAMPLES)('local state of format 1 of the sample $name', (sample) => {
  const upgraded = async () => Upgrade.from('format-1', await localSite(sample), sample);

  it('goes on when new input is waiting at the upgrade', async () => {
    const upgrade = await upgraded();
    await upgrade.loadThirdRound();
    await upgrade.findNothingNew();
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

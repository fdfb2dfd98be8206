import { expect, it } from 'vitest';
import { LocalDriver } from '../support/local-driver.js';
import { isSampling, SEED } from '../support/sampling.js';
import { checkRandomViews } from './property.js';

it('random views equal their queries after every update', async () => {
  const [views, updates] = isSampling() ? [8, 3] : [32, 7];
  const techniques = await checkRandomViews(new LocalDriver(), SEED, views, updates);
  expect(techniques).toHaveLength(views * (updates - 1));
  // A few views need not show every technique.
  if (isSampling()) return;
  expect(techniques).toEqual(expect.arrayContaining(['ROW_BASED', 'GROUP_AGGREGATE', 'WINDOW_FUNCTION']));
  expect(techniques.filter((technique) => technique === 'COMPLETE_RECOMPUTE').length).toBeLessThan(
    techniques.length / 5,
  );
});

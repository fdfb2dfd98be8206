import { expect, vi } from 'vitest';
import { clicks, filesOf } from '../../examples/clickstream/data.js';
import type { Driver } from '../support/driver.js';
import { patiently } from '../support/time-limits.js';
import { definitionOf, expectRows, grouped, sum } from './checking.js';

function expectMonths(pipeline: Driver, months: number[]) {
  const totals = grouped(
    months.flatMap(clicks).filter(({ curr }) => curr !== null),
    ({ curr, prev }) => [curr, prev],
    (group) => [sum(group.map(({ n }) => n))],
  ) as [string, string, number][];
  const ranked = totals.filter(([page]) => page === 'Main_Page').sort((a, b) => b[2] - a[2] || (a[1] < b[1] ? -1 : 1));
  return expectRows(pipeline, {
    'page, referrer, clicks FROM clicks_prepared': totals,
    'threshold, referrer, clicks FROM top_referrers': [100, 1000, 10_000].flatMap((threshold) =>
      ranked
        .filter(([, , count]) => count < threshold)
        .slice(0, 10)
        .map(([, referrer, count]) => [threshold, referrer, count]),
    ),
  });
}

export async function clickstream(pipeline: Driver) {
  const reading = (ingest: string) =>
    pipeline.define({ ...definitionOf('clickstream'), 'pipeline.json': JSON.stringify({ configuration: { ingest } }) });
  await reading('whole');
  await pipeline.land(filesOf(1));
  await pipeline.run();
  await expectMonths(pipeline, [1]);

  await reading('listing');
  await pipeline.run({ fullRefresh: ['bronze_clicks'] });

  await reading('notification');
  await pipeline.land(filesOf(2));
  // On AWS the file is read by the first update after its event.
  const bronze = await vi.waitUntil(
    async () => [(await pipeline.run()).bronze_clicks].find(({ files }) => files > 0),
    patiently(1000),
  );
  expect(bronze).toMatchObject({ files: 1, duplicateRows: 20 });
  await expectMonths(pipeline, [1, 2]);
}

import { expect } from 'vitest';
import { DISTRICTS, filesOf, rides } from '../../examples/bikes/data.js';
import type { Driver } from '../support/driver.js';
import { definitionOf, expectRows, firstOfEach, grouped, money, sum } from './checking.js';

function finished(days: number[]) {
  return firstOfEach(days.flatMap(rides), ({ ride }) => ride)
    .map(({ station, plan, started_at, ended_at }) => {
      const minutes = (Date.parse(ended_at) - Date.parse(started_at)) / 60_000;
      const typed = DISTRICTS[station - 1] ?? 'unknown';
      const district = typed
        .trim()
        .toLowerCase()
        .replace(/\b\w/g, (letter) => letter.toUpperCase());
      return {
        day: started_at.slice(0, 10),
        district,
        minutes,
        cents: 15 * (plan === 'member' ? Math.max(minutes - 30, 0) : minutes),
      };
    })
    .filter(({ minutes }) => minutes > 0);
}

export async function bikes(pipeline: Driver) {
  const days = [1, 2, 3, 4, 5, 6, 7, 8];
  await pipeline.define(definitionOf('bikes'));
  await pipeline.land(Object.assign({}, ...days.slice(0, -1).map(filesOf)));
  await pipeline.run();
  await pipeline.land(filesOf(8));
  expect(await pipeline.run()).toMatchObject({
    rides_raw: { files: 1 },
    rides: { duplicateRows: 3 },
    district_days: { technique: 'GROUP_AGGREGATE' },
  });

  const totals = grouped(
    finished(days),
    ({ day, district }) => [day, district],
    (group) => [group.length, sum(group.map(({ minutes }) => minutes)), money(sum(group.map(({ cents }) => cents)))],
  );
  const ranked = totals.toSorted((a, b) => b[2] - a[2] || a[1].localeCompare(b[1]));
  await expectRows(pipeline, {
    'day, district, rides, minutes, fares FROM district_days': totals,
    'day, district, rides FROM busiest_districts': firstOfEach(ranked, ([day]) => day).map((row) => row.slice(0, 3)),
  });
}

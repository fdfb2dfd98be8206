import { expect, it } from 'vitest';
import { LocalDriver } from '../support/local-driver.js';
import { lockstep } from '../support/lockstep.js';
import { definitionOf } from './checking.js';
import { DAILY_FILES, DAYS } from './daily-updates.js';

// Both engines run the same statements, and on Athena each takes seconds. docs/performance.md quotes these figures.
it.each([
  ['retail', 20, 9],
  ['music', 39, 18],
  ['cdc', 15, 8],
])("a day's update of %s takes at most %i statements, and %i in a row", async (name, statements, inARow) => {
  const pipeline = new LocalDriver();
  await pipeline.define(definitionOf(name));
  const figures = [];
  for (const day of DAYS) {
    await pipeline.land(await DAILY_FILES[name](day));
    const steps = lockstep();
    expect((await pipeline.update({}, steps.tamper)).state).toBe('COMPLETED');
    figures.push(steps.figures());
  }
  const most = (figure: string) => Math.max(...figures.slice(1).map((each) => each[figure]));
  expect([most('statements'), most('inARow')]).toEqual([statements, inARow]);
});

import { expect, it } from 'vitest';
import { detailsOf } from '../../../lib/ports/events.js';
import { dailyFile, DAYS, MEDALLION, usedBy } from '../stack-cases/daily-files.js';
import { deploy } from '../deployed-driver.js';

const UPDATES = Number(process.env.LAKELINE_UPDATES ?? 50);
const TOTAL = 'SELECT count(*) FROM gold WHERE invoices > 0';

it('counts what updates ask of AWS', async () => {
  const p = await deploy();
  const update = async (name: string, options = {}) => {
    let updateId: string;
    const used = await usedBy(p, async () => ({ updateId } = await p.update(options)));
    const { cost } = detailsOf((await p.reader.events(updateId, 0)).at(-1)).update_progress;
    const query = await usedBy(p, () => p.rows(TOTAL));
    console.log(JSON.stringify({ name, ...used, ...cost, gold_query_bytes: query.bytes }));
  };

  await p.define(MEDALLION);
  await p.land(Object.fromEntries(Array.from({ length: DAYS }, (_, day) => dailyFile(day))));
  await update('first load');
  await update('nothing new', { cause: 'SCHEDULE' });
  for (let count = 1; count <= UPDATES; count++) {
    await p.land(Object.fromEntries([dailyFile(DAYS + count)]));
    await update(`one more file, ${count}`);
  }
  expect(await p.rows(TOTAL)).toEqual([String(DAYS + UPDATES)]);
});

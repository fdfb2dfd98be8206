import { expect, it } from 'vitest';
import { repairCommand } from '../../lib/cli/commands/ui/child-commands.js';
import { repairFrom } from '../../lib/ui/requests.js';
import { jsonLines, tempFolder, writeFiles } from '../support/folder.js';
import { served } from '../support/served.js';
import { SHOP } from './shop.js';

async function updatedShop(files = {}) {
  const folder = tempFolder({ ...SHOP, ...files });
  const ui = await served([folder]);
  await ui.update();
  return {
    folder,
    ui,
    cents: async () => (await ui.ask('query', { sql: 'SELECT cents FROM silver_orders ORDER BY id' })).rows.flat(),
    repair: async (body) => {
      await ui.ask('repair', body);
      return ui.statusWhen(({ activity }) => activity === 'idle');
    },
  };
}

it('reloads and rewinds, after dry runs that change nothing or say why not', async () => {
  // What a definition prints must not spoil the answer.
  const { folder, ui, cents, repair } = await updatedShop({ 'pipeline.ts': `console.log({});${SHOP['pipeline.ts']}` });
  for (const route of ['dry-run', 'repair']) expect((await ui.send(`api/${route}`, {})).status).toBe(400);
  expect(await ui.send('api/dry-run', { reload: ['--help'] })).toMatchObject({
    status: 400,
    body: { message: expect.stringMatching(/--help.* loaded|loaded .*--help/) },
  });

  writeFiles(folder, { 'landing/1.json': jsonLines({ id: 1, amount: 6, note: 'plain' }) });
  const twice = await Promise.all([1, 2].map(() => ui.send('api/repair', { reload: ['landing/1.json'] })));
  expect(twice.map(({ status }) => status).sort()).toEqual([200, 400]);
  const { latest } = await ui.statusWhen(({ activity }) => activity === 'idle');
  expect([latest.state, latest.repair]).toEqual(['COMPLETED', 'reload landing/1.json']);

  const rewind = { tables: ['silver_orders'], to: '2020-01-01 10:00' };
  expect(await ui.ask('dry-run', { rewind })).toMatchObject({
    steps: [
      { table: 'silver_orders', rows: 1, text: expect.stringMatching(/^take back batch \d+ \(1 row\)/) },
      { table: 'gold_notes', text: 'refresh' },
    ],
    warnings: [expect.stringContaining('will see rows deleted')],
  });
  expect(await cents()).toEqual(['600']);
  expect([(await repair({ rewind })).latest.state, await cents()]).toEqual(['COMPLETED', []]);
  expect((await ui.ask('updates'))[0].repair).toBe('rewind silver_orders to 2020-01-01 10:00');
});

it('erases, and shows the value in no update that it had read before', async () => {
  const note = '--ann@example.com';
  const { ui, repair } = await updatedShop({ 'landing/2.json': jsonLines({ amount: 9, note }) });
  const { latest: failed } = await ui.ask('status');
  const shown = async () =>
    JSON.stringify([await ui.ask('runs?dataset=silver_orders'), await ui.ask(`update?id=${failed.updateId}`)]);
  expect(await shown()).toContain(note);

  const erase = { table: 'bronze_orders', column: 'note', values: [note, 'refund'] };
  const { latest } = await repair({ erase });
  expect(latest).toMatchObject({ state: 'COMPLETED', repair: 'erase from bronze_orders.note' });
  expect(latest.operations).toContainEqual(expect.stringContaining('bronze_orders'));
  expect((await ui.ask('query', { sql: 'SELECT id FROM bronze_orders ORDER BY id' })).rows).toEqual([['1'], ['2']]);
  expect(await shown()).not.toContain(note);
});

it.each([
  [{}, 'ask for one repair'],
  [{ reload: [], rewind: { tables: ['t'], back: 1 } }, 'ask for one repair'],
  [{ rewind: { tables: [], back: 1 } }, 'must name a table'],
  [{ rewind: { tables: ['a,b'], back: 1 } }, 'must be the name of a table'],
  [{ rewind: { tables: ['t'] } }, 'must have either "back" or "to"'],
  [{ rewind: { tables: ['t'], back: 1, to: 'x' } }, 'must have either "back" or "to"'],
  [{ rewind: { tables: ['t'], back: 0 } }, 'must be above zero'],
  [{ reload: [''] }, 'must be one line of text'],
  [{ erase: { table: 't', column: 'c', values: [] } }, 'must hold a value'],
  [{ erase: { table: 't', column: 'c', values: ['a\nb'] } }, 'must be one line of text'],
])('names the fault in %j', (given, message) => {
  expect(() => repairFrom(given)).toThrow(message);
});

it("keeps an erasure's values out of the command's arguments", () => {
  const { input, ...words } = repairCommand({ erase: { table: 't', column: 'c', values: ['ann', 'bob'] } });
  expect([input, JSON.stringify(words)]).toEqual(['ann\nbob', expect.not.stringMatching(/ann|bob/)]);
});

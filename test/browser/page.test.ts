import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { definitionFiles, jsonLines, tempFolder, writeFiles, type Files } from '../support/folder.js';
import { served } from '../support/served.js';
import { ENDLESS_QUERY, ENDLESS_VIEW, MARKUP, SHOP } from '../ui/shop.js';
import { launchChromium, openPage } from './chromium.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

async function opened(files: Files, options = {}) {
  const folder = tempFolder(files);
  const ui = await served([folder]);
  return { folder, ui, page: await openPage(browser, ui.url, options) };
}

const textOf = (locator: Locator) =>
  expect.poll(async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' '));
const box = (page: Page, name: string) => page.locator('.box', { has: page.getByText(name, { exact: true }) });
const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
const show = (page: Page, name: string) => page.getByRole('navigation').getByRole('link', { name }).click();
const tab = (page: Page, name: string) => page.getByRole('tab', { name }).click();

it('shows an update, and each dataset from every side, with data as text', async () => {
  const { page, folder } = await opened(SHOP);
  await textOf(page.locator('.band h2')).toBe('SOURCES BRONZE SILVER GOLD');
  await press(page, 'Start');
  await textOf(box(page, 'silver_orders')).toMatch(/[\d.]+ s updated 2 rows 1 rule broken 1 dropped/);
  await textOf(page.getByRole('status')).toContain('completed');

  await box(page, 'silver_orders').click();
  const panel = page.getByRole('tabpanel');
  await textOf(panel).toContain('id integer cents integer note varchar');
  await tab(page, 'SQL');
  await textOf(panel).toContain('SELECT id, amount * 100 AS cents');
  await tab(page, 'Rows');
  await textOf(panel).toContain(`2 700 ${MARKUP}`);
  await tab(page, 'Quality');
  await textOf(page.getByLabel('positive')).toContain(
    'drops the row cents > 0 This update: 2 passed, 1 failed (33.3%)',
  );
  await textOf(panel).toContain('3 -100 refund ["positive"]');

  writeFiles(folder, { 'landing/2.json': jsonLines({ id: 4, amount: 1, note: 'plain' }) });
  await press(page, 'Start');
  await page.getByRole('img', { name: 'Failed, oldest update first: 33.3%, 0%' }).waitFor();
  await box(page, 'gold_notes').click();
  await tab(page, 'Refreshes');
  await textOf(panel.getByRole('listitem').last()).toMatch(/2 rows .* COMPLETE_RECOMPUTE: \w+/);

  await box(page, 'silver_orders').click();
  await tab(page, 'Schema');
  await panel.getByRole('link', { name: 'cents' }).click();
  await expect
    .poll(async () => (await page.locator('.box').allInnerTexts()).map((text) => text.replace('\n', '.')).sort())
    .toEqual(['bronze_orders.amount', 'gold_notes.total', 'landing.amount', 'silver_orders.cents']);

  await show(page, 'Dashboard');
  const card = page.getByRole('region', { name: 'Totals' });
  const bluePixels = (canvas: HTMLCanvasElement) =>
    new Uint32Array(canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer).filter(
      (pixel) => pixel === 0xfff6823b,
    ).length;
  await expect.poll(() => card.getByRole('img').evaluate(bluePixels)).toBeGreaterThan(5000);
  await card.getByText('Rows', { exact: true }).click();
  await textOf(card).toContain(`plain 600 ${MARKUP} 700`);
  expect([await page.locator('main img').count(), await page.title()]).toEqual([0, 'shop · Lakeline']);
});

it('a failure shows its cause and record, and the event log is filtered', async () => {
  const { page, ui, folder } = await opened(SHOP);
  await ui.update();
  writeFiles(folder, { 'landing/2.json': jsonLines({ amount: 9, note: MARKUP }) });
  await ui.update();
  await textOf(page.getByRole('alert')).toContain('silver_orders failed A row of silver_orders broke has_id');
  expect(JSON.parse(await page.getByLabel('The record').innerText())).toEqual({ id: null, cents: 900, note: MARKUP });
  await textOf(box(page, 'gold_notes')).toContain('skipped');

  await show(page, 'Updates');
  const history = page.getByRole('region', { name: 'History' });
  await textOf(history).toMatch(/failed [\d.]+ s 1 free .* completed [\d.]+ s 7 free/);
  const events = page.getByRole('group', { name: 'Events' }).locator('summary');
  await page.getByLabel('Level').selectOption('ERROR');
  await page.getByLabel('Dataset').selectOption('silver_orders');
  await expect.poll(() => events.allInnerTexts()).toEqual([expect.stringContaining('has_id')]);

  await history.getByRole('link').last().click();
  await textOf(events).toBe('');
  await page.getByRole('link', { name: 'Show on the graph' }).click();
  await textOf(box(page, 'gold_notes')).toContain('updated 2 rows');
});

it('follows a running update and stops it, and refreshes only what is confirmed', async () => {
  const { page, ui } = await opened({ ...SHOP, ...ENDLESS_VIEW });
  await press(page, 'Start');
  await textOf(box(page, 'gold_slow')).toContain('running');
  await textOf(box(page, 'bronze_orders')).toContain('updated 3 rows');
  await press(page, 'Stop');
  await textOf(page.getByRole('status')).toContain('canceled');

  await box(page, 'bronze_orders').click();
  await press(page, 'Full refresh…');
  await textOf(page.getByRole('dialog')).toContain('will fail until they are rebuilt too: silver_orders');
  await page.keyboard.press('Escape');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  expect([(await ui.ask('status')).activity, (await ui.ask('updates')).length]).toEqual(['idle', 1]);

  await press(page, 'Full refresh…');
  await page.getByLabel('Also rebuild all that is downstream: silver_orders, gold_notes').waitFor();
  await press(page, 'Choose them too');
  await press(page, 'Rebuild 2 tables');
  await textOf(page.getByRole('status')).toContain('completed');
  await textOf(box(page, 'bronze_orders')).toContain('updated 3 rows');
  await textOf(box(page, 'gold_notes')).toContain('excluded');

  await press(page, 'Refresh tables…');
  await page.getByRole('checkbox', { name: 'gold_notes' }).check();
  await press(page, 'Refresh 1 table');
  await textOf(box(page, 'gold_notes')).toContain('updated 2 rows');
  await textOf(box(page, 'bronze_orders')).toContain('excluded');
});

it('starts a repair only after a dry run of the same choices, and shows what it did', async () => {
  const { page, ui } = await opened(SHOP);
  await ui.update();
  await press(page, 'Repair…');
  const dryRun = page.getByRole('region', { name: 'Dry run' });
  await page.getByRole('checkbox', { name: 'silver_orders' }).check();
  await page.getByLabel('Number of updates').fill('2');
  await press(page, 'Dry run');
  await textOf(dryRun).toBe('only 1 update that wrote to silver_orders can be rewound');
  expect(await page.getByRole('button', { name: 'Rewind' }).isDisabled()).toBe(true);

  await page.getByRole('radio', { name: 'Some data must not be kept' }).check();
  await textOf(page.getByRole('dialog')).toContain('An erasure cannot be undone');
  await page.getByLabel('Table', { exact: true }).selectOption('bronze_orders');
  await page.getByLabel('Column').fill('id');
  await page.getByLabel('Values').fill('1');
  await press(page, 'Dry run');
  await textOf(dryRun).toMatch(/bronze_orders erase from batch \d+ \(1 row\)/);
  await page.getByLabel('Values').fill('1\n2\n');
  await dryRun.waitFor({ state: 'detached' });
  expect(await page.getByRole('button', { name: 'Erase for good' }).isDisabled()).toBe(true);
  await press(page, 'Dry run');
  await press(page, 'Erase for good');

  await textOf(page.getByRole('region', { name: 'History' })).toContain('erase from bronze_orders.id completed');
  await textOf(page.getByRole('list', { name: 'What it did' })).toContain('bronze_orders');
  expect((await ui.ask('query', { sql: 'SELECT id FROM bronze_orders' })).rows).toEqual([['3']]);
});

it('works by keyboard alone, in the dark', async () => {
  const { page, ui } = await opened(SHOP, { colorScheme: 'dark' });
  const focused = page.locator(':focus');
  const keys = async (...names: string[]) => {
    for (const name of names) await page.keyboard.press(name);
  };
  const tabTo = async (target: Locator, key = 'Tab') => {
    await target.waitFor();
    for (let presses = 0; (await target.and(focused).count()) === 0; presses++) {
      expect(presses).toBeLessThan(30);
      await keys(key);
    }
  };
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);

  await tabTo(page.getByRole('button', { name: 'Start' }));
  await keys('Enter');
  await ui.statusWhen(({ latest, activity }) => latest && activity === 'idle');
  expect(await background()).toBe('rgb(16, 20, 26)');
  await keys('Tab', 'Enter');
  await expect.poll(background).toBe('rgb(246, 247, 249)');

  await tabTo(box(page, 'landing'));
  await keys('ArrowRight');
  await textOf(focused).toContain('bronze_orders');
  await keys('ArrowRight', 'Enter');
  await tabTo(page.getByRole('tab', { name: 'Schema' }));
  await keys('ArrowLeft');
  await textOf(page.getByRole('tabpanel')).toContain('has_id fails the update');
  await keys('Escape');
  await page.getByRole('tabpanel').waitFor({ state: 'detached' });
  await textOf(focused).toContain('silver_orders');
  await keys('Enter');
  await page.getByRole('tabpanel').waitFor();
  await keys('Escape');
  await page.getByRole('tabpanel').waitFor({ state: 'detached' });

  await tabTo(page.getByRole('link', { name: 'SQL' }), 'Shift+Tab');
  await keys('Enter');
  const run = async (sql: string) => {
    await tabTo(page.getByRole('textbox'));
    await keys('ControlOrMeta+a');
    await page.keyboard.insertText(sql);
    await keys('Control+Enter');
  };
  await run(ENDLESS_QUERY);
  await page.getByRole('button', { name: 'Cancel' }).waitFor();
  await run("SELECT sum(total), NULL AS nothing, 'NULL' AS word FROM gold_notes");
  await textOf(page.getByRole('row').last()).toBe('1200 NULL NULL');
  expect(await page.locator('td i').count()).toBe(1);
  await run('SELECT 1\nFROM gold_note');
  await textOf(page.getByRole('alert')).toContain('Line 2: there is no table "gold_note"; did you mean "gold_notes"?');
});

it('stays readable with 200 datasets', async () => {
  const chains = Array.from(
    { length: 50 },
    (_, n) => `
    CREATE MATERIALIZED VIEW bronze_${n} AS SELECT ${n} AS id;
    CREATE MATERIALIZED VIEW silver_${n} AS SELECT id FROM bronze_${n};
    CREATE MATERIALIZED VIEW silver_joined_${n} AS SELECT id FROM silver_${n} JOIN silver_${n - (n % 5)} USING (id);
    CREATE MATERIALIZED VIEW gold_${n} AS SELECT id FROM silver_joined_${n};`,
  );
  const { page } = await opened(definitionFiles(chains.join('')));
  await expect.poll(() => page.locator('.box').count()).toBe(200);
  expect((await box(page, 'gold_49').locator('b').boundingBox()).height).toBeGreaterThan(15);

  await page.getByRole('searchbox').fill('gold_49');
  await textOf(page.locator('.box b')).toBe('gold_49');
  await box(page, 'gold_49').click();
  await page.getByLabel('Only its inputs and readers').check();
  await expect
    .poll(async () => (await page.locator('.box b').allInnerTexts()).sort())
    .toEqual(['bronze_45', 'bronze_49', 'gold_49', 'silver_45', 'silver_49', 'silver_joined_49']);
});

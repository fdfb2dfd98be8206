import { expect, it } from 'vitest';
import { localSite } from '../formats/local-site.js';
import { athena } from '../formats/samples/athena.js';
import { Upgrade } from '../formats/upgrade.js';
import { jsonLines } from '../support/folder.js';

/** Opens what the first release stored. It kept no records of its batches, and was killed with some of them open. */
async function released() {
  const site = await localSite(athena);
  await Upgrade.from('format-1', site, athena);
  return { site, p: site.pipeline, format: async () => (await site.documents()).pipeline.state.format };
}

it('erase works on the tables of the first release, and marks the state as one that it must not open', async () => {
  const { site, p, format } = await released();
  await p.run(await p.erasing('clicks', 'who', ['bob']));
  expect(await format()).toBe(2);

  await site.feed(athena.rounds[2]);
  await p.run();
  expect(await p.rows('SELECT * FROM totals ORDER BY 1')).toEqual(['ann,13', 'cy,10', 'dee,7']);
  expect(await p.rows('SELECT * FROM initials ORDER BY 1')).toEqual(['a', 'c', 'd']);
  expect(await p.rows('SELECT (SELECT count(*) FROM rejected), count(*) FROM appeals')).toEqual(['0,0']);
  expect(await p.rows('SELECT n FROM tumbling ORDER BY opens')).toEqual(['1', '2']);
});

it('a file that the first release loaded is reloaded, and only later updates can be rewound', async () => {
  const { site, p, format } = await released();
  await p.run();
  expect(await format()).toBe(1);
  expect((await p.update({ rewind: { tables: ['totals'], back: 2 } })).error.message).toContain(
    'an earlier release wrote',
  );

  await site.feed({ files: { 'clicks/1.json': jsonLines({ id: 100, who: 'eve', at: '2024-01-01 10:05:00' }) } });
  expect((await p.update({ reload: ['clicks/1.json'] })).warnings).toContainEqual(
    expect.stringContaining('read again as one batch'),
  );
  expect(await p.rows('SELECT * FROM totals ORDER BY 1')).toEqual(['ann,3', 'bob,4', 'cy,5', 'eve,100']);
  expect(await p.rows('SELECT * FROM appeals')).toEqual(['4']);
});

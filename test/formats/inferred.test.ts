// Each fixture is the folder that the release left after one update of its pipeline, with one file for each table.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { extract } from 'tar';
import { expect, it } from 'vitest';
import { typeName } from '../../lib/sql/types.js';
import { writtenByDuckDb } from '../support/binary-files.js';
import { LocalDriver } from '../support/local-driver.js';

function opened(fixture: string) {
  const pipeline = new LocalDriver();
  extract({ cwd: pipeline.folder, sync: true, strict: true }).end(
    brotliDecompressSync(readFileSync(`test/formats/${fixture}.tar.br`)),
  );
  return pipeline;
}

async function columnsOf(pipeline: LocalDriver) {
  const tables = await pipeline.reader.tableStates();
  return Object.fromEntries(
    [...tables].map(([table, { live }]) => [
      table,
      live.columns
        .filter(({ name }) => !name.startsWith('_'))
        .map(({ name, type }) => `${name} ${typeName(type)}`)
        .join(', '),
    ]),
  );
}

it('a source that the release has inferred keeps its columns and types, where a new source gets better ones', async () => {
  const [upgraded, fresh] = [opened('inferred-1'), new LocalDriver()];
  cpSync(upgraded.folder, fresh.folder, {
    recursive: true,
    filter: (path) => path !== join(upgraded.folder, '.lakeline'),
  });
  const released = {
    arrow: 'id bigint, n integer, l array(integer), s row("a" integer, "b" bigint)',
    cells: 'id bigint, ratio varchar, at varchar',
    events: 'id bigint, v varchar',
  };
  expect(await columnsOf(upgraded)).toEqual(released);

  await fresh.run();
  expect(await columnsOf(fresh)).toMatchObject({
    arrow: 'id bigint, n varchar, l array(varchar), s row("a" varchar, "b" bigint)',
    cells: 'id bigint, ratio double, at timestamp(6)',
  });

  await upgraded.land({
    'arrow/2.parquet': await writtenByDuckDb("SELECT 3::BIGINT AS id, 'text' AS n, [4] AS l"),
    'cells/2.csv': 'id,ratio,at,later\n3,NaN,2024-03-01 10:00:00.987654321,NaN\n4,1.50,,2.5\n',
    'events/2.json': JSON.stringify({ op: 'u', after: { id: 1, v: 'new' }, source: { lsn: 10, ts_ms: 1 } }),
  });
  await upgraded.run();
  expect(await columnsOf(upgraded)).toEqual({ ...released, cells: `${released.cells}, later double` });
  expect(await upgraded.rows(`SELECT l[1], json_extract_scalar(_rescued_data, '$.n') FROM arrow WHERE id = 3`)).toEqual(
    ['4,text'],
  );
  expect(await upgraded.rows('SELECT ratio, at FROM cells ORDER BY id')).toEqual([
    '0.5,2024-03-01 10:00:00.123456789',
    'NaN,',
    'NaN,2024-03-01 10:00:00.987654321',
    '1.50,',
  ]);
  expect(await upgraded.rows('SELECT * FROM events')).toEqual(['1,new']);
});

it('a whole read keeps the text columns that the release gave it, until a full refresh', async () => {
  const pipeline = opened('inferred-whole-1');
  for (const id of [3, 4]) {
    await pipeline.land({ [`cells/${id}.csv`]: `id,ratio,at\n${id},1.50,\n` });
    const [{ warnings }] = (await pipeline.update({})).datasets;
    expect(warnings).toContainEqual(expect.stringContaining('column ratio stays text'));
    expect(await columnsOf(pipeline)).toEqual({ cells: 'id bigint, ratio varchar, at varchar' });
  }
  expect(await pipeline.rows('SELECT ratio FROM cells ORDER BY id')).toEqual(['0.5', 'NaN', '1.50', '1.50']);

  await pipeline.run({ fullRefreshAll: true });
  expect(await columnsOf(pipeline)).toEqual({ cells: 'id bigint, ratio double, at timestamp(6)' });
});

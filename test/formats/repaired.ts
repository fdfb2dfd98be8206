import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { aroundWrites } from '../support/crash.js';
import type { RunOptions } from '../support/driver.js';
import { RECORDED_AT, setClock, UPGRADED_AT } from './clock.js';
import { fixtureFile, type Site } from './site.js';

// The fixtures of format 2 come from this pipeline, and are never recorded again. LAKELINE_RECORD=1 records a missing one.

const RAW = "STREAM read_files('in', format => 'csv', header => false, schema => 'who STRING, n INT, day DATE')";
const SQL = `
  CREATE STREAMING TABLE raw AS SELECT * FROM ${RAW};
  CREATE STREAMING TABLE numbers AS SELECT n FROM STREAM(raw);
  CREATE STREAMING TABLE lists FLOW REPLACE USING (who) SEQUENCE BY day BY NAME SELECT * FROM STREAM(raw);
  CREATE STREAMING TABLE recent DELETE ROWS 1 DAY AFTER day AS SELECT * FROM ${RAW};
  CREATE STREAMING TABLE copy AS SELECT * FROM STREAM(recent);
  CREATE STREAMING TABLE rebuilt AS SELECT * FROM ${RAW};
  CREATE MATERIALIZED VIEW total AS SELECT sum(n) AS n FROM numbers;`;

export const REPAIRED = {
  name: 'repaired',
  definition: { 'pipeline.json': '{ "name": "repaired", "dialect": "athena" }', 'tables.sql': SQL },
};

class Killed extends Error {}

async function run(site: Site, options: RunOptions = {}) {
  const { state, error, failedOperations, datasets } = await site.update(undefined, options);
  expect([state, error, ...failedOperations, ...datasets.flatMap(({ errors }) => errors)]).toEqual([
    'COMPLETED',
    undefined,
  ]);
}

/** Leaves expired rows, a former generation, a rewound batch, and an erasure that was killed in a replay. */
async function record(site: Site) {
  const { pipeline } = site;
  await site.feed({ files: { 'in/1.csv': 'ann@example.com,1,2001-01-01\nbob,2,2001-01-01\n' } });
  await run(site);
  await site.feed({ files: { 'in/2.csv': 'bob,4,2999-01-01\nbob,8,2999-01-01\n' } });
  await run(site);
  await run(site, { optimize: ['recent'] });
  await run(site, { rewind: { tables: ['lists'], back: 1 } });
  await pipeline.remove('in/1.csv');
  await run(site, { fullRefresh: ['rebuilt'] });
  const dying = aroundWrites(async (write, name, [work]) => {
    const result = await write();
    if (name === 'execute' && /^MERGE INTO \S*"numbers"/.test(work.sql)) throw new Killed();
    return result;
  });
  await expect(site.update(dying, await pipeline.erasing('raw', 'who', ['ann@example.com']))).rejects.toThrow(Killed);
}

export async function checkRepairedGoesOn(site: Site) {
  const file = fixtureFile('format-2', site, REPAIRED.name);
  if (process.env.LAKELINE_RECORD && !existsSync(file)) {
    setClock(RECORDED_AT);
    await record(site);
    mkdirSync(dirname(file), { recursive: true });
    return site.save(file);
  }
  setClock(UPGRADED_AT);
  await site.restore(file);
  const { pipeline, tables, ...others } = await site.documents();
  expect({ pipeline, tables, thinned: others['batches/recent/1']['000000000001'] }).toMatchObject({
    pipeline: { state: { format: 2 } },
    tables: {
      raw: { erased: [{ path: 'who' }], erasing: { stage: 'cleared' } },
      numbers: { erasing: { stage: 'marked' }, intent: { committing: true } },
      lists: { live: { backlog: { rewound: [2] }, history: { source: 'replacements' } } },
      rebuilt: { former: [{ number: 1 }] },
    },
    thinned: { thinned: true },
  });

  await run(site, { rewind: { tables: ['rebuilt'], back: 1 } });
  await site.feed({ files: { 'in/3.csv': 'ann@example.com,16,2999-01-01\ncy,32,2999-01-01\n' } });
  await run(site);
  const sums = ['raw', 'total', 'lists', 'recent', 'copy', 'rebuilt'].map((table) => `(SELECT sum(n) FROM ${table})`);
  expect(await site.pipeline.rows(`SELECT ${sums}`)).toEqual(['46,46,44,60,63,63']);
  expect((await site.update(undefined, { rewind: { tables: ['copy'], back: 3 } })).error.message).toContain(
    'expired rows of recent',
  );
}

import { expect, it } from 'vitest';
import { storedCopies } from '../repair/stored-copies.js';
import { forEveryCrash } from '../support/crash.js';
import type { RunOptions } from '../support/driver.js';
import { LocalDriver } from '../support/local-driver.js';
import { contents } from './every-write.js';

const ANN = 'ann@example.com';
const RAW =
  "AS SELECT * FROM STREAM read_files('in', format => 'csv', header => false, schema => 'who STRING, n INT, day DATE')";
const FEED = 'TBLPROPERTIES (delta.enableChangeDataFeed = true';
const WITH_SIDE_TABLES = `CREATE STREAMING TABLE raw (CONSTRAINT positive EXPECT (n > 0) ON VIOLATION DROP ROW) ${FEED}, lakeline.quarantine = 'rejected') ${RAW};`;
const SIDE_TABLES = ["SELECT who, n, _change_type FROM table_changes('raw', 0)", 'SELECT who, n FROM rejected'];
const totals = (table: string, name = 't') =>
  `CREATE STREAMING TABLE ${name} AS SELECT day, sum(n) AS n FROM STREAM(${table}) GROUP BY day;`;

interface Repair {
  sql: string;
  /** Makes the mistake good, and returns the request that is to be killed. */
  prepare(p: LocalDriver): Promise<RunOptions>;
  tables: string[];
}

const REPAIRS: Record<string, Repair> = {
  'a reload': {
    sql: `${WITH_SIDE_TABLES} CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM(raw) KEYS (who) SEQUENCE BY n;`,
    prepare: (p) => p.land({ 'in/1.csv': 'cy,77,2001-01-01\ncy,-7,\n' }).then(() => ({ reload: ['in/1.csv'] })),
    tables: ['SELECT * FROM t', 'SELECT * FROM raw', ...SIDE_TABLES],
  },
  'the rewind of a full refresh': {
    sql: `CREATE STREAMING TABLE raw ${RAW}; CREATE STREAMING TABLE t AS SELECT * FROM STREAM(raw);`,
    async prepare(p) {
      const [{ updateId }] = await p.reader.history(1);
      await p.remove('in/1.csv');
      await p.run({ fullRefreshAll: true });
      return { rewind: { tables: ['raw'], to: updateId } };
    },
    tables: ['SELECT * FROM t', 'SELECT * FROM raw'],
  },
  'an erasure': {
    sql: `${WITH_SIDE_TABLES} ${totals('raw')}`,
    prepare: (p) => p.erasing('raw', 'who', [ANN]),
    tables: ['SELECT * FROM t', 'SELECT * FROM raw', ...SIDE_TABLES],
  },
  'an expiry': {
    sql: `CREATE STREAMING TABLE raw DELETE ROWS 1 DAY AFTER day ${FEED}) ${RAW};`,
    prepare: async () => ({ optimize: [] }),
    tables: ['SELECT * FROM raw', SIDE_TABLES[0]],
  },
  'a rename': {
    sql: `CREATE STREAMING TABLE raw ${RAW}; ${totals('raw')}`,
    async prepare(p) {
      await p.define(`CREATE STREAMING TABLE bronze TBLPROPERTIES (lakeline.renamedFrom = 'raw') ${RAW};
        ${totals('bronze', "u TBLPROPERTIES (lakeline.renamedFrom = 't')")}`);
      await p.land({ 'in/3.csv': 'cy,5,2001-01-01\n' });
      await p.remove('in/1.csv');
      return {};
    },
    tables: ['SELECT * FROM u', 'SELECT * FROM bronze'],
  },
};

it.each(Object.entries(REPAIRS))('%s survives a kill at any write', async (_, { sql, prepare, tables }) => {
  const pipeline = new LocalDriver();
  await pipeline.define(sql);
  for (const [index, rows] of [`${ANN},1,2001-01-01\n${ANN},-1,\nbob,2,2001-01-01\n`, 'bob,3,2999-01-01\n'].entries()) {
    await pipeline.land({ [`in/${index + 1}.csv`]: rows });
    await pipeline.run();
  }
  const options = await prepare(pipeline);
  let undisturbed;

  await forEveryCrash(pipeline, options, async (crashed, { recover, resumes }) => {
    undisturbed ??= await contents(pipeline, tables);
    // A repair that has been saved is finished by any update, whatever that was asked to do.
    const states = await crashed.reader.tableStates();
    const isSaved = states.some(([, { erasing, live }]) => erasing ?? live?.backlog);
    const isOver = options.erase && !isSaved && (await storedCopies(crashed, [JSON.stringify([ANN])])).length === 0;
    const report = await (!resumes && (isSaved || isOver) ? crashed.update({}) : recover());

    expect([report.state, await contents(crashed, tables)]).toEqual(['COMPLETED', undisturbed]);
    if (options.erase) expect(await storedCopies(crashed, [ANN])).toEqual([]);
  });
});

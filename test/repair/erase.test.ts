import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { ANN, checkErasure, OF_ANN } from '../scenarios/erasure.js';
import { jsonTable } from '../scenarios/scenario.js';
import { aroundWrites } from '../support/crash.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { storedCopies } from './stored-copies.js';

const BOB = 'bob@example.com';
const RAW = jsonTable('raw', 'id BIGINT, email STRING, street STRING, n BIGINT');
const ann = (n: number, street = '12 Elm Row') => ({ id: 1, email: ANN, street, n });
const bob = (n: number) => ({ id: 2, email: BOB, street: '3 Oak Way', n });

async function loaded(sql: string, ...batches: object[][]) {
  const p = new LocalDriver();
  await p.define(sql);
  for (const [index, rows] of batches.entries()) {
    await p.land({ [`landing/${index + 1}.json`]: jsonLines(...rows) });
    await p.run();
  }
  return p;
}

async function erase(p: LocalDriver, place: string, ...values: string[]) {
  const [table, ...path] = place.split('.');
  return p.update(await p.erasing(table, path.join('.'), values));
}

async function expectErased(p: LocalDriver, place: string, ...values: string[]) {
  const report = await erase(p, place, ...values);
  expect([report.state, report.failedOperations, report.error]).toEqual(['COMPLETED', [], undefined]);
  return report;
}

it('an erased person is in no file and no table, and does not come back', async () => {
  const p = new LocalDriver();
  await checkErasure(p, async (run) => {
    expect((await storedCopies(p, OF_ANN)).length).toBeGreaterThan(10);
    await run();
    expect(await storedCopies(p, OF_ANN)).toEqual([]);
  });
  await p.run({ fullRefreshAll: true });
  await expectErased(p, 'bronze.email', ANN);
  expect(await storedCopies(p, OF_ANN)).toEqual([]);
  expect(await p.rows('SELECT count(*) FROM bronze')).toEqual(['2']);
});

it('no statement and no state item of an erasure has a value', async () => {
  const p = await loaded(
    `${RAW} CREATE MATERIALIZED VIEW n REFRESH POLICY INCREMENTAL STRICT AS SELECT email, count(*) AS n FROM raw GROUP BY 1;
    CREATE MATERIALIZED VIEW m REFRESH POLICY INCREMENTAL STRICT AS SELECT email, max(n) AS n FROM n GROUP BY 1;`,
    [ann(1), bob(2)],
    [ann(3)],
  );
  const written = [];
  await p.update(
    await p.erasing('raw', 'email', [ANN]),
    aroundWrites((write, _, args) => (written.push(args), write())),
  );
  expect(JSON.stringify(written)).toContain('DELETE FROM');
  expect(JSON.stringify(written)).not.toContain(ANN);
  expect(await p.rows('SELECT * FROM m')).toEqual([`${BOB},1`]);
});

it('where the column is a value of changes, every version of its keys goes, and the keys are listed', async () => {
  const p = await loaded(
    `${RAW} CREATE STREAMING TABLE people TBLPROPERTIES (delta.enableChangeDataFeed = true) FLOW AUTO CDC FROM STREAM(raw) KEYS (id) SEQUENCE BY n STORED AS SCD TYPE 2;
    CREATE STREAMING TABLE streets AS SELECT street FROM STREAM(people) WITH (readChangeFeed = true);`,
    [{ ...ann(1, '1 Old Lane'), email: 'earlier@example.com' }, bob(2)],
    [ann(3)],
  );
  expect((await expectErased(p, 'raw.email', ANN)).warnings).toContainEqual(
    expect.stringMatching(/^people has lost .* id 1\. /),
  );
  await p.run();
  expect(await p.rows('SELECT id FROM people')).toEqual(['2']);
  expect(await p.rows('SELECT * FROM streets')).toEqual(['3 Oak Way']);
});

it('an erasure shows as running while it works', async () => {
  const p = await loaded(RAW, [ann(1)]);
  const told = [];
  await p.update(await p.erasing('raw', 'email', [ANN]), (runtime) => ({
    ...runtime,
    onEvent: ({ details }) => told.push(JSON.parse(details).update_progress?.state ?? 'other'),
  }));
  expect(told.join()).toMatch(/INITIALIZING,RUNNING,other(,other|,RUNNING)*,COMPLETED$/);
});

it('a joined copy of the column leads to the batches to make anew', async () => {
  const p = await loaded(
    `${RAW} CREATE MATERIALIZED VIEW people AS SELECT DISTINCT id, email FROM raw;
    CREATE STREAMING TABLE orders AS SELECT o.id, p.email FROM STREAM read_files('landing', format => 'json', schema => 'id BIGINT') o LEFT JOIN people p ON o.id = p.id;`,
    [bob(1)],
    [ann(2)],
  );
  await p.remove('landing/1.json');
  await expectErased(p, 'raw.email', ANN);
  expect(await p.rows('SELECT * FROM orders ORDER BY 1')).toEqual(['1,', `2,${BOB}`]);
});

it('a copy of the column finds what was made from rows that have expired', async () => {
  const p = await loaded(
    `CREATE STREAMING TABLE raw DELETE ROWS 0 DAYS AFTER day AS SELECT *, DATE '2001-01-01' AS day FROM STREAM read_files('landing', format => 'json');
    CREATE STREAMING TABLE copy AS SELECT email FROM STREAM(raw);
    CREATE STREAMING TABLE firsts TBLPROPERTIES (lakeline.dropDuplicates = 'email') AS SELECT email FROM STREAM(raw);
    CREATE STREAMING TABLE counts AS SELECT email AS who, count(*) AS n FROM STREAM(raw) GROUP BY 1;
    CREATE STREAMING TABLE numbers AS SELECT n FROM STREAM(raw);`,
    [ann(1), bob(2)],
  );
  await p.run({ optimize: [] });
  const { warnings } = await expectErased(p, 'raw.email', ANN);
  expect(warnings).toContainEqual(
    expect.stringMatching(/^numbers keeps what it made from rows of raw that have expired/),
  );
  expect(await storedCopies(p, [ANN])).toEqual([]);
  await p.land({ 'landing/2.json': jsonLines(bob(3)) });
  await p.run();
  expect(await p.rows('SELECT * FROM counts')).toEqual([`${BOB},2`]);
  expect((await p.update({ fullRefresh: ['numbers'] })).warnings).toEqual([
    expect.stringMatching(/^a full refresh of numbers loses what it made from the expired rows of raw\./),
  ]);
});

it('it clears what it can, and names each table that it could not clear, each time', async () => {
  const sql = `${RAW} CREATE STREAMING TABLE once; CREATE FLOW backfill AS INSERT INTO ONCE once BY NAME SELECT street FROM raw;
    CREATE STREAMING TABLE named; CREATE FLOW names AS INSERT INTO ONCE named BY NAME SELECT email FROM raw;`;
  const p = await loaded(`${sql} CREATE STREAMING TABLE gone AS SELECT * FROM STREAM(raw);`, [
    ann(1),
    { ...bob(2), street: ANN },
  ]);
  await p.define(sql);
  const faults = [
    expect.stringMatching(/^raw is not cleared: raw still holds an erased value in street; .* erase \S+ raw.street$/),
    expect.stringMatching(
      /^once is not cleared: it has no copy of the erased column, and its flow backfill .* --full-refresh once --cascade, and erase again/,
    ),
    expect.stringMatching(/^gone is not cleared: it has left the definition; drop it/),
  ];
  for (let time = 0; time < 2; time++) {
    const report = await erase(p, 'raw.email', ANN);
    expect([report.state, report.error.class]).toEqual(['FAILED', 'ERASURE_INCOMPLETE']);
    expect(report.failedOperations).toEqual(expect.arrayContaining(faults));
    expect(report.warnings.filter((warning) => warning.includes('is not cleared'))).toEqual([]);
  }
  expect(await p.rows('SELECT * FROM named')).toEqual([BOB]);

  await p.run({ prune: [] });
  await erase(p, 'raw.street', ANN);
  await p.run({ fullRefresh: ['once', 'named'] });
  await expectErased(p, 'raw.email', ANN);
  expect(await storedCopies(p, [ANN])).toEqual([]);
});

it.each([
  ['a number', 'BIGINT', 7, ['+007'], 70],
  ['a decimal', 'DECIMAL(5,2)', -0.5, ['-0.500'], 0.5],
  ['a whole number in a double', 'DOUBLE', 17850, ['17850.0'], 17850.4],
  ['a date', 'DATE', '2024-02-29', ['2024-02-29'], '2024-02-28'],
  ['text with quotes', 'STRING', `O'Neil "\\ é`, [`O'Neil "\\ é`], "O'Neil"],
])('%s in a struct is erased, and followed into the column that takes it', async (_, type, value, given, other) => {
  const p = await loaded(
    `${jsonTable('raw', `who STRUCT<v: ${type}>`)} CREATE STREAMING TABLE copy AS SELECT who.v AS w FROM STREAM(raw);`,
    [{ who: { v: value } }, { who: { v: other } }, {}],
  );
  expect((await expectErased(p, 'raw.who.v', ...given)).operations).toEqual([
    'raw: erased 1 row',
    'copy: erased 1 row',
  ]);
  await p.run({ fullRefreshAll: true });
  expect(await p.rows('SELECT count(*), count(w) FROM copy')).toEqual(['2,1']);
});

it('a value stays out after its column has widened, and after its table is renamed', async () => {
  const sql = (
    name: string,
    type: string,
    properties = '',
  ) => `CREATE STREAMING TABLE ${name} TBLPROPERTIES (delta.enableTypeWidening = true ${properties})
    AS SELECT CAST(id AS ${type}) AS id FROM STREAM read_files('landing', format => 'json', schema => 'id DOUBLE')`;
  const p = await loaded(sql('t', 'integer'), [{ id: 1 }, { id: 2 }]);
  await expectErased(p, 't.id', '1');
  await p.define(sql('u', 'double', ", lakeline.renamedFrom = 't'"));
  await p.land({ 'landing/2.json': jsonLines({ id: 1 }, { id: 1.25 }) });
  await p.run();
  expect(await p.rows('SELECT id FROM u ORDER BY 1')).toEqual(['1.25', '2.0']);
});

it('the rows of a very wide table are purged from their own file', async () => {
  const wide = Object.fromEntries(Array.from({ length: 450 }, (_, index) => [`c${index}`, index]));
  const p = await loaded("CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files('landing', format => 'json')", [
    { ...ann(1), ...wide },
    bob(2),
  ]);
  await expectErased(p, 'raw.email', ANN);
  expect(readdirSync(`${p.folder}/.lakeline`)).toContain('bulky.duckdb');
  expect(await storedCopies(p, OF_ANN)).toEqual([]);
  expect(await p.rows('SELECT email FROM raw')).toEqual([BOB]);
});

it.each([
  ['raw.emial', ANN, 'raw has no column "emial"; did you mean "email"?'],
  ['rwa.email', ANN, 'there is no table "rwa" to erase from'],
  ['raw.id', ANN, 'value 1 is no whole number, which id needs; nothing was erased'],
  ['raw.email', '', 'value 1 is empty'],
])('a mistake in %s erases nothing, and leaves no value behind', async (place, value, message) => {
  const p = await loaded(RAW, [bob(1)]);
  expect((await erase(p, place, value)).error).toEqual({
    class: 'INVALID_SELECTION',
    message: expect.stringContaining(message),
  });
  expect(await storedCopies(p, [ANN])).toEqual([]);
});

it("a table that takes a pruned table's name keeps its own erased values out, and not the other's", async () => {
  const p = await loaded(`${RAW} ${RAW.replace('raw', 'other')}`, [ann(1), bob(2)]);
  await expectErased(p, 'raw.email', ANN);
  await expectErased(p, 'other.email', BOB);
  await p.define(RAW);
  await p.run({ prune: [] });
  await p.define(RAW.replace('raw', "other TBLPROPERTIES (lakeline.renamedFrom = 'raw')"));
  await p.land({ 'landing/2.json': jsonLines(ann(3), bob(4)) });
  await p.run();
  expect(await p.rows('SELECT n FROM other ORDER BY 1')).toEqual(['2', '4']);
});

it('more columns of text than an ARRAY takes are searched, in tables and in remembered rows', async () => {
  const names = Array.from({ length: 260 }, (_, index) => `c${index}`);
  const wide = Object.fromEntries(names.map((name) => [name, name]));
  const raw = `read_files('landing', format => 'json', schema => 'email STRING, ${names.map((name) => `${name} STRING`)}')`;
  const p = await loaded(
    `CREATE STREAMING TABLE raw AS SELECT * FROM (SELECT DISTINCT * FROM STREAM ${raw}) WHERE c0 = 'c0'`,
    [
      { email: ANN, ...wide },
      { email: BOB, ...wide, c259: ANN },
    ],
  );
  expect((await erase(p, 'raw.email', ANN)).failedOperations).toEqual([
    expect.stringContaining('raw still holds an erased value in c259'),
  ]);
  expect(await p.rows('SELECT email FROM raw')).toEqual([BOB]);
});

it('a replay warns where it changes other rows too', async () => {
  const sql = (n: string) => `${RAW} CREATE MATERIALIZED VIEW ids AS SELECT DISTINCT id FROM raw;
    CREATE STREAMING TABLE s AS SELECT ${n} AS n FROM STREAM(raw) JOIN ids USING (id);`;
  const p = await loaded(sql('n'), [ann(1), bob(2)]);
  await p.define(sql('n * 10'));
  expect((await expectErased(p, 'raw.email', ANN)).warnings).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^the definition of s has changed since the batches that are replayed/),
      expect.stringMatching(/^the replay of s meets ids as of now/),
    ]),
  );
  expect(await p.rows('SELECT n FROM s')).toEqual(['20']);
});

it.each([
  ["rescuedDataColumn => 'rest'", 'warnings'],
  ["mode => 'FAILFAST'", 'errors'],
])('with %s, %s about later records quote no erased value, but do quote others', async (option, kind) => {
  const p = new LocalDriver();
  await p.define(`CREATE STREAMING TABLE raw AS SELECT * FROM STREAM
    read_files('landing', format => 'csv', header => true, schema => 'email STRING, n INT', ${option})`);
  const told = async (record: string) => {
    await p.land({ [`landing/${kind === 'errors' ? 'bad' : record.length}.csv`]: `email,n\n${record}\n` });
    return (await p.update({})).datasets[0][kind].join('\n');
  };
  await p.land({ 'landing/first.csv': `email,n\n${ANN},1\n` }).then(() => p.run());
  await expectErased(p, 'raw.email', ANN);
  expect(await told(`${ANN},2,12 Elm Row`)).toMatch(/\.csv: 1 record .*it quotes an erased value/);
  expect(await storedCopies(p, OF_ANN)).toEqual([]);
  expect(await told(`${BOB},2,3`)).toContain(BOB);
});

it('a corrupt record goes though it has the value in escapes', async () => {
  const p = new LocalDriver();
  await p.define(RAW.replace("'json'", "'json', rescuedDataColumn => 'rest'"));
  const broken = ['00eb', '00EB'].map((code) => `{"id":3,"email":"zo\\u${code}@example.com", broken\n`);
  await p.land({ 'landing/1.json': `${jsonLines(bob(1))}\n${broken.join('')}` }).then(() => p.run());
  expect(await p.rows('SELECT count(rest) FROM raw')).toEqual(['2']);
  await expectErased(p, 'raw.email', 'zoë@example.com');
  expect(await p.rows('SELECT email FROM raw')).toEqual([BOB]);
  expect(await storedCopies(p, ['00eb@example', '00EB@example'])).toEqual([]);
});

it('an id that was inferred as a double is erased as a whole number', async () => {
  const p = new LocalDriver();
  await p.define("CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files('landing', format => 'json')");
  await p.land({ 'landing/1.json': '{"id":17850.0}\n{"id":17850.5}\n' }).then(() => p.run());
  await expectErased(p, 'raw.id', '17850');
  expect(await p.rows('SELECT id FROM raw')).toEqual(['17850.5']);
});

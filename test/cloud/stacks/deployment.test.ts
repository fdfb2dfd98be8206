import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { filesOf } from '../../../examples/retail/data.js';
import { fetchedLinuxBinding } from '../../../lib/cdk/duckdb-binding.js';
import { monitor } from '../../docs/monitoring.js';
import { expectRetail } from '../../examples/retail.js';
import { lakeline } from '../../support/cli.js';
import { tempFolder } from '../../support/folder.js';
import { LocalDriver } from '../../support/local-driver.js';
import { serve } from '../../support/served.js';
import { patiently } from '../../support/time-limits.js';
import { deploy, type DeployedDriver } from '../deployed-driver.js';
import { athenaFront, rig } from '../rig/index.js';

// The tests run in order on one deployment of examples/retail, which is untouched after `cdk deploy`.

let deployed: DeployedDriver;

const onStack = (...args: string[]) =>
  lakeline([...args, '--stack', deployed.deployment.stack], { env: rig.env, extendEnv: false });
const DAILY_SALES = 'SELECT * FROM gold_daily_sales ORDER BY order_date, region';
const dayOnly = async (day: number) =>
  Object.fromEntries(Object.entries(await filesOf(day)).filter(([path]) => path.includes('orders')));

async function statementsOf(work: () => Promise<unknown>) {
  const since = Date.now();
  await work();
  return athenaFront.statements({ workGroup: deployed.deployment.workGroup, since });
}

beforeAll(async () => {
  deployed = await deploy();
});

it('runs from the command line, and gives the gold rows of a local run', async () => {
  await deployed.land(await filesOf(1));
  expect(await onStack('run')).toMatchObject({
    exitCode: 0,
    stdout: expect.stringMatching(/bronze_orders +updated +200/),
  });

  const local = new LocalDriver();
  await local.define({ 'pipeline.ts': readFileSync('examples/retail/pipeline.ts') });
  await local.land(await filesOf(1));
  await local.run();
  for (const sql of [DAILY_SALES, 'SELECT * FROM gold_customer_lifetime_value ORDER BY customer_id']) {
    expect((await onStack('query', sql, '--format', 'csv')).stdout.split('\n')).toEqual(await local.csv(sql));
  }
  await expectRetail(deployed, 1);
});

it("keeps each table as Iceberg in its layer's bucket, with its comment", async () => {
  const { database, buckets } = deployed.deployment;
  const tables = (await deployed.glueTables(database)).filter(({ Name }) => /^(bronze|silver|gold)_/.test(Name));
  expect(tables).toHaveLength(8);
  for (const { Name, Parameters } of tables) {
    expect(Parameters.table_type.toUpperCase()).toBe('ICEBERG');
    expect(Parameters.metadata_location).toContain(`s3://${buckets[Name.split('_')[0]]}/tables/${Name}/`);
  }
  expect(tables.find(({ Name }) => Name === 'bronze_orders').Description).toBe('Orders as they arrive');
});

it('reads only the one file of orders that is new, and the changed customers', async () => {
  await deployed.land(await filesOf(2));
  let stdout: string;
  const statements = await statementsOf(async () => ({ stdout } = await onStack('run', 'examples/retail', '--json')));
  // As many run locally, so no count has needed a statement. The others make the companion of removed rows.
  expect(statements.filter(({ sql }) => !sql.startsWith('CREATE TABLE IF NOT EXISTS'))).toHaveLength(18);
  const read = JSON.parse(stdout).datasets.map(({ name, files }) => [name, files]);
  expect(read.filter(([, files]) => files > 0)).toEqual([
    ['bronze_orders', 1],
    ['bronze_customers', 1],
  ]);
  expect(await deployed.rows('SELECT DISTINCT source_file FROM bronze_orders WHERE __batch = 2')).toEqual([
    'day-002.json',
  ]);
  await expectRetail(deployed, 2);
});

it('answers the monitoring queries of the docs, with a cost for each update', async () => {
  const { latest, quality, slowest, cost } = await monitor(deployed);
  expect(new Set(latest.map(([, status]) => status))).toEqual(new Set(['COMPLETED']));
  expect(quality.map(([, , rule]) => rule)).toContain('positive_amount');
  expect(slowest).toHaveLength(10);
  expect(cost.map(([, , usd]) => Number(usd) > 0)).toEqual([true, true]);
});

it('starts no Athena query when nothing is new', async () => {
  expect(await statementsOf(() => deployed.run())).toEqual([]);
  expect(await statementsOf(() => deployed.rows('SELECT 1'))).toHaveLength(1);
});

it("finds a scheduled update's files by their S3 events, with no new listing", async () => {
  const listedAt = async () =>
    /"listedAt":"([^"]+)"/.exec(
      (await deployed.stateItems()).find(({ pk, sk }) => pk === 'tables' && sk === 'bronze_orders').json,
    )[1];
  const before = await listedAt();
  await deployed.land(await dayOnly(4));
  await vi.waitFor(
    async () => expect(JSON.stringify(await deployed.stateItems())).toContain('day-004.json'),
    patiently(500),
  );
  expect((await deployed.run({ cause: 'SCHEDULE' })).bronze_orders).toMatchObject({ files: 1, rows: 200 });
  expect(await listedAt()).toBe(before);
});

it('is repaired from the command line and from the page', async () => {
  expect(await onStack('rewind', '--tables', 'bronze_orders', '--back', '1', '--dry-run')).toMatchObject({
    exitCode: 0,
    stdout: expect.stringMatching(/bronze_orders.* take back batch 3 \(200 rows\)/),
  });
  const table = 'gold_customer_lifetime_value';
  const customers = () => deployed.rows(`SELECT customer_id FROM ${table} ORDER BY 1`);
  const [first, second, ...others] = await customers();
  expect(await onStack('erase', `${table}.customer_id`, first)).toMatchObject({ exitCode: 0 });

  const ui = await serve(['--stack', deployed.deployment.stack], rig.env);
  onTestFinished(async () => void (await ui.end()));
  const erasure = { erase: { table, column: 'customer_id', values: [second] } };
  expect((await ui.ask('dry-run', erasure)).steps).toMatchObject([{ table, action: 'ERASE', rows: 1 }]);
  await ui.ask('repair', erasure);
  const { latest } = await ui.statusWhen(({ activity }) => activity === 'idle');
  expect([latest.repair, await customers()]).toEqual([`erase from ${table}.customer_id`, others]);
});

it('tells a wrong selection and a failed query by their exit codes', async () => {
  expect(await onStack('run', '--refresh', 'bronze_order')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('did you mean "bronze_orders"?'),
  });
  expect(await onStack('query', 'SELECT nope FROM bronze_orders')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('nope'),
  });
  const missing = await lakeline(['run', '--stack', 'no-such-stack'], { env: rig.env, extendEnv: false });
  expect(missing).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('cannot read stack no-such-stack') });
});

it('can fetch the Linux binding of DuckDB, as a deployment from macOS or Windows does', () => {
  const library = readFileSync(join(fetchedLinuxBinding(tempFolder()), 'libduckdb.so'));
  // The library must be an ELF file for x86-64.
  expect([library.toString('latin1', 1, 4), library.readUInt16LE(18)]).toEqual(['ELF', 62]);
});
